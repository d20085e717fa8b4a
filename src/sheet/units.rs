//! The units that headings, cells and number formats state.

use std::{collections::HashMap, fmt, sync::LazyLock};

use super::words::{Token, tokens};

/// Exact by definition (NIST Special Publication 811).
const UM_PER_INCH: f64 = 25_400.0;
const N_PER_POUND_FORCE: f64 = 4.448_221_615_260_5;
const N_PER_KILOGRAM_FORCE: f64 = 9.806_65;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Length,
    Force,
    Duration,
    /// A rate such as mm/rev, or a percentage.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    symbol: &'static str,
    pub dimension: Dimension,
    /// In µm, N or s, before the scale.
    size: f64,
    /// The power of ten in a unit such as 1/100 mm.
    power: i32,
}

const fn unit(symbol: &'static str, dimension: Dimension, size: f64) -> Unit {
    Unit { symbol, dimension, size, power: 0 }
}

pub const MICROMETRE: Unit = unit("µm", Dimension::Length, 1.0);
pub const MILLIMETRE: Unit = unit("mm", Dimension::Length, 1000.0);
const INCH: Unit = unit("in", Dimension::Length, UM_PER_INCH);
const OTHER: Unit = unit("a rate or a percentage", Dimension::Other, 1.0);

/// Each with its folded names.
const UNITS: [(Unit, &str); 15] = [
    (unit("nm", Dimension::Length, 0.001), "nm"),
    (
        MICROMETRE,
        "um u my micron microns micrometre micrometres micrometer micrometers mikrometer micras \
         micrometros мкм",
    ),
    (MILLIMETRE, "mm millimetre millimetres millimeter millimeters milimetros millimetri мм"),
    (unit("cm", Dimension::Length, 1e4), "cm"),
    (unit("m", Dimension::Length, 1e6), "m"),
    (unit("thou", Dimension::Length, UM_PER_INCH / 1000.0), "thou mil mils"),
    (INCH, "in inch inches zoll pouce pouces pulg pulgadas pollici"),
    (unit("N", Dimension::Force, 1.0), "n newton newtons н"),
    (unit("daN", Dimension::Force, 10.0), "dan"),
    (unit("kN", Dimension::Force, 1000.0), "kn кн"),
    (unit("lbf", Dimension::Force, N_PER_POUND_FORCE), "lbf lb lbs pounds"),
    (unit("kgf", Dimension::Force, N_PER_KILOGRAM_FORCE), "kgf kp kg"),
    (unit("s", Dimension::Duration, 1.0), "s sec seconds"),
    // "min" is more often the least of several readings.
    (unit("min", Dimension::Duration, 60.0), "mins minutes"),
    (unit("h", Dimension::Duration, 3600.0), "h hours"),
];
/// Names that are also words or initials. They are units only at the end, or of a bracket.
const ALSO_WORDS: [&str; 8] = ["in", "n", "н", "u", "my", "m", "s", "h"];
const FRACTIONS: [(i32, &str); 3] = [
    (-1, "tenths zehntel dixiemes decimas decimi"),
    (-2, "hundredths hundertstel centiemes centesimas centesimi"),
    (-3, "thousandths tausendstel milliemes milesimas millesimi"),
];
/// What a feed or a rate of wear is given for.
const DIVISORS: &str = "rev r u z t tr tooth zahn dent diente giro min s h m mm hole holes bohrung";

impl Unit {
    fn named(word: &str) -> Option<Self> {
        static BY_NAME: LazyLock<HashMap<&str, Unit>> = LazyLock::new(|| {
            let each = |&(unit, names): &(Unit, &'static str)| {
                names.split_whitespace().map(move |name| (name, unit))
            };
            UNITS.iter().flat_map(each).collect()
        });
        BY_NAME.get(word).copied()
    }

    /// How many of `other` make one of this unit, if they measure the same thing.
    pub fn size_in(self, other: Self) -> Option<f64> {
        (self.dimension == other.dimension).then(|| self.scaled_size() / other.scaled_size())
    }

    /// As 1/100 mm is of mm.
    pub fn is_scale_of(self, other: Self) -> bool {
        self.symbol == other.symbol && self.power != other.power
    }

    /// As 1/1000 mm is the same as µm.
    pub fn is_same_as(self, other: Self) -> bool {
        self.size_in(other).is_some_and(|size| (size - 1.0).abs() < 1e-9)
    }

