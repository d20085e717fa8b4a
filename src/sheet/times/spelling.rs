//! The grammar of a written time: a date, then a time of day, then an offset.

use time::{Date, Duration, Month, OffsetDateTime, Time, UtcOffset};

use crate::sheet::choices::DateOrder;
use crate::sheet::text::{fold, trim};

/// The parts of a time that a text states.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stamp {
    pub date: Option<Date>,
    pub time: Option<Time>,
    pub offset: Option<UtcOffset>,
}

const YEARS: std::ops::Range<i32> = 1970..2200;

/// How the names start in English, German, French, Spanish and Italian.
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene", "gen"],
    &["feb", "fev"],
    &["mar", "mrz"],
    &["apr", "avr", "abr"],
    &["may", "mai", "mag"],
    &["jun", "juin", "giu"],
    &["jul", "juil", "lug"],
    &["aug", "aou", "ago"],
    &["sep", "set"],
    &["oct", "okt", "ott"],
    &["nov"],
    &["dec", "dez", "dic"],
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const FILLERS: [&str; 11] = ["t", "at", "of", "de", "st", "nd", "rd", "th", "年", "月", "日"];

/// `order` applies only where the text itself leaves the order open.
pub(super) fn read(text: &str, order: DateOrder) -> Option<Stamp> {
    let text = fold(trim(text));
    if let Some(stamp) = text.parse().ok().and_then(unix_time) {
        return Some(stamp);
    }
    // JavaScript appends the zone's name in brackets.
    let text = text.split_once(" (").map_or(text.as_str(), |(before, _)| before);
    let (day, clock) = split(text);
    let mut stamp = Stamp::default();
    if !day.is_empty() {
        stamp.date = Some(date(day, order)?);
    }
    if !clock.is_empty() {
        let (time, rest) = time_of_day(clock)?;
        stamp.time = Some(time);
        if !rest.is_empty() {
            stamp.offset = Some(offset(rest)?);
        }
    }
    (stamp != Stamp::default()).then_some(stamp)
}

/// Seconds and milliseconds cannot be confused for any time from 1973 on.
fn unix_time(number: f64) -> Option<Stamp> {
    let microseconds = match number {
        1e8..7e9 => number * 1e6,
        1e11..7e12 => number * 1e3,
        _ => return None,
    };
    let at = OffsetDateTime::UNIX_EPOCH + Duration::microseconds(microseconds.round() as i64);
    Some(Stamp { date: Some(at.date()), time: Some(at.time()), offset: Some(UtcOffset::UTC) })
}

/// The date, and all from the time of day on.
fn split(text: &str) -> (&str, &str) {
    let (first, rest) = leading_digits(text);
    match (first.len(), text.find(':')) {
        (8, _) => (first, rest.trim_start_matches(['t', ' ', '_', '-'])),
        (14, _) => text.split_at(8),
        (_, Some(colon)) => {
            text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len())
        }
        _ => (text, ""),
    }
}

fn leading_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

fn date(text: &str, order: DateOrder) -> Option<Date> {
    let mut named_month = None;
    for word in text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
        let starts = |names: &[&str]| names.iter().any(|name| word.starts_with(name));
        match MONTHS.iter().position(|names| starts(names)) {
            Some(index) => named_month = Some(index as u8 + 1),
            None if FILLERS.contains(&word) || starts(&WEEKDAYS) => {}
            None => return None,
        }
    }
    let numbers: Vec<&str> =
        text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty()).collect();
    let number = |digits: &str| digits.parse::<u8>().ok();
    let year_first = |first: &str| first.len() == 4 || order == DateOrder::Ymd;
    let (year, month, day) = match (named_month, numbers.as_slice()) {
        (None, &[all]) if all.len() == 8 => (&all[..4], number(&all[4..6])?, &all[6..]),
        (None, &[a, b, c]) if c.len() != 4 && year_first(a) => (a, number(b)?, c),
        // No locale writes the month first with dots.
        (None, &[a, b, c]) if order == DateOrder::Mdy && !text.contains('.') => (c, number(a)?, b),
        (None, &[a, b, c]) => (c, number(b)?, a),
        (Some(month), &[a, b]) if b.len() != 4 && year_first(a) => (a, month, b),
        (Some(month), &[a, b]) => (b, month, a),
        _ => return None,
    };
    let year = match (year.len(), year.parse::<i32>().ok()?) {
        (2, year @ 70..) => 1900 + year,
        (2, year) => 2000 + year,
        (_, year) if YEARS.contains(&year) => year,
        _ => return None,
    };
    Date::from_calendar_date(year, Month::try_from(month).ok()?, number(day)?).ok()
}

/// The time at the start of `text`, and what follows it.
fn time_of_day(text: &str) -> Option<(Time, &str)> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != ':').unwrap_or(text.len());
    let (clock, mut rest) = text.split_at(end);
    let (hour, minute, second) = match *clock.split(':').collect::<Vec<_>>() {
        [hour, minute] => (hour, minute, "0"),
        [hour, minute, second] => (hour, minute, second),
        [all] if all.len() == 4 => (&all[..2], &all[2..], "0"),
        [all] if all.len() == 6 => (&all[..2], &all[2..4], &all[4..]),
        _ => return None,
    };
    let mut microsecond = 0;
    if let Some((fraction, after)) = rest.strip_prefix(['.', ',']).map(leading_digits) {
        microsecond = format!("{fraction:0<6.6}").parse().ok()?;
        rest = after;
    }
    let mut hour: u8 = hour.parse().ok()?;
    rest = rest.trim_start();
    for (suffix, from_hour) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
        if let Some(after) = rest.strip_prefix(suffix).filter(|_| hour <= 12) {
            (hour, rest) = (hour % 12 + from_hour, after.trim_start());
        }
    }
    // A leap second reads as the second before it.
    let second = second.parse::<u8>().ok().filter(|&second| second <= 60)?.min(59);
    let time = Time::from_hms_micro(hour, minute.parse().ok()?, second, microsecond).ok()?;
    Some((time, rest.strip_prefix("uhr").unwrap_or(rest)))
}

/// Names such as CST stand for several offsets, so only those of UTC are known.
pub(super) fn offset(text: &str) -> Option<UtcOffset> {
    let after_name = ["utc", "gmt", "z"].iter().find_map(|name| text.strip_prefix(name));
    if after_name == Some("") {
        return Some(UtcOffset::UTC);
    }
    let signed = after_name.unwrap_or(text).trim_start();
    let (sign, digits) = match signed.split_at_checked(1)? {
        ("-", digits) => (-1, digits),
        ("+", digits) => (1, digits),
        // In a URL or a form, an unescaped plus arrives as a space.
        _ if signed.len() == 5 && signed.contains(':') => (1, signed),
        _ => return None,
    };
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => (digits, "0"),
    };
    let part = |digits: &str, most: i8| digits.parse().ok().filter(|n| (0..=most).contains(n));
    UtcOffset::from_hms(sign * part(hours, 23)?, sign * part(minutes, 59)?, 0).ok()
}
