//! How a thrust is spread over the radius.

use super::{
    Input,
    plate::{Plate, radius_of},
};
use crate::physics::{
    fe::Point,
    force::{Forces, Load},
};

/// The lips' thrust is looked up at this many radii.
const RADII: usize = 65;

/// A thrust on the chisel edge, even along its length, and one on the lips.
#[derive(Clone, Debug)]
pub struct Rings {
    /// The chisel edge's part of the thrust, N.
    pub chisel_n: f64,
    /// The lips' part of the thrust, rubbing included, N.
    pub lips_n: f64,
    /// The share of the lips' thrust that lies within each of equally spaced radii.
    lips_within: Vec<f64>,
    chisel_radius_mm: f64,
    inner_mm: f64,
    outer_mm: f64,
}

impl Rings {
    /// The force model's for the worn drill as it leaves the laminate, with the chisel's share
    /// changed if the input gives one.
    pub fn of_drill(input: &Input, plate: &Plate) -> Self {
        let (drill, thickness_mm) = (&input.cut.drill, input.cut.laminate.thickness_mm);
        let forces = Forces::new(&input.cut).worn(input.new_drill_scale, &input.rubbing);
        // On the edges above this height. A thin laminate holds them one slice after another.
        let above_n = |height_mm: f64, part: fn(&Load) -> f64| {
            let depths_mm = (1..).map(|slice| height_mm + f64::from(slice) * thickness_mm);
            let engaged =
                depths_mm.take_while(|&depth_mm| depth_mm < forces.through_mm() + thickness_mm);
            engaged.map(|depth_mm| part(&forces.at(depth_mm))).sum::<f64>()
        };
        let (chisel_n, lips_n) = (above_n(0.0, Load::chisel_n), above_n(0.0, Load::lips_n));
        let (inner_mm, outer_mm) = (plate.pilot_radius_mm, plate.hole_radius_mm);
        let within = |radius_mm| {
            1.0 - above_n(drill.height_at_mm(radius_mm), Load::lips_n)
                / lips_n.max(f64::MIN_POSITIVE)
        };
        let thrust_n = chisel_n + lips_n;
        let chisel_n = input.chisel_share.map_or(chisel_n, |share| share * thrust_n);
        Self {
            chisel_n,
            lips_n: thrust_n - chisel_n,
            lips_within: radii(inner_mm, outer_mm).map(within).collect(),
            chisel_radius_mm: drill
                .chisel_radius_mm()
                .max(inner_mm + plate.grid.size_mm)
                .min(outer_mm),
            inner_mm,
            outer_mm,
        }
    }

    /// With a pressure from the lips that grows with the radius, as the closed forms have it.
    pub fn with_linear_lips(self) -> Self {
        let (inner, outer) = (self.inner_mm.powi(3), self.outer_mm.powi(3));
        let within = |radius_mm: f64| (radius_mm.powi(3) - inner) / (outer - inner);
        Self { lips_within: radii(self.inner_mm, self.outer_mm).map(within).collect(), ..self }
    }

    /// On the chisel edge and the lips together, N.
    pub fn thrust_n(&self) -> f64 {
        self.chisel_n + self.lips_n
    }

    /// The force at a point of a grid of this size, such that those at `points` add up to the thrust.
    pub fn shared(
        &self,
        size_mm: f64,
        points: impl Iterator<Item = Point>,
    ) -> impl Fn(Point) -> f64 {
        let pressure = move |point| self.pressure_mpa(radius_of(point), size_mm);
        let area_mm2 = self.thrust_n() / points.map(pressure).sum::<f64>().max(f64::MIN_POSITIVE);
        move |point| if pressure(point) > 0.0 { area_mm2 * pressure(point) } else { 0.0 }
    }

    /// The mean over a ring of this width.
    fn pressure_mpa(&self, radius_mm: f64, width_mm: f64) -> f64 {
        if !(self.inner_mm..self.outer_mm).contains(&radius_mm) {
            return 0.0;
        }
        let inner_mm = (radius_mm - width_mm / 2.0).max(self.inner_mm);
        let outer_mm = (radius_mm + width_mm / 2.0).min(self.outer_mm);
        let area_mm2 = std::f64::consts::PI * (outer_mm.powi(2) - inner_mm.powi(2));
        (self.within_n(outer_mm) - self.within_n(inner_mm)).max(0.0) / area_mm2
    }

    fn within_n(&self, radius_mm: f64) -> f64 {
        let of_chisel =
            ((radius_mm - self.inner_mm) / (self.chisel_radius_mm - self.inner_mm)).min(1.0);
        let place =
            (radius_mm - self.inner_mm) / (self.outer_mm - self.inner_mm) * (RADII - 1) as f64;
        let index = (place as usize).min(RADII - 2);
        let (inner, outer) = (self.lips_within[index], self.lips_within[index + 1]);
        self.chisel_n * of_chisel + self.lips_n * (inner + (place - index as f64) * (outer - inner))
    }
}

fn radii(inner_mm: f64, outer_mm: f64) -> impl Iterator<Item = f64> {
    (0..RADII).map(move |at| inner_mm + (outer_mm - inner_mm) * at as f64 / (RADII - 1) as f64)
}

#[cfg(test)]
mod tests {
    use super::{
        super::{Load::Breakthrough, tests::cut},
        *,
    };
    use crate::physics::wear::Rubbing;

    fn rings(thickness_mm: f64, rubbing: Vec<Rubbing>) -> Rings {
        let mut input = Input { rubbing, ..Input::new(cut(6.0, "carbon-epoxy"), Breakthrough) };
        input.cut.laminate.thickness_mm = thickness_mm;
        Rings::of_drill(&input, &Plate::new(&input, &mut Vec::new()).unwrap())
    }

    #[test]
    fn the_rings_carry_the_force_models_thrust_however_thin_the_laminate() {
        let peak = Forces::new(&cut(6.0, "carbon-epoxy")).peak();
        for rings in [rings(6.0, Vec::new()), rings(0.4, Vec::new())] {
            assert!((rings.chisel_n - peak.chisel_n()).abs() < 1e-6);
            assert!((rings.within_n(3.0) - peak.thrust_n()).abs() < 1e-6);
        }
    }

    #[test]
    fn rubbing_presses_where_the_flank_is_worn() {
        let rubbing = vec![Rubbing { inner_radius_mm: 2.0, outer_radius_mm: 3.0, thrust_n: 100.0 }];
        let (new, worn) = (rings(6.0, Vec::new()), rings(6.0, rubbing));
        assert!((worn.within_n(1.9) - new.within_n(1.9)).abs() < 1e-6);
        assert!((worn.within_n(2.5) - new.within_n(2.5) - 50.0).abs() < 1.0);
        assert!((worn.within_n(3.0) - new.within_n(3.0) - 100.0).abs() < 1e-6);
    }
}
