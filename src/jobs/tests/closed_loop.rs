//! A shop that obeys the forecast. `cargo test --lib closed_loop -- --nocapture` prints its figures.

use super::*;
use crate::validation::Dice;

/// Each family's usual life, over the physics'.
const LIFE_FACTORS: [f64; 5] = [0.4, 0.7, 1.0, 1.8, 3.3];
const LIFE_SCATTER: f64 = 0.15;
/// Of the level or the exponent of each drill's own curve.
const SHAPE_SCATTER: f64 = 0.1;
const READING_NOISE: f64 = 0.05;
const TYPO_CHANCE: f64 = 0.03;
const TYPOS: [f64; 3] = [10.0, 0.1, 0.001];
/// A drill is read after every such share of its family's usual life.
const READING_INTERVAL: f64 = 0.2;
const MEASURED_DRILLS: usize = 4;
const OBEYED_DRILLS: usize = 40;
/// The fixed count, as a share of the measured drills' mean life.
const FIXED_SHARE: f64 = 0.8;

/// Wear over its limit, against the share of life and a drill's own factor. None of these is among
/// the estimator's curves.
type Shape = fn(f64, f64) -> f64;
const SHAPES: [(ToolKind, Shape); 6] = [
    (ToolKind::Carbide, |u, own| u.powf(0.55 * own)),
    (ToolKind::Carbide, |u, own| 0.2 * own * (20.0 * u).tanh() + (1.0 - 0.2 * own) * u),
    (ToolKind::Carbide, |u, own| {
        0.6 * u.powf(0.4 * own) + 0.4 * (5.0 * u).exp_m1() / 5f64.exp_m1()
    }),
    (ToolKind::DiamondCoated, |u, own| with_knee(u, 0.7, 0.25 * own)),
    (ToolKind::DiamondCoated, |u, own| with_knee(u, 0.8, 0.35 * own)),
    (ToolKind::DiamondCoated, |u, own| with_knee(u, 0.9, 0.3 * own)),
];

fn with_knee(u: f64, knee: f64, level: f64) -> f64 {
    match u < knee {
        true => level * (u / knee).sqrt(),
        false => level + (1.0 - level) * ((u - knee) / (1.0 - knee)).powf(0.8),
    }
}

#[derive(Clone, Copy, Default)]
struct Outcome {
    drills: f64,
    overrun: f64,
    used: f64,
}

impl Outcome {
    fn add(&mut self, holes: f64, life: f64) {
        self.drills += 1.0;
        self.overrun += f64::from(holes > life);
        self.used += (holes / life).min(1.0);
    }

    /// The shares of drills overrun, and of life used.
    fn shares(all: &[Self]) -> (f64, f64) {
        let sum = |part: fn(&Self) -> f64| all.iter().map(part).sum::<f64>();
        (sum(|it| it.overrun) / sum(|it| it.drills), sum(|it| it.used) / sum(|it| it.drills))
    }
}

/// By the forecast, and by a fixed count on the same drills.
fn run_family(
    new: &Mounted,
    shape: Shape,
    factor: f64,
    is_read: bool,
    dice: &mut Dice,
) -> [Outcome; 2] {
    let (mut shop, mut outcomes, mut fixed_count) =
        (Shop { changes: 1, ..Shop::default() }, [Outcome::default(); 2], 0.0);
    let usual_life = factor * new.summary.figures.holes_remaining as f64;
    let interval = (READING_INTERVAL * usual_life) as u64;
    for drill in 0..MEASURED_DRILLS + OBEYED_DRILLS {
        let (life, own) = (usual_life * dice.factor(LIFE_SCATTER), dice.factor(SHAPE_SCATTER));
        let mut reading = |hole: u64| {
            let typo = if dice.uniform() < TYPO_CHANCE {
                TYPOS[(3.0 * dice.uniform()) as usize]
            } else {
                1.0
            };
            LIMIT_UM * shape(hole as f64 / life, own) * dice.factor(READING_NOISE) * typo
        };
        let mut tool = shop.register_like(new);
        if drill < MEASURED_DRILLS {
            let end = life.ceil() as u64;
            for hole in (interval..end).step_by(interval as usize).chain([end]) {
                shop.read_at(&mut tool, hole, reading(hole));
            }
            shop.retire(&mut tool, Reason::WornOut);
            fixed_count += FIXED_SHARE * life / MEASURED_DRILLS as f64;
            continue;
        }
        while is_read && tool.summary.figures.holes_remaining_p10 >= interval {
            let hole = tool.holes() + interval;
            shop.read_at(&mut tool, hole, reading(hole));
        }
        let end = tool.holes() + tool.summary.figures.holes_remaining_p10;
        shop.drill_to(&mut tool, end);
        // Nobody looks, so even a drill that was overrun is said to be pulled early.
        shop.retire(&mut tool, Reason::PulledEarly);
        outcomes[0].add(end as f64, life);
        outcomes[1].add(fixed_count, life);
    }
    outcomes
}

/// The shares of drills overrun, and of life used.
fn run_shop(is_read: bool) -> (f64, f64) {
    let (mut dice, mut ours, mut fixed) = (Dice::new(1), Vec::new(), Vec::new());
    for (material, shape) in SHAPES {
        let new = Shop::default().register(&setup(Model::Profile, material));
        for factor in LIFE_FACTORS {
            let [obeyed, counted] = run_family(&new, shape, factor, is_read, &mut dice);
            ours.push(obeyed);
            fixed.push(counted);
        }
    }
    let (carbide, coated) = ours.split_at(ours.len() / 2);
    let sharpest_knee = &ours[ours.len() - LIFE_FACTORS.len()..];
    for (name, outcomes) in [
        ("at P10", &ours[..]),
        ("carbide", carbide),
        ("coated", coated),
        ("knee at 0.9", sharpest_knee),
        ("fixed count", &fixed),
    ] {
        let (overrun, used) = Outcome::shares(outcomes);
        println!(
            "read: {is_read}, {name}: {:.1}% overrun, {:.1}% used",
            100.0 * overrun,
            100.0 * used
        );
    }
    Outcome::shares(&ours)
}

#[test]
fn a_shop_that_reads_its_drills_and_changes_them_at_p10() {
    let (overrun, used) = run_shop(true);
    assert!(overrun <= 0.12 && used >= 0.85, "{overrun} overrun, {used} used");
}

#[test]
fn a_shop_that_stops_reading_and_changes_drills_at_p10() {
    let (overrun, used) = run_shop(false);
    assert!(overrun <= 0.12 && used >= 0.68, "{overrun} overrun, {used} used");
}
