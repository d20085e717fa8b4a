//! Two kinds of slow wear that promise nothing: a plateau, and a coating's before its knee. Either
//! can end at once, which a Gaussian process cannot say.

use super::{
    distribution::{Distribution, StudentT},
    life_prior::Target,
};
use crate::life::{
    family::Point,
    priors::PRIORS,
    quantity::{Each, Quantity},
};

/// The chance that the readings say nothing of when the end comes, and the life if so. `family` is
/// the prior of a family that has measured lives.
pub fn caution(
    target: Target,
    starts: &Each<f64>,
    points: &Each<Vec<Point>>,
    family: Option<StudentT>,
) -> Option<(f64, Distribution)> {
    let (nominal, life) = (target.nominal, target.nominal_dose());
    let latest = Quantity::readable().filter_map(|it| Some((it, points[it].last()?)));
    let (quantity, last) = latest
        .filter(|(_, last)| last.dose > 0.0)
        .max_by_key(|&(it, _)| it == target.limit.quantity)?;
    let knee = nominal.knee_dose.filter(|&knee| knee < life);
    if let Some(prior) = family {
        let is_level = is_plateau(&points[quantity], starts[quantity]);
        let chance = if is_level { 1.0 } else { knee.map(|_| PRIORS.knee_chance_in_family)? };
        let survivors =
            Distribution::of_posterior(last.dose.ln(), &[prior], |x| prior.ln_density(x));
        return Some((chance, survivors));
    }
    // To the knee at the pace so far, and from there at the physics' own: a slow coating does not
    // slow the carbide under it.
    let (knee, age) = (knee?, nominal.dose_at(quantity, last.value - starts[quantity]));
    let ahead = last.dose / age * (knee - age).max(0.0) + life - age.max(knee);
    (ahead > 0.0 && ahead.is_finite()).then(|| {
        let ahead = StudentT::like_normal(ahead.ln(), nominal.rate_sigma);
        (PRIORS.knee_chance_alone, Distribution::of_prior(&ahead).after(last.dose))
    })
}

/// Whether wear has hardly grown over the last three readings or more.
fn is_plateau(points: &[Point], start: f64) -> bool {
    let [earlier @ .., _, last] = points else { return false };
    let from = earlier.iter().rfind(|it| it.dose <= (1.0 - PRIORS.plateau_span) * last.dose);
    from.is_some_and(|from| {
        last.value - start
            < (from.value - start) * (last.dose / from.dose).powf(PRIORS.plateau_exponent)
    })
}
