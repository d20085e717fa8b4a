//! How the wear rate is spread along the contact: a line, two parabolas and a line.

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::{Contact, LANES, Lanes, Survey, lanes};

/// Where the rate peaks, as a share of the way from B to C, at each tested fibre angle (Table 3).
const PEAK_POSITIONS: [f64; 4] = [0.2, 0.3, 0.5, 0.3];

/// The weights of the tested fibre angles, 0°, 30°, 60° and 90°, that interpolate to an angle from
/// 0° to 180°. Nothing was tested between 90° and 180°, which is 0° again.
pub fn tested_angle_weights(fibre_angle_deg: f64) -> [f64; 4] {
    if fibre_angle_deg > 90.0 {
        let past = (fibre_angle_deg - 90.0) / 90.0;
        return [past, 0.0, 0.0, 1.0 - past];
    }
    [0.0, 30.0, 60.0, 90.0].map(|tested| (1.0 - (fibre_angle_deg - tested).abs() / 30.0).max(0.0))
}

/// The paper's n_w at a fibre angle from 0° to 180°.
pub fn peak_position(fibre_angle_deg: f64) -> f64 {
    tested_angle_weights(fibre_angle_deg).iter().zip(PEAK_POSITIONS).map(|(w, n)| w * n).sum()
}

/// Rates are normal to the surface, in µm per any unit of cutting.
#[derive(Clone, Copy, Debug)]
pub struct Distribution {
    /// Where the points A to D lie along the surface.
    pub contact: Contact,
    /// Along the surface, as the contact points are.
    pub peak_um: f64,
    /// At the foremost point, where the rake face's line meets the nose's parabola.
    pub rate_at_b: f64,
    /// Where the nose's two parabolas meet.
    pub rate_at_peak: f64,
    /// At the lowest point, where the nose's parabola meets the flank's line.
    pub rate_at_c: f64,
}

impl Distribution {
    /// From the mean rates on the rake face, the nose and the flank (Eqs 4, 20, 22 and 24).
    ///
    /// Where the nose's mean is too low to be met between the rates at B and C, the "peak" is zero.
    pub fn new(contact: Contact, peak_position: f64, [rake, nose, flank]: [f64; 3]) -> Self {
        let (rate_at_b, rate_at_c) = (2.0 * rake, 2.0 * flank);
        let at_ends = rate_at_b * peak_position + rate_at_c * (1.0 - peak_position);
        Self {
            contact,
            peak_um: contact.b + peak_position * (contact.c - contact.b),
            rate_at_b,
            rate_at_peak: (1.5 * nose - 0.5 * at_ends).max(0.0),
            rate_at_c,
        }
    }

    /// The section lost on the rake face, the nose and the flank, in µm² per unit of cutting.
    pub fn area_rates(&self) -> [f64; 3] {
        let [rake, nose, flank] = self.contact.lengths_um();
        let at_ends = self.rate_at_b * (self.peak_um - self.contact.b)
            + self.rate_at_c * (self.contact.c - self.peak_um);
        [
            rake * self.rate_at_b / 2.0,
            (2.0 * nose * self.rate_at_peak + at_ends) / 3.0,
            flank * self.rate_at_c / 2.0,
        ]
    }

    /// The section lost over the whole contact, in µm² per unit of cutting.
    pub fn area_rate(&self) -> f64 {
        self.area_rates().iter().sum()
    }

    /// The amount of cutting that moves the surface by at most this depth.
    pub fn cutting_for(&self, depth_um: f64) -> f64 {
        depth_um / self.rate_at_peak.max(self.rate_at_b).max(self.rate_at_c)
    }
}

impl Survey<'_> {
    /// `[length from A, rate]` at the contact points, the peak and the stations between them.
    pub fn rate_curve(&self, distribution: &Distribution, lane: usize) -> Vec<[f64; 2]> {
        let Contact { a, b, c, d } = distribution.contact;
        let stations = self.stations.iter().map(|station| f64::from(station.arc[lane]));
        let mut arcs: Vec<f64> = stations.filter(|arc| (a..d).contains(arc)).collect();
        arcs.extend([a, b, distribution.peak_um, c, d]);
        arcs.sort_by(f64::total_cmp);
        let curve = Curve::new(&[*distribution; LANES]);
        let rate = |arc: f64| {
            let arc = [arc as f32; LANES];
            dispatch!(self.wedges.instructions, simd => curve.rate(simd, arc).to_array()[0])
        };
        arcs.into_iter().map(|arc| [arc - a, rate(arc).into()]).collect()
    }
}

/// The distributions of all lanes, ready to evaluate.
pub(super) struct Curve {
    a: Lanes,
    b: Lanes,
    peak: Lanes,
    c: Lanes,
    d: Lanes,
    rake_slope: Lanes,
    bend_before_peak: Lanes,
    rate_at_peak: Lanes,
    bend_after_peak: Lanes,
    flank_slope: Lanes,
}

impl Curve {
    /// Eqs 9 to 11.
    pub fn new(each: &[Distribution; LANES]) -> Self {
        let bend = |of: &Distribution, rate: f64, arc: f64| {
            (rate - of.rate_at_peak) / (arc - of.peak_um).powi(2)
        };
        Self {
            a: lanes(each, |of| of.contact.a),
            b: lanes(each, |of| of.contact.b),
            peak: lanes(each, |of| of.peak_um),
            c: lanes(each, |of| of.contact.c),
            d: lanes(each, |of| of.contact.d),
            rake_slope: lanes(each, |of| of.rate_at_b / (of.contact.b - of.contact.a)),
            bend_before_peak: lanes(each, |of| bend(of, of.rate_at_b, of.contact.b)),
            rate_at_peak: lanes(each, |of| of.rate_at_peak),
            bend_after_peak: lanes(each, |of| bend(of, of.rate_at_c, of.contact.c)),
            flank_slope: lanes(each, |of| of.rate_at_c / (of.contact.c - of.contact.d)),
        }
    }

    /// Eq 12, and zero outside the contact.
    #[inline(always)]
    pub fn rate<S: Simd>(&self, simd: S, arc: Lanes) -> f32x8<S> {
        let arc = f32x8::load_array(simd, arc);
        let past_peak = arc - f32x8::load_array(simd, self.peak);
        let bend = past_peak.simd_lt(0.0).select(
            f32x8::load_array(simd, self.bend_before_peak),
            f32x8::load_array(simd, self.bend_after_peak),
        );
        let rake =
            (arc - f32x8::load_array(simd, self.a)) * f32x8::load_array(simd, self.rake_slope);
        let nose = bend * past_peak * past_peak + f32x8::load_array(simd, self.rate_at_peak);
        let flank =
            (arc - f32x8::load_array(simd, self.d)) * f32x8::load_array(simd, self.flank_slope);
        arc.simd_lt(self.b).select(rake, arc.simd_lt(self.c).select(nose, flank)).max(0.0)
    }
}
