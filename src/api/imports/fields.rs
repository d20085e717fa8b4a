//! The columns of an import, and the headings that people give them.

use crate::{
    life::{self, Quantity},
    sheet::{Field, Kind, Unit},
};

/// The fields that together say when.
pub const WHEN: [&str; 3] = ["date", "time", "at"];

/// A file needs no tool column if the request names the tool.
pub fn all(needs_tool: bool) -> Vec<Field> {
    let field = |name, kind, headings| Field { name, headings, kind, required: false };
    let tool = field(
        "tool",
        Kind::Text,
        &[
            "tool id",
            "tool no",
            "tool nr",
            "tool number",
            "tool name",
            "drill",
            "drill id",
            "drill no",
            "drill number",
            "asset id",
            "werkzeug",
            "werkzeug id",
            "werkzeug nr",
            "werkzeugnummer",
            "bohrer",
            "outil",
            "herramienta",
            "utensile",
            "工具",
            "刀具",
        ],
    );
    [
        Field { required: needs_tool, ..tool },
        field(
            "holes",
            Kind::Count,
            &[
                "holes drilled",
                "drilled holes",
                "hole count",
                "hole qty",
                "number of holes",
                "no of holes",
                "of holes",
                "qty holes",
                "new holes",
                "holes since last",
                "holes since last row",
                "holes since last report",
                "holes since the last row",
                "holes this batch",
                "bohrungen",
                "anzahl bohrungen",
                "locher",
                "trous",
                "agujeros",
                "fori",
                "穴数",
                "孔数",
            ],
        ),
        field(
            "total_holes",
            Kind::Count,
            &[
                "total",
                "holes total",
                "total holes drilled",
                "total hole count",
                "running total",
                "cumulative holes",
                "holes cumulative",
                "cum holes",
                "holes to date",
                "holes so far",
                "bohrungen gesamt",
                "gesamtbohrungen",
                "total trous",
                "total agujeros",
            ],
        ),
        field("reset", Kind::Text, &[]),
        field("date", Kind::Time, &["datum", "fecha", "日付", "日期"]),
        field(
            "time",
            Kind::Time,
            &["time of day", "zeit", "uhrzeit", "heure", "hora", "ora", "時刻", "时间"],
        ),
        field(
            "at",
            Kind::Time,
            &[
                "timestamp",
                "date time",
                "date and time",
                "when",
                "drilled at",
                "measured at",
                "reported at",
                "zeitstempel",
                "zeitpunkt",
                "datum uhrzeit",
                "日時",
            ],
        ),
        field(
            "batch_id",
            Kind::Text,
            &["batch", "batch no", "batch nr", "batch number", "report id", "charge"],
        ),
        field("measurement_id", Kind::Text, &[]),
        field("hole", Kind::Count, &["at hole", "after hole", "hole no", "hole nr", "hole number"]),
    ]
    .into_iter()
    .chain(Quantity::readable().map(Quantity::row).map(|row| {
        let unit = if row.unit == life::Unit::Newton { Unit::Newton } else { Unit::Micrometre };
        field(row.field, Kind::Quantity(unit), row.headings)
    }))
    .collect()
}
