//! What a column may hold, and the headings that people give it.

use crate::{
    life::Quantity,
    sheet::units::{Stated, Unit},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    Tool,
    Holes,
    TotalHoles,
    Reset,
    Date,
    Time,
    At,
    BatchId,
    MeasurementId,
    Hole,
    Flute,
    Regrind,
    /// Of the readings in its row.
    Unit,
    /// Only a back-test reads it.
    Family,
    Reading(Quantity),
}

/// Each with its name, and its other headings. Words that add nothing, such as "no." and "of", are
/// in the vocabulary, so "Nb de trous" needs only "trous".
const FIELDS: [(Field, &str, &str); 14] = [
    (
        Field::Tool,
        "tool",
        "tool id, tool no, tool nr, tool number, tool name, drill, drill id, drill no, \
         drill number, drill bit, asset id, werkzeug, werkzeug id, werkzeug nr, werkzeugnummer, \
         bohrer, outil, foret, herramienta, broca, utensile, ferramenta, gereedschap, boor, \
         narzędzie, wiertło, nástroj, vrták, verktyg, takım, инструмент, сверло, 工具, 工具番号, \
         ドリル, 刀具, 刀具编号, 钻头, 공구",
    ),
    (
        Field::Holes,
        "holes",
        "holes drilled, drilled holes, hole count, hole qty, number of holes, no of holes, \
         of holes, qty holes, bohrungen, anzahl bohrungen, bohrungsanzahl, bohrungszahl, löcher, \
         lochzahl, lochanzahl, bohrlöcher, trous, perçages, agujeros, taladros, orificios, fori, \
         furos, gaten, otwory, otworów, otvory, otvorů, hål, antal hål, delik sayısı, отверстия, \
         отверстий, 穴数, 加工穴数, 孔数, 钻孔数, 钻孔数量, 홀수, 구멍수",
    ),
    (
        Field::TotalHoles,
        "total_holes",
        "total, holes total, total holes drilled, total hole count, running total, \
         cumulative holes, holes cumulative, cum holes, holes to date, holes so far, \
         bohrungen gesamt, gesamtbohrungen, total trous, total agujeros",
    ),
    (Field::Reset, "reset", ""),
    (Field::Date, "date", "datum, fecha, data, tarih, дата, 日付, 日期, 날짜"),
    (
        Field::Time,
        "time",
        "time of day, zeit, uhrzeit, heure, hora, ora, tijd, godzina, время, 時刻, 时间",
    ),
    (
        Field::At,
        "at",
        "timestamp, date time, date and time, when, drilled at, measured at, reported at, \
         zeitstempel, zeitpunkt, datum uhrzeit, horodatage, 日時",
    ),
    (Field::BatchId, "batch_id", "batch, batch no, batch nr, batch number, report id, charge"),
    (Field::MeasurementId, "measurement_id", ""),
    (
        Field::Hole,
        "hole",
        "at hole, after hole, hole no, hole nr, hole number, bohrung nr, nach bohrung, loch nr, \
         trou no, no trou",
    ),
    (
        Field::Flute,
        "flute",
        "lip, edge, cutting edge, tooth, schneide, hauptschneide, zahn, lèvre, arête, dent, filo, \
         labio, tagliente, gume, aresta, snijkant, ostrze, břit, skär, кромка, 刃, 切れ刃, 切削刃",
    ),
    (
        Field::Regrind,
        "regrind",
        "regrinds, reground, regrind count, resharpened, nachschliff, nachschliffe, \
         nachgeschliffen, réaffûtage, affûtage, reafilado, riaffilatura, 再研磨, 重磨",
    ),
    (Field::Unit, "unit", "units, uom, einheit, unité, unidad, unità, unidade, 単位, 单位"),
    (Field::Family, "family", "tool family"),
];

impl Field {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        FIELDS.iter().map(|&(field, ..)| field).chain(Quantity::readable().map(Self::Reading))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Reading(quantity) => quantity.row().field,
            _ => FIELDS.iter().find(|row| row.0 == self).map_or("", |row| row.1),
        }
    }

    /// Without units.
    pub(super) fn headings(self) -> Vec<&'static str> {
        match self {
            Self::Reading(quantity) => quantity.row().headings.into(),
            _ => (FIELDS.iter().filter(|row| row.0 == self))
                .flat_map(|row| row.2.split_terminator(", ").chain([row.1]))
                .collect(),
        }
    }

    /// The field that `columns` names, with the unit that the name states. A reading's name may end
    /// in any unit, as `flank_wear_mm` does.
    pub(super) fn named(name: &str) -> Option<(Self, Option<Unit>)> {
        if let Some(field) = Self::all().find(|field| field.name() == name) {
            return Some((field, field.unit()));
        }
        let (stem, unit) = name.rsplit_once('_')?;
        let unit = Stated::alone(unit)?.unit()?;
        let is_named = |field: &Self| {
            field.name().rsplit_once('_').is_some_and(|(own, _)| own == stem)
                && field.unit().is_some_and(|own| own.dimension == unit.dimension)
        };
        Some((Self::all().find(is_named)?, Some(unit)))
    }

    /// The unit in which a reading is stored. `None` for a ratio, and for any other field.
    pub(super) fn unit(self) -> Option<Unit> {
        let Self::Reading(quantity) = self else { return None };
        Stated::alone(quantity.row().unit.symbol())?.unit()
    }

    pub(super) fn is_reading(self) -> bool {
        matches!(self, Self::Reading(_))
    }

    /// Whether it counts holes that were drilled.
    pub(super) fn is_count(self) -> bool {
        matches!(self, Self::Holes | Self::TotalHoles)
    }

    /// Whether a row that has it makes an event.
    pub(super) fn is_value(self) -> bool {
        self.is_count() || self.is_reading()
    }

    pub(super) fn is_time(self) -> bool {
        matches!(self, Self::Date | Self::Time | Self::At)
    }
}
