//! Built-in materials, each with the source of its figures.

use super::{Fibre, Material, Weave};

/// One material of the catalogue, as `GET /v1/catalog` lists it.
pub struct Entry {
    /// What the material is, in a few words.
    pub description: &'static str,
    /// Which of its figures are published, and where, and which are our assumptions.
    pub source: &'static str,
    /// Its `base` is the entry's name.
    pub material: Material,
}

/// The laminate that the wear model was anchored on.
pub fn reference() -> Material {
    Material {
        base: "hmc150-se84lv".into(),
        fibre: Fibre::Carbon,
        weave: Weave::Tape,
        ply_thickness_mm: 0.16,
        e1_gpa: 187.43,
        e2_gpa: 6.39,
        g12_gpa: 4.31,
        nu12: 0.337,
        g1c_j_per_m2: 200.0,
        g2c_j_per_m2: 700.0,
        alpha1_ppm_per_k: -0.5,
        alpha2_ppm_per_k: 28.0,
        glass_transition_c: 140.0,
        fibre_fraction: 0.62,
        fibre_diameter_um: 7.0,
        fibre_modulus_gpa: 385.0,
        fibre_transverse_modulus_gpa: 15.0,
        fibre_strength_gpa: 4.9,
        matrix_modulus_gpa: 3.9,
        bond_strength_mpa: 50.0,
        friction: 0.25,
    }
}

/// The material of a laminate that names none.
pub fn default_material() -> Material {
    Material {
        base: "carbon-epoxy".into(),
        ply_thickness_mm: 0.18,
        e1_gpa: 150.0,
        e2_gpa: 9.0,
        g12_gpa: 5.0,
        nu12: 0.3,
        g1c_j_per_m2: 210.0,
        g2c_j_per_m2: 770.0,
        glass_transition_c: 180.0,
        fibre_fraction: 0.6,
        fibre_modulus_gpa: 250.0,
        ..reference()
    }
}

/// A tape of which the ply's constants are published: E1, E2, G12 in GPa and ν12, and the
/// toughness in opening and sliding in J/m².
fn tape(name: &str, ply_thickness_mm: f64, elastic: [f64; 4], toughness: [f64; 2]) -> Material {
    let [e1_gpa, e2_gpa, g12_gpa, nu12] = elastic;
    let [g1c_j_per_m2, g2c_j_per_m2] = toughness;
    let typical = default_material();
    let matrix_gpa = (1.0 - typical.fibre_fraction) * typical.matrix_modulus_gpa;
    Material {
        base: name.into(),
        ply_thickness_mm,
        e1_gpa,
        e2_gpa,
        g12_gpa,
        nu12,
        g1c_j_per_m2,
        g2c_j_per_m2,
        // The rule of mixtures, backwards.
        fibre_modulus_gpa: ((e1_gpa - matrix_gpa) / typical.fibre_fraction).round(),
        ..typical
    }
}

/// The source of a [`tape`]: what is published, then what is not.
macro_rules! tape_source {
    ($published:literal) => {
        concat!(
            $published,
            " The other figures are our assumptions: those of carbon-epoxy, and a fibre modulus \
             from E1 by the rule of mixtures."
        )
    };
}

