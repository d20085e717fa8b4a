//! Files in, events out, with no database.

mod books;
mod formats;
mod histories;
mod layouts;
mod rows;
mod workbooks;

use super::{Content, Context, Faults, Options, Plan, Purpose, Registered};
use crate::life::Quantity;

/// `query` is as in a request, with no escapes.
fn options(query: &str) -> Options {
    let mut options = Options::default();
    for (name, value) in query.split('&').filter_map(|pair| pair.split_once('=')) {
        match name {
            "tool" => options.tool = Some(value.into()),
            "columns" => options.columns = Options::parse_columns(value).unwrap(),
            "tool_columns" => options.tool_columns = Some(value.into()),
            "time_zone" => options.time_zone = Some(value.parse().unwrap()),
            "decimal" => options.decimal = Some(value.parse().unwrap()),
            "date_order" => options.date_order = Some(value.parse().unwrap()),
            "encoding" => options.encoding = Some(value.into()),
            "worksheet" => options.worksheet = Some(value.into()),
            "range" => options.range = Some(value.parse().unwrap()),
            _ => panic!("no option is {name}"),
        }
    }
    options
}

fn plan(file: impl AsRef<[u8]>, query: &str) -> Result<Plan, Faults> {
    let tools = Registered::new(["D-1", "D-2", "D-3", "A", "12"].map(String::from).into());
    let context = Context { options: &options(query), purpose: Purpose::Import { tools: &tools } };
    Plan::read(file.as_ref().into(), context, true)
}

/// As in `D-1: 40 VB60 =80 VB70#1 VB90#2`: holes, a reading, a total, and readings of two flutes.
fn told(plan: &Plan) -> String {
    let of_tool = |entries: &[super::Entry]| {
        let events = entries.iter().map(|entry| match &entry.content {
            Content::Holes(holes) => holes.to_string(),
            Content::Total { total, reset } => format!("={total}{}", if *reset { "!" } else { "" }),
            Content::Reading(reading) => {
                let value = |(quantity, value)| match quantity {
                    Quantity::FlankWear => format!("VB{value}"),
                    Quantity::EdgeRadius => format!("R{value}"),
                    Quantity::Thrust => format!("F{value}"),
                    other => format!("{other:?}{value}"),
                };
                let flute = reading.flute.map(|flute| format!("#{flute}")).unwrap_or_default();
                reading.values.iter().map(value).collect::<String>() + &flute
            }
        });
        format!("{}: {}", plan.tools[entries[0].tool], events.collect::<Vec<_>>().join(" "))
    };
    let mut tools: Vec<String> =
        plan.entries.chunk_by(|a, b| a.tool == b.tool).map(of_tool).collect();
    tools.sort();
    tools.join("; ")
}

/// The events, or else the first error.
fn read(file: impl AsRef<[u8]>, query: &str) -> String {
    plan(file, query).map_or_else(|faults| faults.errors[0].to_string(), |plan| told(&plan))
}

/// Each case is a file in which a bar ends a line, a query, and its events.
#[track_caller]
fn assert_reads(cases: &[(&str, &str, &str)]) {
    assert_each(cases, |got, wanted| got == wanted);
}

/// Each case ends with some words of its error.
#[track_caller]
fn assert_refuses(cases: &[(&str, &str, &str)]) {
    assert_each(cases, |got, words| got.contains(words));
    assert!(cases.iter().all(|(file, query, _)| plan(file.replace('|', "\n"), query).is_err()));
}

#[track_caller]
fn assert_each(cases: &[(&str, &str, &str)], fits: fn(&str, &str) -> bool) {
    let wrong = cases.iter().filter_map(|(file, query, wanted)| {
        let got = read(file.replace('|', "\n"), query);
        (!fits(&got, wanted)).then(|| format!("{file} ?{query}\n  gave {got}\n  not  {wanted}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "\n{wrong}");
}

fn warnings(file: &str, query: &str) -> String {
    plan(file.replace('|', "\n"), query).unwrap().notes.warnings().join(" ")
}

fn times(plan: &Plan) -> Vec<String> {
    let counts = plan.entries.iter().filter(|entry| !entry.content.is_reading());
    let time =
        |at: time::OffsetDateTime| format!("{} {:02}:{:02}", at.date(), at.hour(), at.minute());
    counts.filter_map(|entry| Some(time(entry.when?.instant))).collect()
}
