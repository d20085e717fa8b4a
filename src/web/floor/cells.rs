//! A cell's drills: those in its pockets, then the others.

use maud::{Markup, html};

use super::{pockets::Pockets, rows, view::View};
use crate::{
    api::{App, Problem, cells::overview::natural_order},
    store::{Filter, Sort},
    web::{
        address::{self, FLOOR, with_query},
        verdict::Drill,
        visit::Visit,
    },
};

/// Of a cell's tools that are in no pocket.
const MOST_LOOSE: usize = 20;

/// Of one cell, or of the tools that have none. `None` if it has nothing in use.
pub async fn table(
    app: &App,
    visit: &Visit,
    view: &View,
    cell: Option<&str>,
    all: &Pockets,
) -> Result<Option<Markup>, Problem> {
    let pockets = cell.map_or(&[][..], |cell| all.of(cell));
    let filter = Filter {
        cell: cell.map(Into::into),
        without_cell: cell.is_none(),
        in_use: true,
        ..Filter::default()
    };
    // Each is the order of the index that serves it.
    let sort = if cell.is_some() { Sort::HolesRemaining } else { Sort::Id };
    let states =
        app.store.states(&filter, sort, None, (pockets.len() + MOST_LOOSE + 1) as i64).await?;
    let mut loose: Vec<Drill> =
        states.into_iter().filter(|it| it.summary.pocket.is_none()).map(Drill::from).collect();
    let has_more = loose.len() > MOST_LOOSE;
    loose.truncate(MOST_LOOSE);
    loose.sort_by_cached_key(|it| natural_order(&it.state.id));
    Ok((!pockets.is_empty() || !loose.is_empty()).then(|| html! {
        section.card.cell {
            h2 { @match cell { Some(cell) => a href=(address::cell(cell)) { (cell) }, None => "In no cell" } }
            (rows::table(html! {
                @for pocket in pockets { (rows::pocket(visit, view, pocket, all.spares(&pocket.address))) }
                @for drill in &loose { (rows::loose(visit, view, drill)) }
            }))
            @if has_more {
                p.rest { a href=(with_query(FLOOR, &[("cell", cell), ("sort", Some("urgency"))])) { "There are more: list them all" } }
            }
        }
    }))
}