    /// Whether this many of the unit is far beyond any wear mark or drilling force.
    pub fn is_absurd(self, number: f64) -> bool {
        /// Our assumptions.
        const MOST_UM: f64 = 10_000.0;
        const MOST_N: f64 = 100_000.0;
        match self.dimension {
            Dimension::Length => number * self.scaled_size() > MOST_UM,
            Dimension::Force => number * self.scaled_size() > MOST_N,
            Dimension::Duration | Dimension::Other => false,
        }
    }

    fn scaled_size(self) -> f64 {
        self.size * 10f64.powi(self.power)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.power {
            0 => f.write_str(self.symbol),
            ..0 => write!(f, "1/{} {}", 10f64.powi(-self.power), self.symbol),
            _ => write!(f, "{} {}", 10f64.powi(self.power), self.symbol),
        }
    }
}

/// What a text says of the unit of some numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Stated {
    #[default]
    Nothing,
    Unit(Unit),
    /// A power of ten alone, as in `x1000`.
    Power(i32),
    /// Two units, or a scale that may be meant either way up.
    Unclear,
}

impl Stated {
    /// The unit that `text` states anywhere in it, and its other words and numbers.
    pub fn within(text: &str) -> (Self, Vec<String>) {
        let tokens = tokens(text);
        let (mut stated, mut rest, mut at) = (Self::Nothing, Vec::new(), 0);
        while let Some(token) = tokens.get(at) {
            let (before, from) = tokens.split_at(at);
            match scale(before, from).or_else(|| unit_at(before, from)) {
                Some((part, length)) => (stated, at) = (stated.and(part), at + length),
                None => {
                    rest.extend(token.text().map(String::from));
                    at += 1;
                }
            }
        }
        (stated, rest)
    }

    /// The unit of a text that says nothing else, such as `[mm]` or `in µm`.
    pub fn alone(text: &str) -> Option<Self> {
        let (stated, rest) = Self::within(text);
        let is_idle = |word: &String| is_among(word, "in en em of an a");
        (stated != Self::Nothing && rest.iter().all(is_idle)).then_some(stated)
    }

    pub fn unit(self) -> Option<Unit> {
        match self {
            Self::Unit(unit) => Some(unit),
            _ => None,
        }
    }

    /// 0 for all but a power alone.
    pub fn power(self) -> i32 {
        if let Self::Power(power) = self { power } else { 0 }
    }

    /// What two statements about the same numbers say together.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, only) | (only, Self::Nothing) => only,
            (Self::Unit(one), Self::Unit(other)) if one.is_same_as(other) => self,
            (Self::Power(one), Self::Power(other)) if one == other => self,
            (Self::Unit(unit), Self::Power(power)) | (Self::Power(power), Self::Unit(unit))
                if unit.power == 0 =>
            {
                Self::Unit(Unit { power, ..unit })
            }
            _ => Self::Unclear,
        }
    }
}

/// The unit that `from` starts with, and how many tokens it takes.
fn unit_at(before: &[Token], from: &[Token]) -> Option<(Stated, usize)> {
    use Token::{Mark, Number, Word};
    let is_last =
        |rest: &[Token]| !matches!(rest.first(), Some(Word(_) | Number(_) | Mark('(' | '[')));
    let (unit, rest) = match from {
        [Mark('%'), rest @ ..] => (OTHER, rest),
        // One of a pair is a quotation mark.
        [Mark('"'), rest @ ..] if !before.contains(&Mark('"')) && !rest.contains(&Mark('"')) => {
            (INCH, rest)
        }
        [Word(word), rest @ ..] if is_last(rest) || !ALSO_WORDS.contains(&word.as_str()) => {
            (Unit::named(word)?, rest)
        }
        _ => return None,
    };
    // "6.35 mm" is the size of something, while "lip 2 mm" ends with the column's unit.
    if let [.., Number(number)] = before
        && power_of_ten(number).is_none()
        && (number.len() > 1 || !is_last(rest))
    {
        return None;
    }
    let is_divisor = |word: &str| is_among(word, DIVISORS);
    Some(match rest {
        [Mark('/'), Word(word), ..] if is_divisor(word) => (Stated::Unit(OTHER), 3),
        [Word(per), Word(word), ..] if per == "per" && is_divisor(word) => (Stated::Unit(OTHER), 3),
        [Mark('^'), Number(_), ..] => (Stated::Unit(OTHER), 3),
        [Mark('/'), Number(number), ..] => match power_of_ten(number) {
            Some(power @ 1..) => (Stated::Unit(Unit { power: -power, ..unit }), 3),
            _ => (Stated::Unclear, 3),
        },
        _ => (Stated::Unit(unit), 1),
    })
}

