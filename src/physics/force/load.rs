//! Thrust and torque, by the part of the drill that carries them.

/// A part of the drill whose load is counted separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The chisel edge, where it cuts.
    Chisel,
    /// The chisel edge, where it presses in as a wedge.
    Extrusion,
    /// The lips; on a double-angle drill, their inner edges.
    Primary,
    /// The outer edges of a double-angle drill.
    Secondary,
    /// The edges behind the outer corners, which rub on the wall.
    Margin,
    /// The worn flanks.
    Rubbing,
}

impl Part {
    const COUNT: usize = Self::Rubbing as usize + 1;
}

/// The thrust in N and the torque in N·m at one depth, for each [`Part`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Load {
    thrust_n: [f64; Part::COUNT],
    torque_nm: [f64; Part::COUNT],
}

impl Load {
    /// Puts more load on one part.
    pub(super) fn add(&mut self, part: Part, thrust_n: f64, torque_nm: f64) {
        self.thrust_n[part as usize] += thrust_n;
        self.torque_nm[part as usize] += torque_nm;
    }

    /// The force along the axis, over all parts.
    pub fn thrust_n(&self) -> f64 {
        self.thrust_n.iter().sum()
    }

    /// The moment about the axis, over all parts, N·m.
    pub fn torque_nm(&self) -> f64 {
        self.torque_nm.iter().sum()
    }

    /// One part's force along the axis.
    pub fn thrust_of_n(&self, part: Part) -> f64 {
        self.thrust_n[part as usize]
    }

    /// One part's moment about the axis, N·m.
    pub fn torque_of_nm(&self, part: Part) -> f64 {
        self.torque_nm[part as usize]
    }

    /// The thrust at the centre, from cutting and extrusion.
    pub fn chisel_n(&self) -> f64 {
        self.thrust_of_n(Part::Chisel) + self.thrust_of_n(Part::Extrusion)
    }

    /// The chisel edge's share γ of the thrust; zero if there is no thrust.
    pub fn chisel_share(&self) -> f64 {
        self.chisel_n() / self.thrust_n().max(f64::MIN_POSITIVE)
    }

    /// The thrust along the lips, rubbing included.
    pub fn lips_n(&self) -> f64 {
        [Part::Primary, Part::Secondary, Part::Rubbing]
            .map(|part| self.thrust_of_n(part))
            .iter()
            .sum()
    }
}

impl std::iter::Sum for Load {
    fn sum<I: Iterator<Item = Self>>(loads: I) -> Self {
        loads.fold(Self::default(), |sum, load| Self {
            thrust_n: std::array::from_fn(|part| sum.thrust_n[part] + load.thrust_n[part]),
            torque_nm: std::array::from_fn(|part| sum.torque_nm[part] + load.torque_nm[part]),
        })
    }
}
