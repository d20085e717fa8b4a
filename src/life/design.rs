//! What a new drill of one design would do: its life, and the feed that it allows.

use super::{
    edge_life::EdgeLife,
    family::Family,
    forecast::{Forecast, Present},
    limits::Limits,
    nominal::Subject,
    operation::Operation,
    quantity::LimitedBy,
};
use crate::physics::{
    Cut, Unsolvable,
    delamination::ExitCheck,
    force::{Forces, highest_feed},
    process::{FEEDS_MM_PER_REV, Process},
    wear::Model,
};

/// By the physics alone, as a family's lives belong to the design that lived them.
pub struct Design {
    /// At the cut's own feed and speed.
    pub life: Present,
    /// The new drill's peak, at that feed.
    pub thrust_n: f64,
    /// The highest at which the new drill keeps the limits; `None` if no practical one does.
    pub feed_mm_per_rev: Option<f64>,
    /// Thrust or delamination, or the horizon if the fastest feed that is modelled keeps both.
    pub feed_limited_by: LimitedBy,
}

impl Design {
    /// Forecasts a new drill with no family, and bisects for its highest feed.
    pub fn new(model: Model, cut: &Cut, limits: &Limits) -> Result<Self, Unsolvable> {
        let operation = &Operation::new(model, cut.clone())?;
        let subject = Subject { edge: &EdgeLife::new(operation), operation, limits };
        let life = Forecast::new(subject, &Family::default())?.present(subject.edge);

        let at = |feed_mm_per_rev| Cut {
            process: Process { feed_mm_per_rev, ..cut.process },
            ..cut.clone()
        };
        let thrust_n = |cut: &Cut| Forces::new(cut).peak().thrust_n();
        let by_thrust = limits
            .thrust_n
            .map(|most_n| (highest_feed(|feed| thrust_n(&at(feed)) <= most_n), LimitedBy::Thrust));
        let by_exit = Self::plies_that_may_lift(limits).map(|plies| {
            // A plate that cannot be solved is refused here, and not taken for an unsafe feed.
            ExitCheck::new(cut, plies)?;
            let holds = |feed| {
                ExitCheck::new(&at(feed), plies).is_ok_and(|exit| exit.load_ratio(1.0, &[]) <= 1.0)
            };
            Ok((highest_feed(holds), LimitedBy::Delamination))
        });
        let fastest = (Some(*FEEDS_MM_PER_REV.end()), LimitedBy::Horizon);
        let (feed_mm_per_rev, feed_limited_by) =
            (by_thrust.into_iter().chain(by_exit.transpose()?))
                .fold(fastest, |least, next| if next.0 < least.0 { next } else { least });
        Ok(Self { life, thrust_n: thrust_n(cut), feed_mm_per_rev, feed_limited_by })
    }

    /// What the allowed feed asks of the exit. With no limit on thrust or delamination, no ply may lift.
    pub fn plies_that_may_lift(limits: &Limits) -> Option<u32> {
        limits.delamination.or(limits.thrust_n.is_none().then_some(0))
    }
}
