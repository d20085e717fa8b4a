//! Adding a family's past lives, from a sheet or typed in.

use axum::{Router, extract::State, response::Response, routing::get};
use maud::{Markup, html};
use serde_json::json;

use super::{options, preview};
use crate::{
    api::{
        App, Problem,
        access::Caller,
        lives::{self, LivesAdded, Sent},
    },
    web::{
        address::{self, FAMILIES, LIVES, SHEET, redirect},
        form::{Attached, Dialog, Field, Group},
        gauge,
        page::{self, warnings},
        setup::{self, fields},
        units::Units,
        visit::Visit,
        words::{self, count, counted},
    },
};

const ROWS: &str = "rows";
const ROWS_SHOWN: usize = 20;

pub fn routes() -> Router<App> {
    Router::new().route(&address::route(LIVES), get(add).post(add))
}

async fn add(
    State(app): State<App>,
    visit: Visit,
    caller: Caller,
    mut sent: Attached,
) -> Result<Response, Problem> {
    let mut outcome = html! {};
    if sent.form.is_sent {
        match weigh(&app, visit.units, &caller, &mut sent).await {
            Ok(Some(preview)) => outcome = preview,
            Ok(None) => return Ok(redirect(&address::family(&sent.form.name_in("family")?))),
            Err(problem) => sent.refuse(problem),
        }
    }
    let intro = html! {
        (preview::tabs(LIVES))
        p {
            "How many holes earlier drills made, and why they came out. Their family's forecasts then \
             start from your own figures. A drill's id counts once."
        }
        p { "For a new family, fill in the setup that they ran under. For one that has tools, leave it empty." }
    };
    let usual = vec![
        Field::text("family", "Family"),
        Field::file("File").help(
            "CSV, xlsx, xls or ods, with columns for the drill, its holes and why it came out.",
        ),
        Field::lines(ROWS, "Or type them, one a line")
            .or("D-17, 412, worn out\nD-18, 350, pulled early")
            .help("With no headings. A message counts the first line as row 2."),
    ];
    let mut groups = vec![Group {
        title: "Lives",
        usual,
        more: options::of_a_sheet("such as id:Drill,holes:C"),
    }];
    groups.extend(fields::groups());
    let dialog = Dialog::new("Add past lives", "Preview", FAMILIES);
    Ok(Dialog { intro, groups, outcome, section: SHEET, ..dialog }.show(&visit, &sent.form))
}

/// The preview, or `None` once they are stored.
async fn weigh(
    app: &App,
    units: Units,
    caller: &Caller,
    sent: &mut Attached,
) -> Result<Option<Markup>, Problem> {
    let family = sent.form.name_in("family")?;
    if let Some(rows) = sent.form.given(ROWS) {
        let separator = ["\t", ";"].into_iter().find(|it| rows.contains(it)).unwrap_or(",");
        sent.or_text(ROWS, format!("{}\n{rows}\n", ["drill", "holes", "reason"].join(separator)))?;
    }
    let mut upload = sent.upload(&options::names(&[]))?;
    upload.fields.push(("dry_run".into(), (!preview::is_confirmed(sent)).to_string()));
    if setup::is_given(&sent.form) {
        upload.fields.push((
            "setup".into(),
            json!(setup::resolve(app, &sent.form, None).await?).to_string(),
        ));
    }
    let read =
        Sent::read(app, &family, upload).await.map_err(|problem| match problem.errors.first() {
            Some(error) if error.field == "drill" => {
                Problem::invalid("family", "is new, so its setup is needed too")
            }
            _ => problem,
        })?;
    let (reading, cut) = (as_read(&read), words::cut(units, &read.setup.cut));
    let added = lives::add(app, &family, caller, read).await?;
    Ok(added.dry_run.then(|| html! {
        (preview::verdict(sent, summary(&added, &cut), (added.added > 0).then_some("Store these lives")))
        (warnings(units, &added.summary.warnings))
        (reading)
    }))
}

fn summary(added: &LivesAdded, cut: &str) -> Markup {
    let all = &added.summary;
    html! {
        p {
            (counted(added.added as u64, "new drill")) @if added.repeated > 0 { ", and " (added.repeated) " known already" }
            ", each a " (cut) "."
        }
        p {
            "The family would then have " (all.worn_out) " that wore out, " (all.at_least) " that lasted at least so long, "
            (all.broken) " broken and " (all.unused) " not used. A new drill would get "
            strong { (gauge::holes(added.life_holes_p10)) " holes" } " (P10), with a median of " (gauge::holes(added.life_holes)) "."
        }
    }
}

fn as_read(sent: &Sent) -> Markup {
    let meaning = |field| match field {
        "id" => "The drill's id",
        "holes" => "The holes of its whole life",
        "reason" => "Why it came out",
        _ => "Its family",
    };
    html! {
        (preview::columns(sent.columns.iter().map(|it| (&*it.letter, &*it.heading, meaning(it.field).into()))))
        h2.part { "The first rows, as they were read" }
        (page::table("Rows", html! {
            thead { tr { th { "Drill" } th.number { "Holes" } th { "Why it came out" } } }
            tbody { @for it in sent.lives.iter().take(ROWS_SHOWN) { tr {
                th scope="row" { (it.id) } td.number { (count(it.life.holes)) }
                td { (it.life.reason.map_or("Not given", words::reason)) }
            } } }
        }))
    }
}
