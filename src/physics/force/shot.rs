//! One hole through a whole stack. Depth is that of the chisel edge below the stack's top face.

use super::{ForceModel, Forces, Load};
use crate::physics::{
    Cut, Unsolvable,
    laminate::{Metal, MetalLayer, Side},
    process::Process,
    wear::Rubbing,
};

/// Depths that differ by less are one.
const SAME_DEPTH_MM: f64 = 1e-9;

/// The laminate, or a layer of metal, in its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    /// None for the laminate.
    pub metal: Option<Metal>,
    /// The depth of its entry face below the stack's top.
    pub top_mm: f64,
    /// Of this layer alone.
    pub thickness_mm: f64,
    /// Its own speed and feed, or else the laminate's.
    pub process: Process,
}

/// Depths between which the machine keeps one speed and one feed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    /// The chisel edge's depth at the start.
    pub from_mm: f64,
    /// The chisel edge's depth at the end.
    pub to_mm: f64,
    /// The speed and feed between them.
    pub process: Process,
}

/// The load at one depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    /// Of the chisel edge below the stack's top face.
    pub depth_mm: f64,
    /// From first contact.
    pub time_s: f64,
    /// From all the layers that the point is in.
    pub load: Load,
}

/// One drill's way through a laminate and its metal.
#[derive(Clone, Debug)]
pub struct Shot<'a> {
    cut: &'a Cut,
    model: ForceModel,
    new_drill_scale: f64,
    rubbing: &'a [Rubbing],
    layers: Vec<Layer>,
}

impl Stretch {
    /// The seconds from its start to its end.
    pub fn time_s(&self) -> f64 {
        self.process.time_to_feed_s(self.to_mm - self.from_mm)
    }
}

impl<'a> Shot<'a> {
    /// A new drill, by the default model.
    pub fn new(cut: &'a Cut) -> Self {
        let Cut { drill, laminate, process } = cut;
        let metal = |layer: &MetalLayer| Layer {
            metal: Some(layer.material),
            top_mm: 0.0,
            thickness_mm: layer.thickness_mm,
            process: layer.process(drill.diameter_mm, process),
        };
        let plies = Layer {
            metal: None,
            top_mm: 0.0,
            thickness_mm: laminate.thickness_mm,
            process: *process,
        };
        let [above, below] =
            [Side::Entry, Side::Exit].map(|side| laminate.metal_on(side).map(metal));
        let mut layers: Vec<Layer> = above.chain([plies]).chain(below).collect();
        let mut depth_mm = 0.0;
        for layer in &mut layers {
            layer.top_mm = depth_mm;
            depth_mm += layer.thickness_mm;
        }
        Self {
            cut,
            model: ForceModel::default_for(cut),
            new_drill_scale: 1.0,
            rubbing: &[],
            layers,
        }
    }

    /// A new drill, by a chosen model in the laminate.
    pub fn by(model: ForceModel, cut: &'a Cut) -> Result<Self, Unsolvable> {
        Forces::by(model, cut).map(|_| Self { model, ..Self::new(cut) })
    }

    /// As [`Forces::worn`]. The scale is the laminate's alone; the flanks rub alike in every layer.
    pub fn worn(self, new_drill_scale: f64, rubbing: &'a [Rubbing]) -> Self {
        Self { new_drill_scale, rubbing, ..self }
    }

    /// In drilling order.
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// The depth of the laminate's entry face.
    pub fn laminate_top_mm(&self) -> f64 {
        self.layers.iter().find(|layer| layer.metal.is_none()).map_or(0.0, |layer| layer.top_mm)
    }

    /// The load of one layer alone, by the depth below its own top.
    pub fn in_layer(&self, layer: &Layer) -> Forces {
        let (drill, process) = (self.cut.drill, layer.process);
        match layer.metal {
            Some(metal) => {
                Forces::in_metal(drill, metal, layer.thickness_mm, &process).worn(1.0, self.rubbing)
            }
            None => Forces::solve(self.model, &self.cut.for_forces(process))
                .worn(self.new_drill_scale, self.rubbing),
        }
    }