/// The whole catalogue, with the default first.
pub fn entries() -> Vec<Entry> {
    vec![
        Entry {
            description: "A typical aerospace carbon-epoxy tape; the default",
            source: "Our assumption: stiffness and toughness near the middle of this catalogue's \
                     tapes; fibre diameter, strength and transverse modulus, matrix, bond and \
                     friction as hmc150-se84lv.",
            material: default_material(),
        },
        Entry {
            description: "A typical balanced carbon-epoxy fabric, plain or twill",
            source: "Our assumption: carbon-epoxy with half of its fibres each way, less some \
                     stiffness for crimp and with more toughness for the uneven interface.",
            material: Material {
                base: "carbon-epoxy-woven".into(),
                weave: Weave::Woven,
                ply_thickness_mm: 0.25,
                e1_gpa: 65.0,
                e2_gpa: 65.0,
                nu12: 0.05,
                g1c_j_per_m2: 400.0,
                g2c_j_per_m2: 1400.0,
                alpha1_ppm_per_k: 3.0,
                alpha2_ppm_per_k: 3.0,
                fibre_fraction: 0.55,
                ..default_material()
            },
        },
        Entry {
            description: "Gurit HMC150 SE84LV high-modulus carbon-epoxy tape",
            source: "Unit-cell wear thesis, Table 7.4; the glass transition is the highest that \
                     its chapter 9 gives for the resin, and the ply thickness follows from its \
                     count of fibre contacts. Toughness and expansion are our assumptions.",
            material: reference(),
        },
        Entry {
            description: "AS4/3501-6 standard-modulus carbon-epoxy tape",
            source: tape_source!(
                "Stiffness and toughness from the wrinklefe 1.4.0 library, which cites Soden et \
                 al. 1998 for the stiffness and nothing for the toughness."
            ),
            material: tape("as4-3501-6", 0.125, [126.0, 11.0, 6.6, 0.28], [200.0, 800.0]),
        },
        Entry {
            description: "IM7/8552 intermediate-modulus carbon-epoxy tape",
            source: tape_source!(
                "Stiffness, toughness, ply thickness and fibre fraction from NASA's CompDam_DGD, \
                 which cites Camanho, Maimí and Dávila 2007."
            ),
            material: Material {
                fibre_fraction: 0.591,
                ..tape("im7-8552", 0.131, [171.42, 9.08, 5.29, 0.32], [277.0, 788.0])
            },
        },
        Entry {
            description: "IM7/977-3 intermediate-modulus carbon-epoxy tape",
            source: tape_source!(
                "Stiffness from the tests of Saullo Castro's composites library; another public \
                 card has E1 164 GPa and G12 5.02 GPa."
            ),
            material: tape("im7-977-3", 0.13, [191.0, 9.94, 7.79, 0.35], [210.0, 770.0]),
        },
        Entry {
            description: "IMA/M21E intermediate-modulus carbon-epoxy tape",
            source: "Stiffness from the wrinklefe 1.4.0 library, which cites Calvo et al. 2023 and \
                     takes the toughness from T800S/M21. Fibre, matrix and fibre fraction from \
                     Seeholzer et al. 2022, Table 5 (IMA/M21). The other figures are our \
                     assumptions, as carbon-epoxy.",
            material: Material {
                fibre_fraction: 0.592,
                fibre_modulus_gpa: 297.0,
                matrix_modulus_gpa: 3.5,
                ..tape("ima-m21e", 0.18, [167.0, 9.5, 5.8, 0.21], [210.0, 770.0])
            },
        },
        Entry {
            description: "T300/914 standard-modulus carbon-epoxy tape",
            source: tape_source!(
                "Stiffness and toughness from the wrinklefe 1.4.0 library, which cites Soden et \
                 al. 1998 for the stiffness and nothing for the toughness. Ply thickness from \
                 Fattahi 2021, Table 2-1."
            ),
            material: tape("t300-914", 0.125, [138.0, 11.0, 5.5, 0.28], [150.0, 450.0]),
        },
        Entry {
            description: "T700GC/2510 standard-modulus carbon-epoxy tape",
            source: tape_source!(
                "Stiffness and toughness from the wrinklefe 1.4.0 library, which cites Tomblin et \
                 al. 2002 and Shams and Elhajjar 2015."
            ),
            material: Material {
                glass_transition_c: 140.0,
                ..tape("t700gc-2510", 0.15, [124.82, 8.405, 4.22, 0.309], [217.0, 586.0])
            },
        },
        Entry {
            description: "T800/923C intermediate-modulus carbon-epoxy tape",
            source: tape_source!(
                "Stiffness, ply thickness and fibre fraction from Fattahi 2021, Table 2-5."
            ),
            material: Material {
                fibre_fraction: 0.59,
                ..tape("t800-923c", 0.182, [150.31, 7.58, 3.93, 0.35], [210.0, 770.0])
            },
        },
        Entry {
            description: "T800S/M21 intermediate-modulus carbon-epoxy tape",
            source: tape_source!(
                "Stiffness and toughness from the wrinklefe 1.4.0 library, which cites Hexcel's \
                 M21 data sheet and Catalanotti et al. 2013."
            ),
            material: tape("t800s-m21", 0.18, [157.0, 8.5, 4.2, 0.35], [210.0, 770.0]),
        },
        Entry {
            description: "Plain-woven aramid-epoxy",
            source: "Weave, fibre fraction and ply thickness (15 plies in 4 mm) from the aramid \
                     chisel-extrusion paper, §3.1. The other figures are our assumptions, typical \
                     of para-aramid fabric.",
            material: Material {
                base: "aramid-epoxy".into(),
                fibre: Fibre::Aramid,
                weave: Weave::Woven,
                ply_thickness_mm: 0.267,
                e1_gpa: 33.0,
                e2_gpa: 33.0,
                g12_gpa: 2.0,
                nu12: 0.08,
                g1c_j_per_m2: 600.0,
                g2c_j_per_m2: 1500.0,
                alpha1_ppm_per_k: 3.0,
                alpha2_ppm_per_k: 3.0,
                fibre_fraction: 0.6,
                fibre_diameter_um: 12.0,
                fibre_modulus_gpa: 120.0,
                fibre_transverse_modulus_gpa: 5.0,
                fibre_strength_gpa: 3.0,
                bond_strength_mpa: 30.0,
                ..default_material()
            },
        },
    ]
}

/// The entry of this name, in any case, with any punctuation, and with the resin first or last.
pub fn find(name: &str) -> Option<Material> {
    let wanted = squeezed(name);
    entries().into_iter().map(|entry| entry.material).find(|material| {
        let (fibre, resin) = material.base.split_once('-').unwrap_or((&material.base, ""));
        let (fibre, resin) = (squeezed(fibre), squeezed(resin));
        wanted == format!("{fibre}{resin}") || wanted == format!("{resin}{fibre}")
    })
}

fn squeezed(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_is_possible_and_found_under_its_own_name() {
        for Entry { material, .. } in entries() {
            assert_eq!(material.check(), Ok(()), "{}", material.base);
            assert_eq!(find(&material.base), Some(material));
        }
    }

    #[test]
    fn names_are_found_as_data_sheets_write_them() {
        for (typed, name) in [
            ("IM7/8552", "im7-8552"),
            (" im7 _ 8552 ", "im7-8552"),
            ("AS4/3501–6", "as4-3501-6"),
            ("M21E/IMA", "ima-m21e"),
            ("HMC150 SE84LV", "hmc150-se84lv"),
        ] {
            assert_eq!(find(typed).unwrap().base, name);
        }
        assert_eq!(find("im7"), None);
        assert_eq!(find(""), None);
    }
}
