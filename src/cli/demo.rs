//! A simulated shop, for `edgelife serve --demo`.
//!
//! Each drill wears as the model says, but at a rate of its own that the service is not told. The
//! service sees only what a real shop would send: hole reports and noisy readings.

use std::time::Duration;

use serde_json::{Value, json};

use crate::{
    api::{
        App, Problem,
        predictions::Prediction,
        read,
        tools::{
            self, Sender,
            lifecycle::{Regrind, Retirement},
            register::{self, ToolSetup},
            reports::{HoleReport, MeasurementReport},
        },
    },
    life::{Quantity, Values},
    physics::wear::{Measures, Wear},
    store::{Author, Submission},
    tool::Reason,
};

/// Between two parts, over the whole shop.
const PACE: Duration = Duration::from_secs(2);
const PARTS_A_LIFE: u64 = 24;
const PARTS_BETWEEN_READINGS: u64 = 4;
/// Readings are off by up to this share, and a drill's life differs from its family's by this one.
const READING_ERROR: f64 = 0.03;
const LIFE_SPREAD: f64 = 0.14;

/// Like drills doing like work.
struct Family {
    prefix: &'static str,
    setup: Value,
    /// Its drills' mean life, over the model's.
    life_factor: f64,
    /// The drills that were measured to the end of their lives, and retired.
    worn_out: usize,
    /// How far through its life each drill in use is. Every other one is measured.
    ages: &'static [f64],
}

fn families() -> [Family; 4] {
    let setup = |family, cell, (diameter_mm, material), thickness_mm, spindle_rpm, limits| {
        json!({
            "family": family, "cell": cell, "limits": limits,
            "drill": {"diameter_mm": diameter_mm, "material": material},
            "laminate": {"material": "carbon-epoxy", "thickness_mm": thickness_mm},
            "process": {"spindle_rpm": spindle_rpm, "feed_mm_per_rev": 0.05},
        })
    };
    let skin = json!({"edge_radius_um": 45, "thrust_n": 240, "warn_holes": 15});
    let spar = json!({"flank_wear_um": 70, "warn_holes": 60});
    let frame = json!({"delamination": 1, "edge_radius_um": 60, "warn_holes": 30});
    let door = json!({"thrust_n": 150, "warn_holes": 100});
    [
        Family {
            prefix: "WS",
            setup: setup("wing-skin", "Wing cell", (6.35, "carbide"), 10, 3750, skin),
            life_factor: 1.3,
            worn_out: 6,
            ages: &[0.6, 0.3, 1.05, 0.88, 0.2],
        },
        Family {
            prefix: "SP",
            setup: setup("front-spar", "Wing cell", (7.94, "diamond_coated"), 16, 3000, spar),
            life_factor: 0.8,
            worn_out: 3,
            ages: &[0.92, 0.45, 0.7],
        },
        Family {
            prefix: "FR",
            setup: setup("fuselage-frame", "Fuselage cell", (6.35, "carbide"), 4, 3750, frame),
            life_factor: 1.0,
            worn_out: 3,
            ages: &[0.75, 0.5, 0.1],
        },
        Family {
            prefix: "DR",
            setup: setup("cargo-door", "Door cell", (4.83, "pcd"), 6, 5000, door),
            life_factor: 1.0,
            worn_out: 0,
            ages: &[0.05, 0.15],
        },
    ]
}

pub struct Floor {
    app: App,
    drills: Vec<Drill>,
}

impl Floor {
    /// Registers the drills and plays their past.
    pub async fn open(app: App) -> Result<Self, Problem> {
        let mut drills = Vec::new();
        for family in families() {
            let ages = std::iter::repeat_n(1.0, family.worn_out).chain(family.ages.iter().copied());
            for (index, age) in ages.enumerate() {
                let is_past = index < family.worn_out;
                let is_measured = is_past || (index - family.worn_out).is_multiple_of(2);
                let mut drill = Drill::register(&app, &family, index, is_measured).await?;
                for _ in 0..(age * PARTS_A_LIFE as f64).round() as u64 {
                    drill.make_part(&app).await?;
                }
                if is_past {
                    let retirement =
                        Retirement { reason: Some(Reason::WornOut), note: None, at: None };
                    send(&app, retirement.submission(&drill.sender)).await?;
                } else {
                    drills.push(drill);
                }
            }
        }
        Ok(Self { app, drills })
    }

