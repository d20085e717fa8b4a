//! What lies on a laminate and under it: layers of metal, and a backing.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Laminate, Metal};
use crate::physics::{
    Warning,
    process::{FEEDS_MM_PER_REV, Process, SPEEDS_RPM, spindle_rpm},
};

/// A board or plate that is clamped under the whole stack.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Backing {
    /// Of the clearance hole under the drill; zero for a solid board.
    pub hole_diameter_mm: f64,
}

/// The face of the laminate that a layer lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    /// The drill meets the layer before the plies.
    Entry,
    /// The drill meets the layer after the plies, which it supports.
    Exit,
}

/// A layer of metal that is drilled in the same shot as the laminate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MetalLayer {
    /// The alloy that it is made of.
    pub material: Metal,
    /// Of this layer alone.
    pub thickness_mm: f64,
    /// Whether it is drilled before the plies or after them.
    pub side: Side,
    /// Its own, or else the laminate's.
    pub speed: Option<Speed>,
    /// Its own, or else the laminate's feed a turn.
    pub feed: Option<Feed>,
}

/// As it was given, since a stored laminate does not know its drill.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Speed {
    /// The spindle's turns a minute.
    Rpm(f64),
    /// The cutting speed at the outer corner, m/min.
    MPerMin(f64),
}

/// As it was given, since the speed may not be known.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Feed {
    /// The advance in one turn, mm.
    MmPerRev(f64),
    /// The advance in one minute, mm.
    MmPerMin(f64),
}

/// What holds the last ply from below.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Support {
    /// Nothing does, so the plies lift at the critical thrust.
    Free,
    /// The plies can lift, but only as far out as this hole, which is wider than the drill.
    Clearance {
        /// Of the backing's clearance hole.
        hole_diameter_mm: f64,
    },
    /// Metal or a board lies under all that the drill does not remove, so no ply can lift there.
    Solid,
}

impl Support {
    /// What it means for the exit, unless that is free.
    pub fn warning(self, diameter_mm: f64) -> Option<Warning> {
        match self {
            Self::Free => None,
            Self::Clearance { hole_diameter_mm } => {
                let text = format!(
                    "The backing's {hole_diameter_mm} mm hole does not raise the critical thrust. \
                     It keeps the damage within {:.2} times the drill's diameter.",
                    hole_diameter_mm / diameter_mm
                );
                Some(Warning::new("exit_confined", text))
            }
            Self::Solid => {
                let text = "Metal or a solid backing supports the exit, so no ply is taken to lift. \
                            That holds only while it is clamped tight against the laminate.";
                Some(Warning::new("exit_supported", text))
            }
        }
    }
}

impl MetalLayer {
    /// How this layer is drilled, in a hole whose laminate is drilled by `of_laminate`. It is held
    /// to the speeds and feeds that any process may have.
    pub fn process(&self, diameter_mm: f64, of_laminate: &Process) -> Process {
        let Process { spindle_rpm, feed_mm_per_rev, .. } = self.as_given(diameter_mm, of_laminate);
        Process {
            spindle_rpm: spindle_rpm.clamp(*SPEEDS_RPM.start(), *SPEEDS_RPM.end()),
            feed_mm_per_rev: feed_mm_per_rev
                .clamp(*FEEDS_MM_PER_REV.start(), *FEEDS_MM_PER_REV.end()),
            ..*of_laminate
        }
    }

    /// The same, however far out of range.
    pub fn as_given(&self, diameter_mm: f64, of_laminate: &Process) -> Process {
        let spindle_rpm = match self.speed {
            Some(Speed::Rpm(rpm)) => rpm,
            Some(Speed::MPerMin(speed)) => spindle_rpm(speed, diameter_mm),
            None => of_laminate.spindle_rpm,
        };
        let feed_mm_per_rev = match self.feed {
            Some(Feed::MmPerRev(feed)) => feed,
            Some(Feed::MmPerMin(rate)) => rate / spindle_rpm,
            None => of_laminate.feed_mm_per_rev,
        };
        Process { spindle_rpm, feed_mm_per_rev, ..*of_laminate }
    }
}

impl Laminate {
    /// The layers on one side, in drilling order.
    pub fn metal_on(&self, side: Side) -> impl Iterator<Item = &MetalLayer> {
        self.metal.iter().filter(move |layer| layer.side == side)
    }

    /// Its metal and its backing, to follow the laminate's own name in a sentence.
    pub fn stack_words(&self) -> String {
        let layer = |layer: &MetalLayer| {
            let place = if layer.side == Side::Entry { "under" } else { "on" };
            format!(
                ", {place} {} mm of {}",
                (layer.thickness_mm * 1e4).round() / 1e4,
                layer.material.name()
            )
        };
        let backing = self.backing.map(|backing| match backing.hole_diameter_mm {
            0.0 => ", over a solid board".into(),
            hole_mm => {
                format!(", over a backing with a hole of {} mm", (hole_mm * 1e4).round() / 1e4)
            }
        });
        self.metal.iter().map(layer).chain(backing).collect()
    }

    /// With its metal.
    pub fn stack_thickness_mm(&self) -> f64 {
        self.metal.iter().fold(self.thickness_mm, |sum, layer| sum + layer.thickness_mm)
    }

    /// Under a drill of this size.
    pub fn support(&self, diameter_mm: f64) -> Support {
        match self.backing {
            _ if self.metal_on(Side::Exit).next().is_some() => Support::Solid,
            Some(Backing { hole_diameter_mm }) if hole_diameter_mm > diameter_mm => {
                Support::Clearance { hole_diameter_mm }
            }
            Some(_) => Support::Solid,
            None => Support::Free,
        }
    }
}