/// The power of ten that `from` starts with, and how many tokens it takes.
fn scale(before: &[Token], from: &[Token]) -> Option<(Stated, usize)> {
    use Token::{Mark, Number, Word};
    let is_times =
        |token: &Token| matches!(token, Mark('×' | '*' | '·')) || token.text() == Some("x");
    let is_unit =
        |token: &Token| *token == Mark('"') || token.text().and_then(Unit::named).is_some();
    let times = usize::from(from.first().is_some_and(is_times));
    let exponent = |digits: &str| digits.parse::<i32>().ok().filter(|power| *power <= 9);
    let (power, length) = match &from[times..] {
        [Word(word), ..] => (FRACTIONS.iter().find(|(_, names)| is_among(word, names))?.0, 1),
        [Number(one), Mark('/'), Number(number), ..] if one == "1" => match power_of_ten(number) {
            Some(power) => (-power, 3),
            None if from.get(times + 3).is_some_and(is_unit) && number.len() > 1 => {
                return Some((Stated::Unclear, times + 3));
            }
            None => return None,
        },
        [Number(one), Word(e), Mark('-'), Number(digits), ..] if one == "1" && e == "e" => {
            (-exponent(digits)?, 4)
        }
        [Number(ten), rest @ ..] if ten == "10" && matches!(rest, [Mark('^' | '-'), ..]) => {
            let marks = rest.iter().take_while(|token| matches!(token, Mark('^' | '-'))).count();
            let sign = if rest[..marks].contains(&Mark('-')) { -1 } else { 1 };
            (sign * exponent(rest.get(marks)?.text()?)?, marks + 2)
        }
        [Number(number), rest @ ..] => {
            let power = power_of_ten(number)?;
            let is_bracketed = matches!(before, [] | [.., Mark('(' | '[')]);
            let is_of_unit = rest.first().is_some_and(is_unit);
            (power < 0 || times == 1 || is_bracketed && is_of_unit).then_some((power, 1))?
        }
        _ => return None,
    };
    // "mm x 100" may mean hundreds of millimetres, or millimetres times a hundred.
    let is_unclear = power > 0 && before.last().is_some_and(is_unit);
    Some((if is_unclear { Stated::Unclear } else { Stated::Power(power) }, times + length))
}

/// `None` for 1, which is more likely the number of a flute.
fn power_of_ten(number: &str) -> Option<i32> {
    let number: f64 = number.parse().ok()?;
    (-9..=9).find(|&power| power != 0 && (number / 10f64.powi(power) - 1.0).abs() < 1e-9)
}

fn is_among(word: &str, words: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_found_anywhere_and_with_its_scale() {
        for (text, micrometres) in [
            ("VB [mm] lip 1", 1000.0),
            ("vb_lip_2_mm", 1000.0),
            ("Wear in mm", 1000.0),
            ("Wear, in", 25_400.0),
            ("VB (\")", 25_400.0),
            ("VB″", 25_400.0),
            ("VB in µ", 1.0),
            ("VB (1/100 mm)", 10.0),
            ("VB [mm/100]", 10.0),
            ("VB 0,01mm", 10.0),
            ("VB (10 µm)", 10.0),
            ("VB in Hundertstel mm", 10.0),
            ("VB (×10⁻³ mm)", 1.0),
            ("VB [mm x 10^-2]", 10.0),
            ("VB (x.001\")", 25.4),
            ("VB, thousandths of an inch", 25.4),
            ("Wear of the 6.35 mm drill (µm)", 1.0),
            ("Износ, мкм", 1.0),
        ] {
            let size = Stated::within(text).0.unit().and_then(|unit| unit.size_in(MICROMETRE));
            assert!(size.is_some_and(|size| (size / micrometres - 1.0).abs() < 1e-9), "{text}");
        }
    }

    #[test]
    fn what_is_no_clear_unit_is_not_taken_for_one() {
        let stated = |text| Stated::within(text).0;
        for text in ["VB min", "Wear in lip 1", "the \"worst\" lip", "6 mm drill", "VB 1/2"] {
            assert_eq!(stated(text), Stated::Nothing, "{text}");
        }
        for text in ["VB (mm or µm)", "VB (mm x 100)", "VB (1/64 in)"] {
            assert_eq!(stated(text), Stated::Unclear, "{text}");
        }
        assert_eq!(stated("fz [mm/Z]"), Stated::Unit(OTHER));
        assert_eq!(stated("Holes (x1000)"), Stated::Power(3));
    }
}
