//! A tool's ledger, in sentences.

use maud::{Markup, html};
use serde_json::{Value, json};

use crate::{
    api::{
        setup::LaminateInput,
        tools::events::{EventDetails, EventPage, LedgerEvent},
    },
    life::Loads,
    store::Role,
    tool::Reason,
    web::{
        address::{self, with_query},
        form::is_form_id,
        units::Units,
        visit::Visit,
        words::{self, count, counted},
    },
};

pub fn card(visit: &Visit, id: &str, page: &EventPage, is_older: bool) -> Markup {
    let path = address::tool(id);
    html! {
        section #history .card data-live {
            h2 { "History" }
            table.history {
                thead { tr { th.number { "No." } th { "When" } th { "What" } th { span.unseen { "Void" } } } }
                tbody {
                    @for event in &page.events {
                        tr.voided[event.voided_by.is_some()] {
                            td.number.muted { (event.seq) }
                            td.muted {
                                (words::instant(event.at))
                                @if let Some(author) = &event.author { small { (author) } }
                            }
                            td.what { (describe(visit.units, event)) }
                            td.number {
                                @if let Some(seq) = event.voided_by {
                                    span.muted { "Voided by " (seq) }
                                } @else if may_void(visit, event) {
                                    a href=(address::void(id, event.seq))
                                        aria-label={ "Void entry " (event.seq) } { "Void" }
                                }
                            }
                        }
                    }
                }
            }
            nav.pager aria-label="History" {
                @if is_older { a.button.quiet href={ (path) "#history" } { "Newest" } }
                @if let Some(cursor) = &page.next_cursor {
                    a.button.quiet href={ (with_query(&path, &[("cursor", Some(cursor))])) "#history" } { "Older" }
                }
            }
        }
    }
}

pub fn may_void(visit: &Visit, event: &LedgerEvent) -> bool {
    use EventDetails::{Mount, Register, Unmount, Void};
    let is_fixed =
        matches!(event.details, Register { .. } | Void { .. } | Mount { .. } | Unmount { .. });
    visit.has_role(Role::Engineer) && !is_fixed && event.voided_by.is_none()
}

pub fn describe(units: Units, event: &LedgerEvent) -> Markup {
    let reading = |name, value: &Option<f64>, unit| {
        value.map(|value| format!("{name} {}", units.amount(value, unit)))
    };
    let laminate_in_words = |it: &LaminateInput| {
        format!("laminate: {}", units.amount(it.thickness_mm.unwrap_or_default(), "mm"))
    };
    let reason = |why: &Reason| Some(words::reason(*why).to_lowercase());
    let (what, particulars) = match &event.details {
        EventDetails::Register { .. } => ("Registered".into(), vec![]),
        EventDetails::Holes {
            holes,
            total_holes,
            counter,
            reset,
            held,
            batch_id,
            thrust_n,
            loads,
            hole_diameter_mm,
            delamination_factor,
            process,
            laminate,
            part,
            ..
        } => (
            counted(*holes, "hole"),
            vec![
                part.as_ref().map(|part| format!("part {part}")),
                batch_id.as_ref().filter(|id| !is_form_id(id)).map(|id| format!("batch {id}")),
                total_holes.map(|total| format!("total {}", count(total))),
                counter.map(|reading| format!("counter {reading}")),
                reset.then(|| "reset".into()),
                held.then(|| "held for the next reading".into()),
                reading("thrust", thrust_n, "N"),
                loads_in_words(loads),
                reading("hole diameter", hole_diameter_mm, "mm"),
                reading("delamination factor", delamination_factor, ""),
                process.map(|_| "its own process".into()),
                laminate.as_ref().map(|_| "its own laminate".into()),
            ],
        ),
        EventDetails::Measurement {
            hole, flute, edge, values, loads, inspected, scanned, ..
        } => {
            let read = values.iter().map(|(quantity, value)| {
                reading(quantity.row().name, &Some(value), quantity.row().unit.symbol())
            });
            let place = [
                loads_in_words(loads),
                inspected.then(|| "inspected, and whole".into()),
                flute.map(|flute| format!("flute {flute}")),
                edge.map(|_| "before its regrind".into()),
                hole.map(|hole| format!("at hole {}", count(hole))),
            ];
            (if *scanned { "Scanned" } else { "Measured" }.into(), read.chain(place).collect())
        }
        EventDetails::Change { limits, cell, process, counter, laminate } => (
            "Changed".into(),
            vec![
                limits.map(|limits| format!("limits: {}", settings(units, &json!(limits)))),
                cell.as_ref().map(|cell| format!("cell: {}", cell.as_deref().unwrap_or("none"))),
                process.map(|process| format!("process: {}", settings(units, &json!(process)))),
                counter.map(|counter| format!("counter: {}", settings(units, &json!(counter)))),
                laminate.as_deref().map(laminate_in_words),
            ],
        ),
        EventDetails::Regrind { edge_radius_um, recoated, reason: why, note, .. } => (
            "Reground".into(),
            vec![
                reason(why),
                reading("new edge", edge_radius_um, "µm"),
                (*recoated == Some(true)).then(|| "recoated".into()),
                note.clone(),
            ],
        ),
        EventDetails::Retire { reason: why, note } => {
            ("Retired".into(), vec![reason(why), note.clone()])
        }
        EventDetails::Void { voids, note, rewind } => (
            format!("Voided entry {voids}"),
            vec![rewind.then(|| "count put back".into()), note.clone()],
        ),
        EventDetails::Correction { drill, laminate, family } => (
            "Corrected from the start".into(),
            vec![
                drill
                    .as_ref()
                    .map(|drill| format!("drill: {}", units.amount(drill.diameter_mm, "mm"))),
                laminate.as_deref().map(laminate_in_words),
                family.as_ref().map(|family| format!("family: {family}")),
            ],
        ),
        EventDetails::Mount { cell, pocket, .. } => {
            (format!("Mounted in {pocket}"), vec![Some(cell.clone())])
        }
        EventDetails::Unmount { cell, pocket } => {
            (format!("Taken out of {pocket}"), vec![Some(cell.clone())])
        }
        EventDetails::Withdraw { note } => ("Withdrawn".into(), vec![note.clone()]),
    };
    html! {
        strong { (what) }
        @for particular in particulars.iter().flatten() { " · " (particular) }
        @if event.flagged { " " mark { "Set aside as an outlier" } }
    }
}

fn loads_in_words(loads: &Loads) -> Option<String> {
    let each = loads.iter().map(|(it, value)| format!("{} {value} {}", it.name(), it.unit()));
    (!loads.is_empty()).then(|| each.collect::<Vec<_>>().join(" · "))
}

/// An object's fields, by their names in the API, with any unit after the value.
fn settings(units: Units, object: &Value) -> String {
    const ENDINGS: [(&str, &str); 6] = [
        ("_um", "µm"),
        ("_mm_per_rev", "mm/rev"),
        ("_mm", "mm"),
        ("_n", "N"),
        ("_rpm", "rpm"),
        ("_c", "°C"),
    ];
    let settings = object.as_object().into_iter().flatten().map(|(name, value)| {
        let ending = ENDINGS.iter().find_map(|(end, unit)| Some((name.strip_suffix(end)?, *unit)));
        let (name, unit) = ending.unwrap_or((name, ""));
        let name = name.replace('_', " ");
        match (value.as_f64(), value.as_str()) {
            (Some(number), _) => format!("{name} {}", units.amount(number, unit)),
            (_, Some(text)) => format!("{name} {text}"),
            _ => format!("no {name}"),
        }
    });
    settings.collect::<Vec<_>>().join(", ")
}
