//! A simulated shop, for `edgelife serve --demo`.
//!
//! Each drill wears as the model says, but at a rate of its own that the service is not told. The
//! service sees only what a real shop would send to its pockets: hole reports, noisy readings and drill changes.

use std::time::Duration;

use serde_json::{Value, json};
use time::OffsetDateTime;

use crate::{
    api::{
        App, Problem,
        cells::{PocketSender, change::DrillChange, pocket::PocketSetup, reports::record_mounted},
        predictions::Prediction,
        read,
        tools::{
            register,
            reports::{HoleReport, MeasurementReport},
        },
    },
    life::{Quantity, Values},
    physics::wear::{Measures, Wear},
    store::{Address, Author},
    tool::Reason,
};

/// Between two parts, over the whole shop.
const PACE: Duration = Duration::from_secs(2);
/// Between two parts of one pocket, in the past that is played at the start: a real shop's pace.
const PAST_PACE: Duration = Duration::from_mins(50);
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
    /// How far through its life the drill in each of its pockets is. Every other one is measured.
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
    let skin = json!({"edge_radius_um": 45, "thrust_n": 240, "delamination": 3, "warn_holes": 15});
    let spar = json!({"flank_wear_um": 70, "delamination": 2, "warn_holes": 30});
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
    pockets: Vec<Pocket>,
}

impl Floor {
    /// Sets up the pockets and plays their past. A family's first pocket wore out its earlier drills.
    pub async fn open(app: App) -> Result<Self, Problem> {
        let mut pockets = Vec::new();
        for family in families() {
            for (index, age) in family.ages.iter().enumerate() {
                let worn_out = if index == 0 { family.worn_out } else { 0 };
                let mut pocket = Pocket::set_up(&app, &family, index, pockets.len() + 1).await?;
                let parts =
                    worn_out as u64 * PARTS_A_LIFE + (age * PARTS_A_LIFE as f64).round() as u64;
                for parts_ago in (0..parts).rev() {
                    if pocket.parts == PARTS_A_LIFE && pocket.changes < worn_out {
                        pocket.change(&app).await?;
                    }
                    pocket.make_part(&app, PAST_PACE * parts_ago as u32).await?;
                }
                pockets.push(pocket);
            }
        }
        Ok(Self { app, pockets })
    }

    /// Makes parts for ever. A drill is changed a little after the end of its life.
    pub async fn work(mut self) {
        loop {
            for pocket in &mut self.pockets {
                tokio::time::sleep(PACE).await;
                let done = if pocket.parts > PARTS_A_LIFE + 1 {
                    pocket.change(&self.app).await
                } else {
                    pocket.make_part(&self.app, Duration::ZERO).await
                };
                // A visitor may well have retired its drill.
                if let Err(problem) = done {
                    tracing::debug!(%problem, "a simulated report was refused");
                }
            }
        }
    }
}

struct Pocket {
    sender: PocketSender,
    /// Its drills' ids start with this.
    prefix: String,
    wear: Wear,
    /// The holes that wear a drill out by the model, and in truth on average.
    model_life: f64,
    mean_life: f64,
    is_measured: bool,
    /// On the mounted drill.
    parts: u64,
    changes: usize,
}

impl Pocket {
    /// `index` is its place in its family, and `number` in the shop.
    async fn set_up(
        app: &App,
        family: &Family,
        index: usize,
        number: usize,
    ) -> Result<Self, Problem> {
        let mut request: PocketSetup = read::typed(family.setup.clone())?;
        let setup = request.setup.resolve(&app.store).await?;
        let address =
            Address { cell: setup.cell.clone().unwrap_or_default(), pocket: format!("T{number}") };
        let wear = Wear::new(setup.model, &setup.cut)?;
        let model_life = Prediction::new(setup, 0)?.figures.holes_remaining as f64;
        let pocket = Self {
            sender: PocketSender { address, author: Author::default(), idempotency_key: None },
            prefix: format!("{}-{}", family.prefix, index + 1),
            wear,
            model_life,
            mean_life: model_life * family.life_factor,
            is_measured: index.is_multiple_of(2),
            parts: 0,
            changes: 0,
        };
        register::register(app, &pocket.sender.to(&pocket.drill()), &request.setup).await?;
        (request.group, request.tool) = (request.setup.family.clone(), Some(pocket.drill()));
        request.apply(app, &pocket.sender).await?;
        Ok(pocket)
    }

    fn drill(&self) -> String {
        format!("{}{:02}", self.prefix, self.changes + 1)
    }

    fn true_life(&self) -> f64 {
        self.mean_life * scatter(&self.drill(), LIFE_SPREAD)
    }

    fn holes_after(&self, parts: u64) -> u64 {
        (self.true_life() * parts as f64 / PARTS_A_LIFE as f64).round() as u64
    }

    async fn make_part(&mut self, app: &App, ago: Duration) -> Result<(), Problem> {
        self.parts += 1;
        let report = &HoleReport {
            holes: Some(self.holes_after(self.parts) - self.holes_after(self.parts - 1)),
            part: Some(format!(
                "SN-{:06}",
                read::digest(&(self.drill(), self.parts)).rem_euclid(1_000_000)
            )),
            at: Some(OffsetDateTime::now_utc() - ago),
            ..HoleReport::default()
        };
        let submission =
            |sender| async move { report.clone().submission(&app.store, &sender).await };
        record_mounted(app, &self.sender, Duration::ZERO, submission).await?;
        if !self.is_measured || !self.parts.is_multiple_of(PARTS_BETWEEN_READINGS) {
            return Ok(());
        }
        let truth = self.truth();
        let read = |value: f64| {
            (10.0 * value * scatter(&(self.drill(), value), READING_ERROR)).round() / 10.0
        };
        let values = Values::from_iter([
            (Quantity::EdgeRadius, read(truth.edge_radius_um)),
            (Quantity::Thrust, read(truth.thrust_n)),
        ]);
        let measurement =
            MeasurementReport { values, at: report.at, ..MeasurementReport::default() };
        let submission = |sender| std::future::ready(measurement.clone().submission(&sender));
        record_mounted(app, &self.sender, Duration::ZERO, submission).await.map(drop)
    }

    fn truth(&self) -> Measures {
        let mut lip = self.wear.new_lip();
        let age = self.holes_after(self.parts) as f64 / self.true_life();
        self.wear.drill(&mut lip, age * self.model_life);
        self.wear.measures(&lip)
    }

    async fn change(&mut self, app: &App) -> Result<(), Problem> {
        (self.parts, self.changes) = (0, self.changes + 1);
        let (change_id, new_tool) = (Some(self.drill()), Some(self.drill()));
        let change = DrillChange {
            change_id,
            new_tool,
            reason: Some(Reason::WornOut),
            ..DrillChange::default()
        };
        change.carry_out(app, &self.sender, Duration::ZERO).await.map(drop)
    }
}

/// A factor within `spread` of 1 that looks random, but is the same in every run.
fn scatter(seed: &impl serde::Serialize, spread: f64) -> f64 {
    1.0 + spread * read::digest(seed) as f64 / i64::MAX as f64
}
