//! Classical lamination theory (Fattahi 2021, Appendix D), in N and mm.

use super::{Laminate, Material, Weave};

/// Symmetric, with rows and columns in the order x, y, xy; shear is engineering strain.
pub type Matrix = [[f64; 3]; 3];

/// Materials give their moduli in GPa, and the plate's equations work in N and mm.
pub const MPA_PER_GPA: f64 = 1000.0;

/// A fabric has fibres both ways, so constants whose E2 / E1 is lower than this can only be those
/// of its tows, as in Fattahi's Table 4-1. Our assumption.
const LEAST_FABRIC_BALANCE: f64 = 0.25;

/// Terms this far below a matrix's natural size are rounding, and are given as zero.
const ROUNDING: f64 = 1e-11;

/// The first ply lies at z = −h/2.
#[derive(Clone, Debug, PartialEq)]
pub struct Stiffness {
    /// Stretching, N/mm.
    pub a: Matrix,
    /// Coupling of stretching and bending, N.
    pub b: Matrix,
    /// Bending, N·mm.
    pub d: Matrix,
}

impl Material {
    /// Whether this is a fabric that was given by the constants of its tows.
    fn is_given_by_tow(&self) -> bool {
        self.weave == Weave::Woven && self.e2_gpa < LEAST_FABRIC_BALANCE * self.e1_gpa
    }

    /// A sentence, if a fabric's constants were taken for those of its tows.
    pub fn tow_warning(&self) -> Option<String> {
        self.is_given_by_tow().then(|| {
            "The material is woven, but e2_gpa is far below e1_gpa, so its constants were taken as \
             those of its tows, laid equally both ways."
                .into()
        })
    }

    /// The plane-stress stiffness Q of a ply in its own axes, MPa.
    pub fn ply_stiffness(&self) -> Matrix {
        let nu21 = self.nu12 * self.e2_gpa / self.e1_gpa;
        let [mut q11, mut q22] =
            [self.e1_gpa, self.e2_gpa].map(|e| MPA_PER_GPA * e / (1.0 - self.nu12 * nu21));
        let q12 = self.nu12 * q22;
        if self.is_given_by_tow() {
            // Equal warp and fill under one strain (Eqs 57 to 59), without crimp.
            q11 = q11.midpoint(q22);
            q22 = q11;
        }
        [[q11, q12, 0.0], [q12, q22, 0.0], [0.0, 0.0, MPA_PER_GPA * self.g12_gpa]]
    }
}

impl Laminate {
    /// The A, B and D matrices of all the plies, about the laminate's middle.
    pub fn stiffness(&self) -> Stiffness {
        let q = self.material.ply_stiffness();
        let mut stack = Stack::default();
        for angle_deg in self.angles_deg() {
            stack.add(&rotated(&q, angle_deg), self.ply_thickness_mm());
        }
        stack.about_middle()
    }

    /// The stiffness of the last ply, the last two, and so on up to all of them, each
    /// about its own middle and in the axes of the last ply.
    pub fn exit_stiffness(&self) -> Vec<Stiffness> {
        let q = self.material.ply_stiffness();
        let angles_deg = self.angles_deg();
        let exit_deg = angles_deg.last().copied().unwrap_or_default();
        let mut stack = Stack::default();
        let with_next_ply = |angle_deg: &f64| {
            stack.add(&rotated(&q, angle_deg - exit_deg), self.ply_thickness_mm());
            stack.about_middle()
        };
        angles_deg.iter().rev().map(with_next_ply).collect()
    }
}

impl Stiffness {
    /// D − B·A⁻¹·B, N·mm: the bending stiffness of a plate that is free to stretch as it bends.
    pub fn reduced_bending(&self) -> Matrix {
        let Self { a, b, d } = self;
        let cofactor = |i: usize, j: usize| {
            let ([i1, i2], [j1, j2]) =
                ([1, 2].map(|on| (i + on) % 3), [1, 2].map(|on| (j + on) % 3));
            a[i1][j1] * a[i2][j2] - a[i1][j2] * a[i2][j1]
        };
        let determinant: f64 = (0..3).map(|j| a[0][j] * cofactor(0, j)).sum();
        let inverse = matrix(|i, j| cofactor(i, j) / determinant);
        let relief = product(b, &product(&inverse, b));
        matrix(|i, j| d[i][j] - relief[i][j])
    }

