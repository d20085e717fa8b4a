//! A cell's drills: those in its pockets, then the others.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::{rows, view::View};
use crate::{
    api::{App, Problem, cells::overview::natural_order},
    store::{Address, Filter, Sort},
    tool::Status,
    web::{
        address::{self, FLOOR, with_query},
        verdict::Drill,
        visit::Visit,
    },
};

/// Of a cell's tools that are in no pocket.
const MOST_LOOSE: usize = 20;
const MOST_SPARES_NAMED: usize = 3;

pub struct Pocket {
    pub address: Address,
    pub group: Option<String>,
    pub drill: Option<Drill>,
}

/// By cell, each in the order of its pockets' names.
pub struct Pockets(BTreeMap<String, Vec<Pocket>>);

impl Pockets {
    pub async fn read(app: &App, cells: Vec<&str>) -> Result<Self, Problem> {
        let mut by_cell: BTreeMap<_, Vec<_>> =
            cells.into_iter().map(|it| (it.to_owned(), Vec::new())).collect();
        for (cell, pockets) in &mut by_cell {
            let own = app
                .store
                .pocket_states(cell, 1)
                .await?
                .into_iter()
                .filter(|it| it.address.cell == *cell);
            pockets.extend(own.map(|it| Pocket {
                address: it.address,
                group: it.group,
                drill: it.state.map(Drill::from),
            }));
            pockets.sort_by_cached_key(|it| natural_order(&it.address.pocket));
        }
        Ok(Self(by_cell))
    }

    fn of(&self, cell: &str) -> &[Pocket] {
        self.0.get(cell).map_or(&[], Vec::as_slice)
    }

    /// The other pockets of its group whose drills are fit to use, in words. `None` with no group.
    pub fn spares(&self, address: &Address) -> Option<String> {
        let pockets = self.of(&address.cell);
        let group = pockets.iter().find(|it| it.address == *address)?.group.as_ref()?;
        let is_spare = |it: &&Pocket| {
            let is_fit = it.drill.as_ref().is_some_and(|drill| drill.status() == Status::Ok);
            is_fit && it.group.as_ref() == Some(group) && it.address != *address
        };
        let names: Vec<_> =
            pockets.iter().filter(is_spare).map(|it| it.address.pocket.as_str()).collect();
        Some(match names.split_at_checked(MOST_SPARES_NAMED) {
            Some((first, more @ [_, ..])) => {
                format!("{} and {} more", first.join(", "), more.len())
            }
            _ if names.is_empty() => "none".into(),
            _ => names.join(", "),
        })
    }
}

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
