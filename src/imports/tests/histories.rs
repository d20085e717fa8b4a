//! A known history, written in many layouts, reads back as the same events.

use proptest::{prelude::*, sample::select, test_runner::RngSeed};
use time::{Duration, OffsetDateTime, macros::datetime};

use super::{
    books::{Rows, ods, xlsx},
    plan,
};
use crate::{imports::Content, life::Quantity};

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A batch of holes, and perhaps each flute's flank wear after it in µm.
#[derive(Clone, Debug, PartialEq)]
struct Stop {
    at: OffsetDateTime,
    holes: u64,
    wear: Option<[u32; 2]>,
}

/// Each tool's stops, from an evening through midnight.
fn history() -> impl Strategy<Value = Vec<Vec<Stop>>> {
    let stop = (20..70i64, 5..90u64, prop::option::weighted(0.7, [3..40u32, 3..40u32]));
    let tool = prop::collection::vec(stop, 3..8).prop_map(|steps| {
        let mut at = datetime!(2026-03-24 21:30 UTC);
        let stop = |(minutes, holes, wear): (i64, u64, Option<[u32; 2]>)| {
            // Midnight itself is written as a date alone.
            at += Duration::minutes(minutes);
            at += Duration::minutes((at.time() == time::Time::MIDNIGHT).into());
            Stop { at, holes, wear: wear.map(|wear| wear.map(|tens| 10 * tens)) }
        };
        steps.into_iter().map(stop).collect::<Vec<_>>()
    });
    // Holes that never fall cannot be told from a running total, and have tests of their own.
    let falls = |stops: &Vec<Stop>| stops.windows(2).any(|pair| pair[1].holes < pair[0].holes);
    prop::collection::vec(tool.prop_filter("its holes fall", falls), 1..=3)
}

