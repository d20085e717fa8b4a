//! One signal's level against dose, in bounded space, and its rise since the first holes.

use serde::{Deserialize, Serialize};

use super::priors::LOAD;

/// The most points that are kept. Past it, neighbours are averaged.
const MOST_KEPT: usize = 24;
/// The latest stay single, so that a step shows against them.
const KEPT_SINGLE: usize = 4;

/// The natural logarithm of a load, or the mean of `count` of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Level {
    /// The edge's dose at that load, or the mean of theirs, µm².
    pub dose: f64,
    /// Less its setting's offset, so that levels under different cuts join up.
    pub level: f64,
    count: f64,
}

/// By how much the level rose from one dose to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rise {
    /// The dose of the first loads, µm².
    pub from_dose: f64,
    /// The dose of the latest loads, µm².
    pub to_dose: f64,
    /// The difference of the two levels: ln of the ratio of the loads.
    pub by: f64,
}

/// In order of dose, with one point to a dose.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Series(Vec<Level>);

impl Series {
    /// In order of dose. The older ones may be means of neighbours.
    pub fn points(&self) -> &[Level] {
        &self.0
    }

    /// Of two levels at one dose, the higher stands.
    pub fn add(&mut self, dose: f64, level: f64) {
        let at = self.0.partition_point(|it| it.dose < dose);
        match self.0.get_mut(at).filter(|it| it.dose == dose) {
            Some(same) => same.level = same.level.max(level),
            None => self.0.insert(at, Level { dose, level, count: 1.0 }),
        }
        if self.0.len() > MOST_KEPT {
            // The pair whose neighbours lie closest, which leaves the points evenly spread.
            let span = |at: usize| self.0[at + 2].dose - self.0[at.saturating_sub(1)].dose;
            let pairs = 0..MOST_KEPT - KEPT_SINGLE;
            let at = pairs.min_by(|&a, &b| span(a).total_cmp(&span(b))).unwrap_or(0);
            self.0[at] = mean(&self.0[at..at + 2]);
            self.0.remove(at + 1);
        }
    }

    /// The mean of the last few loads, if they lie close together.
    pub fn latest(&self) -> Option<Level> {
        let window = LOAD.window * span(&self.0)?;
        Some(last(&self.0[self.0.len().saturating_sub(KEPT_SINGLE)..], window))
    }

    /// The rise for each unit of dose, of late. `None` until there are two points.
    pub fn pace(&self) -> Option<f64> {
        let latest = self.latest()?;
        let earlier = self.0.iter().rfind(|it| it.dose <= (1.0 - LOAD.pace_span) * latest.dose);
        let from = earlier.or(self.0.first()).filter(|from| from.dose < latest.dose)?;
        Some((latest.level - from.level) / (latest.dose - from.dose))
    }

    /// Between the first point and the last, along straight lines.
    pub fn level_at(&self, dose: f64) -> f64 {
        let after = self.0.partition_point(|it| it.dose < dose);
        match (self.0[..after].last(), self.0.get(after)) {
            (Some(from), Some(to)) => {
                from.level + (to.level - from.level) * (dose - from.dose) / (to.dose - from.dose)
            }
            (from, to) => from.or(to).map_or(0.0, |end| end.level),
        }
    }

    /// As it stood at this dose. `None` until there are two points.
    ///
    /// A small rise is good news, and needs a witness: neither the first point alone nor the last
    /// may lessen it.
    pub fn rise(&self, dose: f64) -> Option<Rise> {
        let points = &self.0[..self.0.partition_point(|it| it.dose <= dose)];
        let window = LOAD.window * span(points).filter(|&span| span > 0.0)?;
        let (mut from, mut to) = (first(points, window), last(points, window));
        if let [_, inner @ .., _] = points {
            let later = (!inner.is_empty()).then(|| first(inner, window));
            from = later.filter(|later| later.level < from.level).unwrap_or(from);
            let earlier = (!inner.is_empty()).then(|| last(inner, window));
            to = earlier.filter(|earlier| earlier.level > to.level).unwrap_or(to);
        }
        Some(Rise { from_dose: from.dose, to_dose: to.dose, by: to.level - from.level })
    }
}

fn span(points: &[Level]) -> Option<f64> {
    Some(points.last()?.dose - points.first()?.dose)
}

/// The mean of the points within `window` of the first, of which there must be one.
fn first(points: &[Level], window: f64) -> Level {
    mean(&points[..points.partition_point(|it| it.dose <= points[0].dose + window)])
}

/// The same of the last.
fn last(points: &[Level], window: f64) -> Level {
    let end = points[points.len() - 1].dose;
    mean(&points[points.partition_point(|it| it.dose < end - window)..])
}

fn mean(points: &[Level]) -> Level {
    let count: f64 = points.iter().map(|it| it.count).sum();
    let of = |part: fn(&Level) -> f64| points.iter().map(|it| it.count / count * part(it)).sum();
    Level { dose: of(|it| it.dose), level: of(|it| it.level), count }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn series(levels: impl IntoIterator<Item = f64>) -> Series {
        let mut series = Series::default();
        levels.into_iter().zip(1..).for_each(|(level, dose)| series.add(f64::from(dose), level));
        series
    }

    #[test]
    fn a_long_series_keeps_its_slope_in_bounded_space() {
        let series = series((1..=5000).map(|dose| 3.0 + 1e-4 * f64::from(dose)));
        assert_eq!(series.points().len(), MOST_KEPT);
        let rise = series.rise(f64::INFINITY).unwrap();
        assert!(rise.from_dose < 500.0 && rise.to_dose > 4500.0, "{rise:?}");
        assert!((rise.by - 1e-4 * (rise.to_dose - rise.from_dose)).abs() < 1e-9);
    }

    #[test]
    fn one_point_at_either_end_does_not_lessen_the_rise() {
        let by = |levels: [f64; 4]| series(levels).rise(4.0).unwrap().by;
        assert_eq!(by([0.0, 1.0, 2.0, 3.0]), 3.0);
        assert_eq!(by([2.0, 1.0, 2.0, 3.0]), 2.0);
        assert_eq!(by([0.0, 1.0, 2.0, 0.5]), 2.0);
    }
}