    /// From first contact until the outer corners are out. While the point is in several layers, it
    /// runs at the least of their speeds and the least of their feeds.
    pub fn stretches(&self) -> Vec<Stretch> {
        let Cut { drill, process, .. } = self.cut;
        let contact_mm = drill.height_at_mm(process.pilot_diameter_mm / 2.0);
        let point_mm = drill.height_at_mm(drill.radius_mm());
        let span = |layer: &Layer| {
            [layer.top_mm + contact_mm, layer.top_mm + layer.thickness_mm + point_mm]
        };
        let mut depths: Vec<f64> = self.layers.iter().flat_map(span).collect();
        depths.sort_by(f64::total_cmp);
        depths.dedup_by(|next, kept| *next - *kept < SAME_DEPTH_MM);
        let stretch = |&[from_mm, to_mm]: &[f64; 2]| {
            let middle_mm = from_mm.midpoint(to_mm);
            let engaged = self.layers.iter().filter(|layer| {
                let [enters_mm, leaves_mm] = span(layer);
                (enters_mm..=leaves_mm).contains(&middle_mm)
            });
            let process = engaged.map(|layer| layer.process).reduce(|one, other| Process {
                spindle_rpm: one.spindle_rpm.min(other.spindle_rpm),
                feed_mm_per_rev: one.feed_mm_per_rev.min(other.feed_mm_per_rev),
                ..one
            });
            Some(Stretch { from_mm, to_mm, process: process? })
        };
        joined(depths.array_windows().filter_map(stretch))
    }

    /// From first contact until the outer corners are out.
    pub fn cycle_time_s(&self) -> f64 {
        self.stretches().iter().map(Stretch::time_s).sum()
    }

    /// The load until the drill is clear, at depths between which it is a straight line. A change
    /// of speed or feed gives two loads at one depth.
    pub fn cycle(&self) -> Vec<Moment> {
        let mut stretches = self.stretches();
        if let Some(last) = stretches.last_mut() {
            last.to_mm = f64::INFINITY;
        }
        let (mut cycle, mut start_s) = (Vec::new(), 0.0);
        for stretch in &stretches {
            cycle.extend(
                self.during(stretch)
                    .map(|moment| Moment { time_s: start_s + moment.time_s, ..moment }),
            );
            start_s += stretch.time_s();
        }
        cycle
    }

    /// The load through one stretch, timed from its start.
    pub fn during(
        &self,
        &Stretch { from_mm, to_mm, process }: &Stretch,
    ) -> impl Iterator<Item = Moment> + use<> {
        let placed = |layer: &Layer| (layer.top_mm, self.in_layer(&Layer { process, ..*layer }));
        let forces: Vec<_> = self.layers.iter().map(placed).collect();
        let corners = (forces.iter()).flat_map(|(top_mm, forces)| {
            forces.corners_mm().map(move |depth_mm| top_mm + depth_mm)
        });
        let mut depths: Vec<f64> =
            corners.chain([from_mm]).map(|depth_mm| depth_mm.clamp(from_mm, to_mm)).collect();
        depths.sort_by(f64::total_cmp);
        depths.dedup_by(|next, kept| *next - *kept < SAME_DEPTH_MM);
        depths.into_iter().map(move |depth_mm| Moment {
            depth_mm,
            time_s: process.time_to_feed_s(depth_mm - from_mm),
            load: forces.iter().map(|(top_mm, forces)| forces.at(depth_mm - top_mm)).sum(),
        })
    }