#[derive(Clone, Copy, Debug)]
struct Language {
    /// Tool, date, time, holes, running total, flank wear, flute and sum.
    words: [&'static str; 8],
    separator: &'static str,
    decimal: &'static str,
    date: fn(OffsetDateTime) -> String,
}

const LANGUAGES: [Language; 4] = [
    Language {
        words: [
            "Tool ID",
            "Date",
            "Time",
            "No. of holes",
            "Cumulative holes",
            "Flank wear",
            "Lip",
            "Total",
        ],
        separator: ",",
        decimal: ".",
        date: |at| format!("{}/{}/{}", at.month() as u8, at.day(), at.year()),
    },
    Language {
        words: [
            "Werkzeug",
            "Datum",
            "Uhrzeit",
            "Anzahl Bohrungen",
            "Bohrungen kumuliert",
            "VB",
            "Schneide",
            "Ergebnis",
        ],
        separator: ";",
        decimal: ",",
        date: |at| format!("{}.{:02}.{}", at.day(), at.month() as u8, at.year()),
    },
    Language {
        words: [
            "N° outil",
            "Date",
            "Heure",
            "Nb de trous",
            "Trous cumulés",
            "Usure en dépouille",
            "Arête",
            "Sous-total",
        ],
        separator: "\t",
        decimal: ",",
        date: |at| format!("{}/{:02}/{}", at.day(), at.month() as u8, at.year()),
    },
    Language {
        words: ["工具番号", "日付", "時刻", "穴数", "累計穴数", "逃げ面摩耗", "刃", "小計"],
        separator: ",",
        decimal: ".",
        date: |at| format!("{}年{}月{}日", at.year(), at.month() as u8, at.day()),
    },
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tools {
    OneList,
    Stacked,
    SideBySide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Flutes {
    Columns,
    SubHeadings,
    Numbered,
    Rows,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum UnitIn {
    Heading,
    Row,
    Cell,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Csv,
    Xlsx,
    Ods,
}

#[derive(Clone, Copy, Debug)]
struct Layout {
    language: Language,
    tools: Tools,
    flutes: Flutes,
    /// Its name, and its size in µm.
    unit: (&'static str, f64),
    unit_in: UnitIn,
    format: Format,
    has_title: bool,
    has_totals: bool,
    has_sums: bool,
    is_newest_first: bool,
    /// Rows after midnight keep the evening's date.
    keeps_shift_date: bool,
}

fn layout() -> impl Strategy<Value = Layout> {
    let choices = (
        select(&LANGUAGES[..]),
        select(&[Tools::OneList, Tools::Stacked, Tools::SideBySide][..]),
        select(&[Flutes::Columns, Flutes::SubHeadings, Flutes::Numbered, Flutes::Rows][..]),
        select(&[("µm", 1.0), ("mm", 1000.0), ("1/100 mm", 10.0)][..]),
        select(&[UnitIn::Heading, UnitIn::Row, UnitIn::Cell][..]),
        select(&[Format::Csv, Format::Xlsx, Format::Ods][..]),
        any::<[bool; 5]>(),
    );
    choices.prop_map(|(language, tools, flutes, unit, unit_in, format, flags)| {
        let [has_title, has_totals, has_sums, is_newest_first, keeps_shift_date] = flags;
        let unit = if unit_in == UnitIn::Cell && unit.1 == 10.0 { ("mm", 1000.0) } else { unit };
        Layout {
            language,
            tools,
            flutes,
            unit,
            unit_in,
            format,
            has_title,
            has_totals,
            has_sums,
            is_newest_first,
            keeps_shift_date,
        }
    })
}

impl Layout {
    fn headings(&self) -> Rows {
        let [tool, date, time, holes, total, wear, flute, _] = self.language.words;
        let unit = if self.unit_in == UnitIn::Heading {
            format!(" ({})", self.unit.0)
        } else {
            String::new()
        };
        let mut first = [tool, date, time, if self.has_totals { total } else { holes }]
            .map(String::from)
            .to_vec();
        first.extend(match self.flutes {
            Flutes::Columns => [1, 2].map(|n| format!("{wear}{unit} {flute} {n}")),
            Flutes::Rows => [flute.into(), format!("{wear}{unit}")],
            _ => [format!("{wear}{unit}"), "<".into()],
        });
        let under = |last: [String; 2]| [vec!["^".into(); 4], last.into()].concat();
        let mut rows = vec![first];
        match self.flutes {
            Flutes::SubHeadings => rows.push(under([1, 2].map(|n| format!("{flute} {n}")))),
            Flutes::Numbered => rows.push(under([1, 2].map(|n| n.to_string()))),
            _ => {}
        }
        if self.unit_in == UnitIn::Row {
            let first = if self.flutes == Flutes::Rows { "" } else { self.unit.0 };
            rows.push(under([first, self.unit.0].map(String::from)));
        }
        rows
    }

    fn wear(&self, stop: &Stop, flute: usize) -> String {
        let Some(wear) = stop.wear else { return String::new() };
        let (number, unit) = ((f64::from(wear[flute]) / self.unit.1).to_string(), self.unit.0);
        match (self.format, self.unit_in) {
            (Format::Csv, UnitIn::Cell) => {
                format!("{} {unit}", number.replace('.', self.language.decimal))
            }
            (Format::Csv, _) => number.replace('.', self.language.decimal),
            (_, UnitIn::Cell) => format!("{number}~{unit}"),
            _ => number,
        }
    }

    fn body(&self, tool: usize, stops: &[Stop]) -> Rows {
        let (mut total, mut groups) = (0, Vec::new());
        for stop in stops {
            total += stop.holes;
            let first = [
                format!("D-{}", tool + 1),
                (self.language.date)(if self.keeps_shift_date { stops[0].at } else { stop.at }),
                format!("{:02}:{:02}", stop.at.hour(), stop.at.minute()),
                if self.has_totals { total } else { stop.holes }.to_string(),
            ];
            let row = |last: [String; 2]| [&first[..], &last].concat();
            groups.push(match self.flutes {
                Flutes::Rows => {
                    [0, 1].map(|n| row([(n + 1).to_string(), self.wear(stop, n)])).into()
                }
                _ => vec![row([0, 1].map(|n| self.wear(stop, n)))],
            });
        }
        if self.is_newest_first {
            groups.reverse();
        }
        let sum = [self.language.words[7], "", "", &total.to_string(), "", ""].map(String::from);
        groups.into_iter().flatten().chain(self.has_sums.then(|| sum.into())).collect()
    }

    fn write(&self, history: &[Vec<Stop>]) -> Vec<u8> {
        let bodies = history.iter().enumerate().map(|(tool, stops)| self.body(tool, stops));
        let tables: Vec<Rows> =
            bodies.clone().map(|body| [self.headings(), body].concat()).collect();
        let mut rows: Rows = match self.tools {
            Tools::OneList => self.headings().into_iter().chain(bodies.flatten()).collect(),
            Tools::Stacked => tables.join(&Vec::new()),
            Tools::SideBySide => {
                let part = |table: &Rows, row: usize| {
                    table.get(row).cloned().unwrap_or(vec![String::new(); 6])
                };
                let row = |row| {
                    tables
                        .iter()
                        .map(|table| part(table, row))
                        .collect::<Vec<_>>()
                        .join(&String::new())
                };
                (0..tables.iter().map(Vec::len).max().unwrap()).map(row).collect()
            }
        };
        if self.has_title {
            rows.splice(0..0, [vec!["Cell 4 - 6.35 mm carbide".into(), "<".into()], Vec::new()]);
        }
        match self.format {
            Format::Xlsx => xlsx(false, &[("Log", &rows)]),
            Format::Ods => ods(&rows),
            Format::Csv => {
                let lines = rows
                    .iter()
                    .map(|row| row.join(self.language.separator).replace(['<', '^'], ""));
                lines.collect::<Vec<_>>().join("\r\n").into()
            }
        }
    }
}

fn read_back(file: Vec<u8>, tools: usize) -> Result<Vec<Vec<Stop>>, String> {
    let plan = plan(file, "").map_err(|faults| faults.errors[0].to_string())?;
    let mut history = vec![Vec::<Stop>::new(); tools];
    for entry in &plan.entries {
        let stops = &mut history[plan.tools[entry.tool][2..].parse::<usize>().unwrap() - 1];
        let (at, drilled) =
            (entry.when.unwrap().instant, stops.iter().map(|stop| stop.holes).sum::<u64>());
        match &entry.content {
            Content::Holes(holes) => stops.push(Stop { at, holes: *holes, wear: None }),
            Content::Total { total, .. } => {
                stops.push(Stop { at, holes: total.wrapping_sub(drilled), wear: None })
            }
            Content::Reading(reading) => {
                let stop = stops
                    .last_mut()
                    .filter(|stop| stop.at == at)
                    .ok_or("a reading is apart from its holes")?;
                let value = reading.values.get(Quantity::FlankWear).unwrap();
                let slot = &mut stop.wear.get_or_insert_default()
                    [reading.flute.ok_or("no flute")? as usize - 1];
                if value.fract() != 0.0 || std::mem::replace(slot, value as u32) != 0 {
                    return Err(format!("{value} is not whole, or is read twice"));
                }
            }
        }
    }
    Ok(history)
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_layout_gives_back_the_history_that_was_written(history in history(), layout in layout()) {
        prop_assert_eq!(read_back(layout.write(&history), history.len()), Ok(history));
    }
}
