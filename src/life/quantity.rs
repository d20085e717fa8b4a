//! The one table of what can be read or limited. Requests, the ledger, imports, the forecast and
//! the pages all follow from it.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Something that changes as an edge wears. Each has a row in [`Quantity::row`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    /// Cutting edge rounding (CER) at the most worn place on the lip, µm.
    EdgeRadius,
    /// How much the wear land has grown along the cutting direction (VB), µm.
    FlankWear,
    /// How far the edge's lowest point has risen, µm. It can be read but not limited.
    Recession,
    /// The peak axial force of a hole in the laminate, N.
    Thrust,
    /// Thrust over critical thrust, on the worst exit ply that must hold.
    ExitLoad,
    /// The least diameter of a hole, mm. It alone falls as the drill wears.
    HoleDiameter,
    /// The largest diameter of a hole's damage, over the hole's own.
    DelaminationFactor,
}

/// The unit that a quantity is stored and answered in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// For sizes of the edge.
    Micrometre,
    /// For sizes of the hole.
    Millimetre,
    /// For forces.
    Newton,
    /// A pure number, with no symbol.
    Ratio,
}

/// The limit that is expected to end the tool's life first, or `horizon` if none is within
/// 1,000,000 holes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LimitedBy {
    /// The edge gets as round as `limits.edge_radius_um`.
    EdgeRadius,
    /// The peak thrust reaches `limits.thrust_n`.
    Thrust,
    /// The wear land grows to `limits.flank_wear_um`.
    FlankWear,
    /// The thrust lifts more exit plies than `limits.delamination` allows.
    Delamination,
    /// No limit is in reach.
    Horizon,
    /// Holes shrink to `limits.hole_diameter_min_mm`.
    HoleDiameter,
    /// The damage round a hole reaches `limits.delamination_factor`.
    DelaminationFactor,
    /// The edge has drilled `limits.max_holes`, however little it has worn.
    MaxHoles,
}

/// All that the service knows of one quantity.
pub struct Row {
    /// In requests, answers and stored events.
    pub field: &'static str,
    /// In a sentence.
    pub name: &'static str,
    /// Its definition in a sentence, as the OpenAPI document gives it.
    pub meaning: &'static str,
    /// Of its readings, its limit and its range.
    pub unit: Unit,
    /// The least and the most that a reading may be. `None` if nobody can read it.
    pub range: Option<[f64; 2]>,
    /// Readings closer than this, on the forecast's scale, cannot be told apart. Our assumption.
    pub resolution: f64,
    /// Whether the wear model was fitted to readings of it, so that its curve has some standing.
    pub is_fitted: bool,
    /// What an answer calls a limit on it. `None` if it cannot be limited.
    pub limited_by: Option<LimitedBy>,
    /// What people head its column with, in lower case and without accents.
    pub headings: &'static [&'static str],
}

impl Quantity {
    /// Every quantity, in the order of the variants, which [`Each`] relies on.
    pub const ALL: [Self; 7] = [
        Self::EdgeRadius,
        Self::FlankWear,
        Self::Recession,
        Self::Thrust,
        Self::ExitLoad,
        Self::HoleDiameter,
        Self::DelaminationFactor,
    ];