    /// Ex, Ey and Gxy in GPa, then νxy, of a laminate that is held flat.
    pub fn in_plane_constants(&self, thickness_mm: f64) -> [f64; 4] {
        let [[a11, a12, a16], [_, a22, a26], [_, _, a66]] = self.a;
        let [c11, c22, c66] = [a22 * a66 - a26 * a26, a11 * a66 - a16 * a16, a11 * a22 - a12 * a12];
        let c12 = a16 * a26 - a12 * a66;
        let determinant = a11 * c11 + a12 * c12 + a16 * (a12 * a26 - a22 * a16);
        let [ex, ey, gxy] = [c11, c22, c66].map(|c| determinant / c / thickness_mm / MPA_PER_GPA);
        [ex, ey, gxy, -c12 / c11]
    }
}

/// The integrals of Q, Q·z and Q·z² from the first face, so that adding a ply costs the same
/// however many there are.
#[derive(Default)]
struct Stack {
    thickness_mm: f64,
    moments: [Matrix; 3],
}

impl Stack {
    fn add(&mut self, q: &Matrix, ply_mm: f64) {
        let z = self.thickness_mm + ply_mm / 2.0;
        let weights = [ply_mm, ply_mm * z, ply_mm * (z * z + ply_mm * ply_mm / 12.0)];
        for (moment, weight) in self.moments.iter_mut().zip(weights) {
            *moment = matrix(|i, j| moment[i][j] + weight * q[i][j]);
        }
        self.thickness_mm += ply_mm;
    }

    fn about_middle(&self) -> Stiffness {
        let [m0, m1, m2] = &self.moments;
        let z = self.thickness_mm / 2.0;
        let size = m0[0][0] + m0[1][1];
        let tidy = |term: f64, size: f64| if term.abs() < ROUNDING * size { 0.0 } else { term };
        Stiffness {
            a: matrix(|i, j| tidy(m0[i][j], size)),
            b: matrix(|i, j| tidy(m1[i][j] - z * m0[i][j], size * z)),
            d: matrix(|i, j| tidy(m2[i][j] - 2.0 * z * m1[i][j] + z * z * m0[i][j], size * z * z)),
        }
    }
}

fn matrix(term: impl Fn(usize, usize) -> f64) -> Matrix {
    std::array::from_fn(|i| std::array::from_fn(|j| term(i, j)))
}

fn product(left: &Matrix, right: &Matrix) -> Matrix {
    matrix(|i, j| (0..3).map(|k| left[i][k] * right[k][j]).sum())
}

/// The stiffness of a ply whose fibres lie at this angle from x towards y.
fn rotated(q: &Matrix, angle_deg: f64) -> Matrix {
    let [[q11, q12, _], [_, q22, _], [_, _, q66]] = *q;
    let (s, c) = angle_deg.to_radians().sin_cos();
    let (c4, s4, s2c2) = (c.powi(4), s.powi(4), (s * c).powi(2));
    let (along, across) = (q11 - q12 - 2.0 * q66, q22 - q12 - 2.0 * q66);
    let r11 = q11 * c4 + q22 * s4 + 2.0 * (q12 + 2.0 * q66) * s2c2;
    let r22 = q11 * s4 + q22 * c4 + 2.0 * (q12 + 2.0 * q66) * s2c2;
    let r12 = (q11 + q22 - 4.0 * q66) * s2c2 + q12 * (c4 + s4);
    let r66 = (q11 + q22 - 2.0 * q12 - 2.0 * q66) * s2c2 + q66 * (c4 + s4);
    let r16 = s * c * (along * c * c - across * s * s);
    let r26 = s * c * (along * s * s - across * c * c);
    [[r11, r12, r16], [r12, r22, r26], [r16, r26, r66]]
}

#[cfg(test)]
mod tests {
    use super::{
        super::{catalog, layup},
        *,
    };

    fn laminate(notation: &str) -> Laminate {
        let angles = layup::parse(notation).unwrap();
        let material = Material {
            e1_gpa: 181.0,
            e2_gpa: 10.3,
            g12_gpa: 7.17,
            nu12: 0.28,
            ..catalog::default_material()
        };
        Laminate::new(material, 0.125 * angles.len() as f64, Some(angles))
    }