    /// Makes parts for ever. A drill is reground a little after the end of its life.
    pub async fn work(mut self) {
        loop {
            for drill in &mut self.drills {
                tokio::time::sleep(PACE).await;
                let done = if drill.parts > PARTS_A_LIFE + 1 {
                    drill.regrind(&self.app).await
                } else {
                    drill.make_part(&self.app).await
                };
                // A visitor may well have retired it.
                if let Err(problem) = done {
                    tracing::debug!(%problem, "a simulated report was refused");
                }
            }
        }
    }
}

struct Drill {
    sender: Sender,
    wear: Wear,
    /// The holes that wear it out by the model, and in truth.
    model_life: f64,
    true_life: f64,
    is_measured: bool,
    is_coated: bool,
    /// On this edge.
    parts: u64,
    regrinds: u64,
}

impl Drill {
    async fn register(
        app: &App,
        family: &Family,
        index: usize,
        is_measured: bool,
    ) -> Result<Self, Problem> {
        let id = format!("{}-{}", family.prefix, 101 + index);
        let sender = Sender { tool: id, author: Author::default(), idempotency_key: None };
        let request: ToolSetup = read::typed(family.setup.clone())?;
        register::register(app, &sender, &request).await?;
        let setup = request.setup.resolve(None).await?;
        let wear = Wear::new(setup.model, &setup.cut)?;
        let is_coated = setup.cut.drill.coating_thickness_um > 0.0;
        let model_life = Prediction::new(setup, 0)?.figures.holes_remaining as f64;
        let true_life = model_life * family.life_factor * scatter(&sender.tool, LIFE_SPREAD);
        Ok(Self {
            sender,
            wear,
            model_life,
            true_life,
            is_measured,
            is_coated,
            parts: 0,
            regrinds: 0,
        })
    }

    fn holes_after(&self, parts: u64) -> u64 {
        (self.true_life * parts as f64 / PARTS_A_LIFE as f64).round() as u64
    }

    async fn make_part(&mut self, app: &App) -> Result<(), Problem> {
        let holes = self.holes_after(self.parts + 1) - self.holes_after(self.parts);
        let report = HoleReport { holes: Some(holes), ..HoleReport::default() };
        send(app, report.submission(&app.store, &self.sender).await?).await?;
        self.parts += 1;
        if !self.is_measured || !self.parts.is_multiple_of(PARTS_BETWEEN_READINGS) {
            return Ok(());
        }
        let truth = self.truth();
        let read = |value: f64| {
            let error = scatter(&(&self.sender.tool, self.regrinds, value), READING_ERROR);
            (10.0 * value * error).round() / 10.0
        };
        let values = Values::from_iter([
            (Quantity::EdgeRadius, read(truth.edge_radius_um)),
            (Quantity::Thrust, read(truth.thrust_n)),
        ]);
        let measurement = MeasurementReport { values, ..MeasurementReport::default() };
        send(app, measurement.submission(&self.sender)?).await
    }

    fn truth(&self) -> Measures {
        let mut lip = self.wear.new_lip();
        let age = self.holes_after(self.parts) as f64 / self.true_life;
        self.wear.drill(&mut lip, age * self.model_life);
        self.wear.measures(&lip)
    }

    async fn regrind(&mut self, app: &App) -> Result<(), Problem> {
        (self.parts, self.regrinds) = (0, self.regrinds + 1);
        let regrind = json!({"regrind_id": self.regrinds.to_string(), "reason": "worn_out", "recoated": self.is_coated});
        send(app, read::typed::<Regrind>(regrind)?.submission(&self.sender)?).await
    }
}

async fn send(app: &App, submission: Submission) -> Result<(), Problem> {
    tools::record(app, submission, Duration::ZERO).await.map(drop)
}

/// A factor within `spread` of 1 that looks random, but is the same in every run.
fn scatter(seed: &impl serde::Serialize, spread: f64) -> f64 {
    1.0 + spread * read::digest(seed) as f64 / i64::MAX as f64
}
