//! Storing a profilometer's scan of a tool's edge.

use axum::{
    Router,
    extract::{DefaultBodyLimit, State},
    http::StatusCode,
    response::Response,
    routing::get,
};
use maud::html;

use super::save;
use crate::{
    api::{
        App, Problem, imports::request::MAX_FORM_BYTES, read::MAX_BODY_BYTES, scans, tools::Sender,
    },
    web::{
        address,
        form::{Attached, Dialog, Field, Group},
        uploads::options,
        visit::Visit,
    },
};

const FIELDS: [&str; 8] =
    ["unit", "flute", "hole", "edge", "flank", "columns", "decimal", "worksheet"];

pub fn routes() -> Router<App> {
    Router::new()
        .route("/tools/{id}/scans", get(scan).post(scan))
        .layer(DefaultBodyLimit::max(MAX_FORM_BYTES))
}

async fn scan(
    State(app): State<App>,
    visit: Visit,
    sender: Sender,
    mut sent: Attached,
) -> Result<Response, Problem> {
    let id = &sender.tool;
    let state = app.store.state(id).await?.ok_or_else(|| Problem::unknown_tool(id))?;
    if sent.form.is_sent {
        match store(&app, &sender, &mut sent).await {
            Ok(onward) => return Ok(onward),
            Err(problem) => sent.refuse(problem),
        }
    }
    let intro = html! { p {
        "One section across the edge near the outer corner, with some unworn face on both sides. It is \
         stored as a reading, and drawn over the modelled edge."
    } };
    let units =
        [("", "As the file says"), ("um", "µm"), ("mm", "mm"), ("in", "inches"), ("nm", "nm")];
    let flanks = [
        ("", "On the side that is more worn"),
        ("first", "At the start of the file"),
        ("last", "At its end"),
    ];
    let edges = [("", "The present one"), ("previous", "Before the last regrind")];
    let mut group = Group {
        title: "",
        usual: vec![
            Field::file("Scan").help("CSV or a workbook, with two columns of coordinates."),
            Field::choice("unit", "Its coordinates are in", units),
            Field::number("flute", "Flute", "").or("the worst"),
            Field::number("hole", "At hole", "").or("now"),
        ],
        more: vec![
            Field::choice("flank", "The flank lies", flanks),
            Field::text("columns", "The two columns, such as A,C"),
            options::decimal(),
            options::worksheet(),
        ],
    };
    group.usual.extend((state.summary.regrinds > 0).then(|| Field::choice("edge", "Edge", edges)));
    let (title, back) = (format!("Upload a scan of {id}"), address::tool(id));
    let dialog = Dialog { intro, groups: vec![group], ..Dialog::new(&title, "Save scan", &back) };
    Ok(dialog.show(&visit, &sent.form))
}

async fn store(app: &App, sender: &Sender, sent: &mut Attached) -> Result<Response, Problem> {
    let upload = sent.upload(&FIELDS)?;
    if upload.file.len() > MAX_BODY_BYTES {
        let message = format!("is larger than the limit of {} MiB", MAX_BODY_BYTES >> 20);
        return Err(Problem::of_field(StatusCode::PAYLOAD_TOO_LARGE, "file", message));
    }
    let fields = upload.fields.into_iter().map(|(name, value)| (name, value.into())).collect();
    let scan = scans::Upload::of_file(upload.file, fields);
    Ok(save::back_to_the_tool(&scans::store(app, save::once(sender, &sent.form), scan).await?))
}
