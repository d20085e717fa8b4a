//! The units in fields' names, and the others in which a length may be given.

/// A field's own unit, another that is taken, and how many of the first make one of the second.
const CONVERSIONS: [(&str, &str, f64); 3] =
    [("mm", "in", 25.4), ("um", "mm", 1000.0), ("um", "in", 25_400.0)];

/// The words with which the unit in a field's name can begin.
const UNITS: [&str; 14] =
    ["um", "mm", "in", "m", "n", "nm", "j", "mpa", "gpa", "rpm", "deg", "c", "ppm", "percent"];

/// A field's name with another unit.
pub struct Twin {
    pub name: String,
    pub conversion: Conversion,
}

#[derive(Clone, Copy)]
pub struct Conversion {
    pub given: &'static str,
    pub own: &'static str,
    pub factor: f64,
}

/// The other names of a length or a feed.
pub fn twins(name: &str) -> impl Iterator<Item = Twin> {
    let parts = split(name).filter(|(stem, _)| !stem.ends_with("_per"));
    CONVERSIONS.into_iter().filter_map(move |(own, given, factor)| {
        let (stem, unit) = parts?;
        let rest = unit.strip_prefix(own).filter(|r| r.is_empty() || r.starts_with("_per_"))?;
        let conversion = Conversion { given, own, factor };
        Some(Twin { name: format!("{stem}_{given}{rest}"), conversion })
    })
}

/// The unit of `meant`, if whoever wrote `given` may have had another in mind.
pub fn other_unit<'a>(given: &str, meant: &'a str) -> Option<&'a str> {
    let (_, unit) = split(meant)?;
    (!given.to_lowercase().ends_with(&format!("_{unit}"))).then_some(unit)
}

/// `feed_mm_per_rev` is `feed` and `mm_per_rev`.
fn split(name: &str) -> Option<(&str, &str)> {
    let mut cuts = name.match_indices('_').map(|(at, _)| (&name[..at], &name[at + 1..]));
    cuts.find(|(_, unit)| UNITS.contains(&unit.split_once("_per_").map_or(unit, |(word, _)| word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lengths_and_feeds_have_twins() {
        let names = |name| twins(name).map(|twin| twin.name).collect::<Vec<_>>();
        assert_eq!(names("flank_wear_um"), ["flank_wear_mm", "flank_wear_in"]);
        assert_eq!(names("feed_mm_per_rev"), ["feed_in_per_rev"]);
        assert_eq!(names("break_in_length_mm"), ["break_in_length_in"]);
        for name in ["worn_area_um2", "force_n_per_mm", "holes_per_mm", "thrust_n", "holes"] {
            assert!(names(name).is_empty(), "{name}");
        }
    }
}