    #[track_caller]
    fn assert_close(ours: &Matrix, expected: &Matrix, share: f64) {
        let size = expected.as_flattened().iter().fold(0.0, |most, term| term.abs().max(most));
        for (a, b) in ours.as_flattened().iter().zip(expected.as_flattened()) {
            assert!((a - b).abs() <= share * size, "{ours:?} is not {expected:?}");
        }
    }

    #[test]
    fn a_turned_ply_stores_the_energy_of_the_turned_strain() {
        let q = laminate("0").material.ply_stiffness();
        let by_hand = [[181_811.0, 2896.9, 0.0], [2896.9, 10_346.2, 0.0], [0.0, 0.0, 7170.0]];
        assert_close(&q, &by_hand, 1e-5);
        for angle_deg in [-60.0_f64, 17.0, 45.0, 135.0] {
            let (s, c) = angle_deg.to_radians().sin_cos();
            let t = [
                [c * c, s * s, s * c],
                [s * s, c * c, -s * c],
                [-2.0 * s * c, 2.0 * s * c, c * c - s * s],
            ];
            let expected =
                matrix(|i, j| (0..9).map(|k| t[k / 3][i] * q[k / 3][k % 3] * t[k % 3][j]).sum());
            assert_close(&rotated(&q, angle_deg), &expected, 1e-12);
        }
    }

    #[test]
    fn the_first_ply_lies_below_the_middle() {
        let Stiffness { a, b, d } = laminate("[0/90]").stiffness();
        let b11 = (10_346.2 - 181_811.0) * 0.125 * 0.125 / 2.0;
        assert_close(&b, &[[b11, 0.0, 0.0], [0.0, -b11, 0.0], [0.0; 3]], 1e-5);
        assert_close(&d, &matrix(|i, j| a[i][j] * 0.25 * 0.25 / 12.0), 1e-12);
    }

    #[test]
    fn a_symmetric_quasi_isotropic_laminate_is_uncoupled_and_isotropic_in_its_plane() {
        for notation in ["[0/±45/90]s", "[0/±60]333s"] {
            let laminate = laminate(notation);
            let stiffness = laminate.stiffness();
            assert_eq!(stiffness.b, Matrix::default());
            assert_eq!(stiffness.a[0][2], 0.0);
            let [ex, ey, gxy, nuxy] = stiffness.in_plane_constants(laminate.thickness_mm);
            assert!((ex - 69.68).abs() < 0.01 && (ex - ey).abs() < 1e-6, "{ex} {ey}");
            assert!((gxy - ex / (2.0 + 2.0 * nuxy)).abs() < 1e-6);
        }
    }

    #[test]
    fn an_off_axis_ply_has_the_modulus_of_its_turned_compliance() {
        let [ex, ..] = laminate("30").stiffness().in_plane_constants(0.125);
        let expected = 16.0 / (9.0 / 181.0 + 3.0 * (1.0 / 7.17 - 2.0 * 0.28 / 181.0) + 1.0 / 10.3);
        assert!((ex / expected - 1.0).abs() < 1e-9);
    }

    #[test]
    fn the_exit_plies_bend_as_a_laminate_of_their_own() {
        let bending = laminate("[10/20/75/-15/30]").exit_stiffness();
        assert_eq!(bending.len(), 5);
        assert_close(&bending[2].d, &laminate("[45/-45/0]").stiffness().d, 1e-12);
    }

    #[test]
    fn a_cross_ply_pair_bends_about_its_own_neutral_axis() {
        let mut pair = laminate("[0/90]");
        pair.material.nu12 = 0.0;
        // Two strips of 0.125 mm, as one beam.
        let (stiff, soft) = (181_000.0, 10_300.0);
        let beam = 0.125_f64.powi(3) * ((stiff + soft) / 12.0 + stiff * soft / (stiff + soft));
        assert!((pair.stiffness().reduced_bending()[0][0] / beam - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_fabric_given_by_its_tows_stretches_as_a_cross_ply() {
        let mut fabric = laminate("[30/30]");
        fabric.material.weave = Weave::Woven;
        assert_close(&fabric.stiffness().a, &laminate("[30/120]").stiffness().a, 1e-12);
        assert_eq!(fabric.stiffness().b, Matrix::default());

        (fabric.material.e1_gpa, fabric.material.e2_gpa) = (70.0, 60.0);
        let q = fabric.material.ply_stiffness();
        assert!((q[0][0] / q[1][1] - 70.0 / 60.0).abs() < 1e-12);
    }
}
