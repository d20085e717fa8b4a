//! How a drill's lips wear: one interface over the wear models.

mod measures;
pub mod orthogonal;
pub mod profile;
pub mod stack;
pub mod unit_cell;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::measures::{EdgeWear, Measures, Rubbing, Section};
use super::{
    Cut, Unsolvable, Warning,
    force::{ForceModel, Forces},
    inputs::Readers,
};

/// No path ends before this many holes.
const PATH_HOLES: f64 = 1e12;

/// The standard deviation of the logarithm of a new drill's thrust. Fits to the published thrusts
/// are about 10% off on average, and the mean error of a normal spread is 0.8 standard deviations.
const THRUST_SIGMA: f64 = 0.12;
/// The same, outside the range that the force model was checked on. Our assumption.
const UNCHECKED_THRUST_SIGMA: f64 = 0.25;

/// The wear model: `profile` is the default and the one to plan with; `unit_cell` reproduces a
/// published model that overestimates wear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Model {
    /// A free-form section on eight segments of the lip, fitted to measured wear.
    #[default]
    Profile,
    /// The thesis's fibre-by-fibre model, whose nose stays a circle.
    UnitCell,
}

impl Model {
    /// Raised whenever any model's results change, and for both alike, as the force and the exit are
    /// shared. Tools that were stored under another are forecast again before the service starts.
    pub fn version(self) -> u32 {
        match self {
            Self::Profile | Self::UnitCell => 2,
        }
    }

    /// On an edge that has drilled this deep in all, and worn this far.
    pub fn wear_warnings(
        self,
        depth_mm: f64,
        flank_wear_um: f64,
        coating_is_gone: bool,
    ) -> Vec<Warning> {
        match self {
            Self::Profile => profile::Profile::wear_warnings(flank_wear_um, coating_is_gone),
            Self::UnitCell => unit_cell::UnitCell::wear_warning(depth_mm).into_iter().collect(),
        }
    }
}

/// The worn state of a drill's lips, which is all that a model needs to carry on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Lip {
    /// The worn shape of each segment.
    Profile(Box<profile::Lip>),
    /// One circular nose, and the depth that it has drilled.
    UnitCell(unit_cell::Lip),
}

/// A wear model, prepared for one cut.
///
/// Its methods take any lip of the same model and drill, whatever laminate and process wore it.
/// A lip of another model counts as new.
#[derive(Clone, Debug)]
pub struct Wear {
    solver: Solver,
    new_drill_thrust_n: f64,
    force_warnings: Vec<String>,
    /// On the layup, the stack, and inputs that are ignored.
    setup_warnings: Vec<Warning>,
    stack_sigma: f64,
}

#[derive(Clone, Debug)]
enum Solver {
    Profile(Box<profile::Profile>),
    UnitCell(Box<unit_cell::UnitCell>),
}

impl Wear {
    /// Does the work that depends on the cut alone. Fails if `unit_cell` cannot break the fibres.
    pub fn new(model: Model, cut: &Cut) -> Result<Self, Unsolvable> {
        let solver = match model {
            Model::Profile => Solver::Profile(Box::new(profile::Profile::new(cut))),
            Model::UnitCell => Solver::UnitCell(Box::new(unit_cell::UnitCell::new(
                cut,
                unit_cell::Options::default(),
            )?)),
        };
        Ok(Self {
            solver,
            new_drill_thrust_n: Forces::new(cut).peak().thrust_n(),
            force_warnings: ForceModel::default_for(cut).warnings(cut),
            setup_warnings: (cut.laminate.layup_warning().into_iter())
                .chain(stack::warnings(cut))
                .chain(Readers::of_forecast(model, cut, false).warnings(cut))
                .collect(),
            stack_sigma: stack::rate_sigma(cut),
        })
    }

    /// A lip that has drilled nothing.
    pub fn new_lip(&self) -> Lip {
        match &self.solver {
            Solver::Profile(model) => Lip::Profile(Box::new(model.new_lip())),
            Solver::UnitCell(model) => Lip::UnitCell(model.new_lip()),
        }
    }

    /// Wears the lip by this many holes. Any split into batches gives the same lip.
    pub fn drill(&self, lip: &mut Lip, holes: f64) {
        match (&self.solver, lip) {
            (Solver::Profile(model), Lip::Profile(lip)) => model.drill(lip, holes),
            (Solver::UnitCell(model), Lip::UnitCell(lip)) => model.drill(lip, holes),
            (_, lip) => {
                *lip = self.new_lip();
                self.drill(lip, holes);
            }
        }
    }

    /// The lip's wear, with the thrust and torque that it gives under this cut.
    pub fn measures(&self, lip: &Lip) -> Measures {
        match (&self.solver, lip) {
            (Solver::Profile(model), Lip::Profile(lip)) => model.measures(lip),
            (Solver::UnitCell(model), Lip::UnitCell(lip)) => model.measures(lip),
            _ => self.measures(&self.new_lip()),
        }
    }

    /// The peak of a hole before any wear, by the default force model.
    pub fn new_drill_thrust_n(&self) -> f64 {
        self.new_drill_thrust_n
    }

    /// The edge's outline at each radius that the model follows, from the chisel corner outward.
    pub fn sections(&self, lip: &Lip) -> Vec<Section> {
        match (&self.solver, lip) {
            (Solver::Profile(model), Lip::Profile(lip)) => model.sections(lip),
            (Solver::UnitCell(model), Lip::UnitCell(lip)) => model.sections(lip),
            _ => self.sections(&self.new_lip()),
        }
    }

    /// The measures now and at ever more holes from now, close enough to interpolate in a line.
    /// Lazy, and finite: it ends only after 10¹² holes.
    pub fn path(&self, lip: &Lip) -> Box<dyn Iterator<Item = (f64, Measures)> + '_> {
        match (&self.solver, lip) {
            (Solver::Profile(model), Lip::Profile(lip)) => Box::new(model.path(lip)),
            (Solver::UnitCell(model), Lip::UnitCell(lip)) => Box::new(model.path(lip)),
            _ => self.path(&self.new_lip()),
        }
    }

    /// Where this cut lies outside what the models were checked on.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = match &self.solver {
            Solver::Profile(model) => model.warnings(),
            Solver::UnitCell(model) => model.warnings(),
        };
        let of_force = self.force_warnings.iter();
        warnings.extend(of_force.map(|text| Warning::new("force_model_range", text)));
        warnings.extend(self.setup_warnings.iter().cloned());
        warnings
    }

    /// The standard deviation of the logarithm of the wear rate.
    pub fn rate_sigma(&self) -> f64 {
        let in_laminate = match &self.solver {
            Solver::Profile(model) => model.rate_sigma(),
            Solver::UnitCell(model) => model.rate_sigma(),
        };
        in_laminate.hypot(self.stack_sigma)
    }

    /// The standard deviation of the logarithm of the new drill's thrust.
    pub fn thrust_sigma(&self) -> f64 {
        if self.force_warnings.is_empty() { THRUST_SIGMA } else { UNCHECKED_THRUST_SIGMA }
    }
}
