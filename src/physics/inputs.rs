//! Which inputs each model reads, so that an answer can name those that it ignored.

use super::{
    Cut, Warning, delamination, drill::Drill, force::ForceModel, laminate::Weave,
    process::ROOM_TEMPERATURE_C, wear,
};

/// The models behind one answer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Readers<'a> {
    /// The wear model, if the answer wears the edge.
    pub wear: Option<wear::Model>,
    /// The force model, if the answer has a thrust or a torque.
    pub force: Option<ForceModel>,
    /// Whether the request chose it, and not the fibre.
    pub force_is_chosen: bool,
    /// Those that give a critical thrust.
    pub exit: &'a [delamination::Model],
    /// Whether the answer asks if the exit holds, though a solid support may leave nothing to model.
    pub asks_exit: bool,
    /// Whether a punch test stands in for the toughness.
    pub has_punch_test: bool,
    /// Whether the answer follows the drill through the stack, in time.
    pub has_cycle: bool,
    /// Whether it counts fibres ply by ply.
    pub lists_plies: bool,
}

impl Readers<'static> {
    /// Those of a forecast, with or without a limit on delamination.
    pub fn of_forecast(model: wear::Model, cut: &Cut, limits_exit: bool) -> Self {
        let checks_exit = limits_exit && !cut.has_solid_exit();
        Self {
            wear: Some(model),
            force: Some(ForceModel::default_for(cut)),
            exit: if checks_exit { &[delamination::Model::HeldLoad] } else { &[] },
            asks_exit: limits_exit,
            ..Self::default()
        }
    }
}

impl Readers<'_> {
    /// The paths of a setup's inputs that move none of the answer's figures. One may still bring a
    /// warning or a wider band, where it leaves the range that a model was checked on.
    pub fn unused(&self, cut: &Cut) -> Vec<&'static str> {
        let (wear, force, exit) =
            (self.wear.is_some(), self.force.is_some(), !self.exit.is_empty());
        let [profile, unit_cell] =
            [wear::Model::Profile, wear::Model::UnitCell].map(|model| self.wear == Some(model));
        let force_is = |model| self.force == Some(model);
        let general = force_is(ForceModel::General);
        let (oblique, extrusion) = (self.reads_helix(), force_is(ForceModel::ChiselExtrusion));
        let is_tape = cut.laminate.material.weave == Weave::Tape;
        let ply = exit || wear && is_tape;
        let toughness = exit && !self.has_punch_test;
        let sliding = toughness && self.exit.iter().any(|model| model.mixes_modes());
        let expands = self.stores_heat() && cut.process.temperature_c != ROOM_TEMPERATURE_C;
        // These reach the plies' stiffness too, by the rules of mixtures.
        let constituent = wear || exit;
        let inputs = [
            ("drill.diameter_mm", force || wear),
            ("drill.material.wear_resistance", profile),
            ("drill.material.modulus_gpa", unit_cell || extrusion),
            ("drill.material.poisson_ratio", unit_cell || extrusion),
            ("drill.flutes", force || wear),
            ("drill.point_angle_deg", force),
            ("drill.secondary_point_angle_deg", force),
            ("drill.primary_edge_length_mm", force),
            ("drill.helix_angle_deg", oblique),
            ("drill.web_thickness_mm", force),
            ("drill.chisel_angle_deg", force),
            ("drill.rake_angle_deg", wear || general || force_is(ForceModel::Shaw)),
            ("drill.clearance_angle_deg", wear),
            ("drill.edge_radius_um", wear || general),
            ("drill.coating_thickness_um", profile),
            ("laminate.material.fibre", force && (wear || !self.force_is_chosen)),
            ("laminate.material.weave", wear || exit),
            ("laminate.material.e1_gpa", ply),
            ("laminate.material.e2_gpa", ply),
            ("laminate.material.g12_gpa", ply),
            ("laminate.material.nu12", ply),
            ("laminate.material.g1c_j_per_m2", toughness),
            ("laminate.material.g2c_j_per_m2", sliding),
            ("laminate.material.alpha1_ppm_per_k", expands),
            ("laminate.material.alpha2_ppm_per_k", expands),
            ("laminate.material.glass_transition_c", unit_cell),
            ("laminate.material.fibre_fraction", constituent),
            ("laminate.material.fibre_diameter_um", wear),
            ("laminate.material.fibre_modulus_gpa", constituent),
            ("laminate.material.fibre_transverse_modulus_gpa", constituent),
            ("laminate.material.fibre_strength_gpa", wear),
            ("laminate.material.matrix_modulus_gpa", constituent),
            ("laminate.material.bond_strength_mpa", wear),
            ("laminate.material.friction", wear),
            ("laminate.layup", exit || self.lists_plies),
            ("laminate.ply_thickness_mm", exit || self.lists_plies),
            ("laminate.metal", wear || exit || self.has_cycle),
            ("laminate.backing", self.asks_exit),
            ("process.spindle_rpm", self.has_cycle || oblique),
            ("process.feed_mm_per_rev", force || wear),
            ("process.pilot_diameter_mm", force),
            ("process.temperature_c", self.reads_temperature()),
        ];
        inputs.into_iter().filter(|(_, is_read)| !is_read).map(|(path, _)| path).collect()
    }

    /// On the two inputs that a user would most expect to count, once they leave their defaults.
    pub fn warnings(&self, Cut { drill, laminate, process }: &Cut) -> Vec<Warning> {
        let default = Drill::new(drill.diameter_mm, drill.material.kind);
        let helix = (!self.reads_helix() && drill.helix_angle_deg != default.helix_angle_deg).then(|| {
            let text = "The helix_angle_deg is not used: only the force model for aramid reads it. \
                        In carbon fibre the flute's slope follows from rake_angle_deg.";
            Warning::new("input_ignored", text)
        });
        let temperature_c = process.temperature_c;
        let is_ignored = !self.reads_temperature() && temperature_c != ROOM_TEMPERATURE_C;
        let temperature = is_ignored.then(|| {
            let text = "The temperature_c is not used for wear or thrust: measured drills wore alike \
                        from 172 to 245 °C.";
            Warning::new("input_ignored", text)
        });
        [helix, temperature, laminate.material.heat_warning(temperature_c)]
            .into_iter()
            .flatten()
            .collect()
    }

    fn stores_heat(&self) -> bool {
        self.exit.iter().any(|model| model.stores_heat())
    }

    fn reads_temperature(&self) -> bool {
        self.wear == Some(wear::Model::UnitCell) || self.stores_heat()
    }

    fn reads_helix(&self) -> bool {
        matches!(self.force, Some(ForceModel::ChiselExtrusion | ForceModel::ChiselCutting))
    }
}
