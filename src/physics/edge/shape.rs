//! The worn state of the sections, and the stations that it is kept at.

use fearless_simd::{f32x8, prelude::*};
use serde::{Deserialize, Serialize};

use super::{LANES, Lanes, Survey, Wedges, lanes};

/// A new edge's stations reach this many times as far from the bisector as its nose does.
pub(super) const FIRST_REACH: f64 = 1.2;

/// How far each of the eight sections has worn from its new wedge.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shapes {
    /// How far the stations reach from the bisector, on the rake's side and on the flank's.
    rake_reach_um: Lanes,
    flank_reach_um: Lanes,
    /// The depth worn along the bisector at each station, from rake to flank.
    pub(super) worn_um: Vec<Lanes>,
}

impl Shapes {
    /// Unworn, with this many stations that reach a little past the nose on either side.
    pub fn new(wedges: &Wedges, stations: usize) -> Self {
        let reach = lanes(&wedges.each, |wedge| FIRST_REACH * wedge.nose_half_width_um());
        Self { rake_reach_um: reach, flank_reach_um: reach, worn_um: vec![[0.0; LANES]; stations] }
    }

    /// Unworn, with stations that reach this far to the rake's side and to the flank's.
    pub(super) fn reaching(reach_um: [f64; 2], stations: usize) -> Self {
        let [rake_reach_um, flank_reach_um] = reach_um.map(|reach| [reach as f32; LANES]);
        Self { rake_reach_um, flank_reach_um, worn_um: vec![[0.0; LANES]; stations] }
    }

    /// The shapes this share of the way to `later` ones, which have the same stations.
    pub fn toward(&self, later: &Self, share: f64) -> Self {
        let mut between = self.clone();
        let later = later.worn_um.as_flattened();
        for (worn, later) in between.worn_um.as_flattened_mut().iter_mut().zip(later) {
            *worn += share as f32 * (later - *worn);
        }
        between
    }

    /// The same stations with other depths worn.
    pub(super) fn with_worn(&self, worn_um: Vec<Lanes>) -> Self {
        Self { rake_reach_um: self.rake_reach_um, flank_reach_um: self.flank_reach_um, worn_um }
    }

    /// Where a station lies across the bisector. The longer the flank's side is, the more the
    /// stations crowd toward the nose.
    #[inline(always)]
    pub(super) fn across<S: Simd>(&self, simd: S, station: usize) -> f32x8<S> {
        let rake = f32x8::load_array(simd, self.rake_reach_um);
        let width = rake + f32x8::load_array(simd, self.flank_reach_um);
        let even = (rake * 2.0).min(width);
        let share = station as f32 / self.worn_um.len().saturating_sub(1) as f32;
        (even + (width - even) * share) * share - rake
    }

    /// The same surfaces at stations that reach further, by a factor for each lane and side.
    pub(super) fn widened(&self, now: &Survey, rake: Lanes, flank: Lanes) -> Self {
        let mut wider = Self {
            rake_reach_um: std::array::from_fn(|lane| self.rake_reach_um[lane] * rake[lane]),
            flank_reach_um: std::array::from_fn(|lane| self.flank_reach_um[lane] * flank[lane]),
            worn_um: vec![[0.0; LANES]; self.worn_um.len()],
        };
        let unworn = now.wedges.stations(&wider);
        for lane in 0..LANES {
            if rake[lane] == 1.0 && flank[lane] == 1.0 {
                for (wider, worn) in wider.worn_um.iter_mut().zip(&self.worn_um) {
                    wider[lane] = worn[lane];
                }
                continue;
            }
            let mut cell = 0;
            for (worn, new) in wider.worn_um.iter_mut().zip(&unworn) {
                let across = new.across[lane];
                while now.stations.get(cell + 1).is_some_and(|next| next.across[lane] < across) {
                    cell += 1;
                }
                let ends = self.worn_um.get(cell..cell + 2).unwrap_or_default();
                if across > -self.rake_reach_um[lane] && ends.iter().any(|end| end[lane] > 0.0) {
                    worn[lane] = (height_at(now, lane, cell, across) - new.height[lane]).max(0.0);
                }
            }
        }
        wider
    }
}

/// The cubic through the four stations around a cell. A straight line would cut into the nose at
/// every widening.
fn height_at(survey: &Survey, lane: usize, cell: usize, across: f32) -> f32 {
    let first = cell.saturating_sub(1).min(survey.stations.len().saturating_sub(4));
    let Some([a, b, c, d]) = survey.stations.get(first..first + 4) else { return 0.0 };
    let [u, mut h] = [
        [a.across[lane], b.across[lane], c.across[lane], d.across[lane]],
        [a.height[lane], b.height[lane], c.height[lane], d.height[lane]],
    ];
    // Neville's scheme.
    for order in 1..4 {
        for i in 0..4 - order {
            h[i] += (h[i + 1] - h[i]) * ((across - u[i]) / (u[i + order] - u[i]));
        }
    }
    h[0]
}