    /// The load at one depth of the cycle.
    pub fn at(&self, depth_mm: f64) -> Moment {
        let stretches = self.stretches();
        let passed = stretches.iter().skip(1).take_while(|next| next.from_mm < depth_mm).count();
        let before_s: f64 = stretches.iter().take(passed).map(Stretch::time_s).sum();
        let (from_mm, process) =
            stretches.get(passed).map_or((0.0, self.cut.process), |now| (now.from_mm, now.process));
        let load =
            |layer: &Layer| self.in_layer(&Layer { process, ..*layer }).at(depth_mm - layer.top_mm);
        Moment {
            depth_mm,
            time_s: before_s + process.time_to_feed_s(depth_mm - from_mm),
            load: self.layers.iter().map(load).sum(),
        }
    }
}

/// With neighbours of one speed and feed as one.
pub fn joined(stretches: impl Iterator<Item = Stretch>) -> Vec<Stretch> {
    let mut joined: Vec<Stretch> = Vec::new();
    for stretch in stretches {
        match joined.last_mut() {
            Some(last) if last.process == stretch.process => last.to_mm = stretch.to_mm,
            _ => joined.push(stretch),
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::physics::{
        drill::{Drill, ToolKind},
        force::tests::{any_cut, any_metal},
        laminate::{Feed, Laminate, Speed, catalog},
    };

    fn on_titanium() -> Cut {
        let layer = MetalLayer {
            material: Metal::Ti6Al4V,
            thickness_mm: 5.0,
            side: Side::Exit,
            speed: Some(Speed::Rpm(1000.0)),
            feed: Some(Feed::MmPerRev(0.08)),
        };
        Cut {
            drill: Drill::new(6.0, ToolKind::Carbide),
            laminate: Laminate {
                metal: vec![layer],
                ..Laminate::new(catalog::reference(), 8.0, None)
            },
            process: Process::new(4000.0, 0.05),
        }
    }

    #[test]
    fn the_spindle_slows_as_the_tip_meets_titanium_and_the_feed_rises_once_the_corners_are_in() {
        let cut = on_titanium();
        let point_mm = cut.drill.height_at_mm(3.0);
        let stretches = Shot::new(&cut).stretches();
        let found: Vec<_> = stretches
            .iter()
            .map(|it| (it.to_mm, it.process.spindle_rpm, it.process.feed_mm_per_rev))
            .collect();
        assert_eq!(
            found,
            [(8.0, 4000.0, 0.05), (8.0 + point_mm, 1000.0, 0.05), (13.0 + point_mm, 1000.0, 0.08)]
        );
        let minutes = 8.0 / 200.0 + point_mm / 50.0 + 5.0 / 80.0;
        assert!((Shot::new(&cut).cycle_time_s() - 60.0 * minutes).abs() < 1e-9);
    }

    #[test]
    fn torque_in_metal_is_the_handbooks_formula() {
        let cut = on_titanium();
        let pressure_mpa = 1400.0 * (0.04 * 59_f64.to_radians().sin()).powf(-0.23);
        let torque_nm = pressure_mpa * 0.08 * 6.0 * 6.0 / 8000.0;
        assert!((Shot::new(&cut).at(12.0).load.torque_nm() / torque_nm - 1.0).abs() < 1e-9);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_layer_is_cut_faster_than_its_own_process(mut cut in any_cut(), metal in any_metal()) {
            cut.laminate.metal = metal;
            let shot = Shot::new(&cut);
            let stretches = shot.stretches();
            prop_assert!(stretches.array_windows().all(|[one, next]| one.to_mm == next.from_mm));
            for Stretch { from_mm, to_mm, process } in stretches {
                for layer in shot.layers() {
                    if shot.in_layer(layer).at(from_mm.midpoint(to_mm) - layer.top_mm).thrust_n() > 0.0 {
                        prop_assert!(process.spindle_rpm <= layer.process.spindle_rpm);
                        prop_assert!(process.feed_mm_per_rev <= layer.process.feed_mm_per_rev);
                    }
                }
            }
            let cycle = shot.cycle();
            prop_assert!(cycle.array_windows().all(|[one, next]| one.time_s <= next.time_s + 1e-6));
            prop_assert!(cycle[cycle.len() - 1].load.thrust_n() < 1e-6);
        }
    }
}