    /// Its name, unit, range and import headings.
    pub const fn row(self) -> &'static Row {
        match self {
            Self::EdgeRadius => &Row {
                field: "edge_radius_um",
                name: "edge radius",
                meaning: "Cutting edge rounding (CER) at the most worn place on the lip.",
                unit: Unit::Micrometre,
                range: Some([0.1, 5000.0]),
                resolution: 1.0,
                is_fitted: false,
                limited_by: Some(LimitedBy::EdgeRadius),
                headings: &[
                    "edge radius",
                    "cutting edge radius",
                    "edge rounding",
                    "cutting edge rounding",
                    "cer",
                    "schneidkantenradius",
                    "kantenradius",
                    "rayon d'arete",
                    "kantenverrundung",
                    "schneidkantenverrundung",
                    "radio de filo",
                    "raggio del tagliente",
                    "刃先半径",
                    "刃口半径",
                ],
            },
            Self::FlankWear => &Row {
                field: "flank_wear_um",
                name: "flank wear",
                meaning: "How much the land has grown along the cutting direction.",
                unit: Unit::Micrometre,
                range: Some([0.0, 10_000.0]),
                resolution: 2.0,
                is_fitted: false,
                limited_by: Some(LimitedBy::FlankWear),
                headings: &[
                    "flank wear",
                    "vb",
                    "vb max",
                    "flank wear vb",
                    "max flank wear",
                    "flank wear max",
                    "wear land",
                    "freiflachenverschleiss",
                    "verschleissmarkenbreite",
                    "verschleissmarke",
                    "usure en depouille",
                    "usure de depouille",
                    "desgaste de flanco",
                    "desgaste del flanco",
                    "usura sul fianco",
                    "vbb",
                    "逃げ面摩耗",
                    "后刀面磨损",
                ],
            },
            Self::Recession => &Row {
                field: "recession_um",
                name: "recession",
                meaning: "How far the edge's lowest point has risen.",
                unit: Unit::Micrometre,
                range: Some([0.0, 5000.0]),
                resolution: 0.3,
                is_fitted: true,
                limited_by: None,
                headings: &["recession", "edge recession", "schneidkantenversatz"],
            },
            Self::Thrust => &Row {
                field: "thrust_n",
                name: "thrust",
                meaning: "The peak of a hole: the new drill's thrust, and the worn flank's rubbing.",
                unit: Unit::Newton,
                range: Some([0.1, 100_000.0]),
                resolution: 1.0,
                is_fitted: true,
                limited_by: Some(LimitedBy::Thrust),
                headings: &[
                    "thrust",
                    "thrust force",
                    "peak thrust",
                    "max thrust",
                    "axial force",
                    "feed force",
                    "fz",
                    "vorschubkraft",
                    "axialkraft",
                    "poussee",
                    "effort de poussee",
                    "empuje",
                    "fuerza de empuje",
                    "spinta",
                    "スラスト",
                    "轴向力",
                ],
            },
            Self::ExitLoad => &Row {
                field: "exit_load",
                name: "load on the exit plies",
                meaning: "Thrust over critical thrust, on the worst exit ply that must hold.",
                unit: Unit::Ratio,
                range: None,
                resolution: 0.01,
                is_fitted: false,
                limited_by: Some(LimitedBy::Delamination),
                headings: &[],
            },
            Self::HoleDiameter => &Row {
                field: "hole_diameter_mm",
                name: "hole diameter",
                meaning: "The least diameter of the last hole. It shrinks as the drill wears.",
                unit: Unit::Millimetre,
                range: Some([0.01, 1000.0]),
                resolution: 0.02,
                is_fitted: false,
                limited_by: Some(LimitedBy::HoleDiameter),
                headings: &[
                    "hole diameter",
                    "hole dia",
                    "hole diam",
                    "hole size",
                    "bore diameter",
                    "bohrungsdurchmesser",
                    "lochdurchmesser",
                    "diametre du trou",
                    "diametre de trou",
                    "diametro del agujero",
                    "diametro del foro",
                    "diametro foro",
                    "穴径",
                    "孔径",
                ],
            },
            Self::DelaminationFactor => &Row {
                field: "delamination_factor",
                name: "delamination factor",
                meaning: "The largest diameter of the last hole's damage, over the hole's own.",
                unit: Unit::Ratio,
                range: Some([1.0, 20.0]),
                resolution: 0.02,
                is_fitted: false,
                limited_by: Some(LimitedBy::DelaminationFactor),
                headings: &[
                    "delamination factor",
                    "delam factor",
                    "exit delamination factor",
                    "fd",
                    "delaminationsfaktor",
                    "facteur de delaminage",
                    "factor de delaminacion",
                    "fattore di delaminazione",
                    "分层因子",
                ],
            },
        }
    }

    /// Those that a shop can read.
    pub fn readable() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.into_iter().filter(|quantity| quantity.row().range.is_some())
    }

    /// The readable quantity that has this field's name.
    pub fn named(field: &str) -> Option<Self> {
        Self::readable().find(|quantity| quantity.row().field == field)
    }

    /// Whether it is a size of the edge itself. A force depends on the cut too.
    pub fn is_of_the_edge(self) -> bool {
        self.row().unit == Unit::Micrometre
    }

    /// Whether a gauge reads it of the hole. No wear model gives these, so their link to wear is our
    /// assumption until a family has shown it.
    pub fn is_of_the_hole(self) -> bool {
        matches!(self, Self::HoleDiameter | Self::DelaminationFactor)
    }

    /// The quantity whose readings tell of this one.
    pub fn read_as(self) -> Self {
        if self == Self::ExitLoad { Self::Thrust } else { self }
    }
}

impl Unit {
    /// As it is written after a number; empty for a ratio.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Micrometre => "µm",
            Self::Millimetre => "mm",
            Self::Newton => "N",
            Self::Ratio => "",
        }
    }
}

/// One of something for each [`Quantity`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Each<T>([T; Quantity::ALL.len()]);

impl<T> Each<T> {
    /// Calls `value` once for each quantity.
    pub fn new(value: impl FnMut(Quantity) -> T) -> Self {
        Self(Quantity::ALL.map(value))
    }
}

impl<T> Index<Quantity> for Each<T> {
    type Output = T;
    fn index(&self, quantity: Quantity) -> &T {
        &self.0[quantity as usize]
    }
}

impl<T> IndexMut<Quantity> for Each<T> {
    fn index_mut(&mut self, quantity: Quantity) -> &mut T {
        &mut self.0[quantity as usize]
    }
}
