//! Dates and times of day.

use jiff::civil::{Date, date};

use super::numbers::Notation;
use crate::trace::SECOND;
use crate::words::plain;

const MINUTE: i128 = 60 * SECOND;
const DAY: i128 = 24 * 60 * MINUTE;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// The days since 1970 with the day read first, and with the month read first; `None` where there is
/// no such day. They differ only for dates such as 04/03/2025.
pub(super) type Day = [Option<i128>; 2];

/// A time of day, perhaps with its date and zone.
pub(super) struct Stamp<'a> {
    pub(super) day: Option<Day>,
    /// Picoseconds since midnight, less any offset from UTC; `None` for a time such as 09:61:00.
    clock: Option<i128>,
    /// The name of a zone whose offset is not given.
    zone: &'a str,
}

fn month(name: &str) -> Option<i8> {
    let start = name.get(..3).filter(|_| name.bytes().all(|byte| byte.is_ascii_alphabetic()))?;
    MONTHS.iter().position(|month| start.eq_ignore_ascii_case(month)).map(|at| at as i8 + 1)
}

/// A date with a year of four digits: 2025-03-04, 4.3.2025, 04/03/2025, Mar 4, 2025 or 4 Mar 2025.
pub(super) fn day(text: &str) -> Option<Day> {
    let mut parts = text.split(['-', '/', '.', ',', ' ']).filter(|part| !part.is_empty());
    let (a, b, c) = (parts.next()?, parts.next()?, parts.next()?);
    let small = |part: &str| part.parse::<i8>().ok().filter(|_| part.len() <= 2);
    let (year, orders) = match (a.len(), month(a), month(b)) {
        _ if parts.next().is_some() => return None,
        (_, Some(month), _) => (c, [(month, small(b)?); 2]),
        (4, _, named) => (a, [(named.or_else(|| small(b))?, small(c)?); 2]),
        (_, _, Some(month)) => (c, [(month, small(a)?); 2]),
        _ if text.contains('.') => (c, [(small(b)?, small(a)?); 2]),
        _ => (c, [(small(b)?, small(a)?), (small(a)?, small(b)?)]),
    };
    let year = year.parse().ok().filter(|_| year.len() == 4)?;
    let since = |day: Date| i128::from(day.duration_since(date(1970, 1, 1)).as_hours() / 24);
    Some(orders.map(|(month, day)| Date::new(year, month, day).ok().map(since)))
}

/// The bytes of `text` that a stamp such as `Mar  4, 2025 09:30:10.5 CET` takes at its start. Its
/// comma and spaces part no fields.
pub(super) fn named_date_length(text: &str) -> usize {
    if text.as_bytes().get(3) != Some(&b' ') || month(&text[..3]).is_none() {
        return 0;
    }
    let length = || {
        let colon = text.find(':')?;
        day(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()))?;
        let clock = text[colon..].bytes().take_while(|b| b.is_ascii_digit() || b":.".contains(b));
        let end = colon + clock.count();
        let word = text[end..].strip_prefix(' ').unwrap_or("");
        let word = &word[..word.bytes().take_while(u8::is_ascii_uppercase).count()];
        let is_zone = word == "UTC" || (word.len() > 2 && word.ends_with('T'));
        Some(if is_zone { end + 1 + word.len() } else { end })
    };
    length().unwrap_or(0)
}

/// The minutes of an offset such as +01, +0100 or +01:00.
fn offset(text: &str) -> Option<i128> {
    let digits = text.strip_prefix(['+', '-'])?.split(' ').next()?;
    let (hours, minutes) = digits.split_once(':').or_else(|| digits.split_at_checked(2))?;
    let minutes = if minutes.is_empty() { 0 } else { minutes.parse::<u8>().ok()? };
    let length = 60 * i128::from(hours.parse::<u8>().ok()?) + i128::from(minutes);
    Some(if text.starts_with('-') { -length } else { length })
}

impl<'a> Stamp<'a> {
    /// `[DATE ]HH:MM:SS[.f][ AM|PM][ ZONE]`, whether or not there is such a day or time.
    pub(super) fn parse(field: &'a str, notation: Notation) -> Option<Self> {
        let (before, rest) = field.split_once(':')?;
        let date = before.trim_end_matches(|c: char| c.is_ascii_digit());
        let day = match date {
            "" => None,
            _ => Some(day(date.strip_suffix([' ', 'T', '_'])?)?),
        };
        let (minutes, rest) = rest.split_once(':')?;
        let (seconds, rest) = rest
            .split_at(rest.bytes().take_while(|b| b.is_ascii_digit() || b".,".contains(b)).count());
        let (mut hours, minutes) =
            (before[date.len()..].parse::<u8>().ok()?, minutes.parse::<u8>().ok()?);
        let seconds = Notation { groups: false, ..notation }.scaled(seconds, 12)?;
        // A second of 60 is a leap second. Without a date, the hours may be those of a duration.
        let mut is_possible =
            minutes < 60 && seconds < MINUTE + SECOND && (hours < 24 || day.is_none());
        let mut zone = rest.trim_start();
        if let Some(half @ ("AM" | "PM")) = zone.split(' ').next() {
            is_possible &= (1..=12).contains(&hours);
            hours = hours % 12 + if half == "PM" { 12 } else { 0 };
            zone = zone[2..].trim_start();
        }
        let ahead = offset(zone);
        let is_name = |c: char| c.is_alphabetic() || " .()/_".contains(c);
        match zone {
            _ if ahead.is_some() && !zone.contains(' ') => zone = "",
            "" | "Z" => zone = "",
            _ if ahead.is_some() && zone.split_once(' ')?.1.chars().all(is_name) => zone = "",
            _ if day.is_some() && rest.starts_with(' ') && zone.chars().all(is_name) => {}
            _ => return None,
        }
        let minutes = 60 * i128::from(hours) + i128::from(minutes) - ahead.unwrap_or(0);
        Some(Self { day, clock: is_possible.then_some(minutes * MINUTE + seconds), zone })
    }

    pub(super) fn clock(&self) -> Option<i128> {
        self.clock
    }
}

/// Turns the stamps of a file, in turn, into picoseconds from some midnight.
#[derive(Default)]
pub(super) struct Calendar {
    last: Option<(Option<Day>, i128)>,
    zone: String,
    days: i128,
}

impl Calendar {
    /// The time of `stamp`, or what is wrong with it.
    pub(super) fn time(&mut self, stamp: &Stamp) -> Result<i128, String> {
        let clock = stamp.clock.ok_or("there is no such time of day")?;
        if stamp.day == Some([None; 2]) {
            return Err("there is no such date".into());
        }
        self.days += match (self.last, stamp.day) {
            (None, _) => {
                self.zone = stamp.zone.into();
                0
            }
            _ if stamp.zone != self.zone => {
                return Err(format!(
                    "the zone changes from {:?}, by an unknown offset: export UTC, or tshark's \
                     frame.time_epoch",
                    plain(&self.zone)
                ));
            }
            // Without dates, a long step back is a midnight.
            (Some((None, before)), None) => i128::from(clock < before - DAY / 2),
            (Some((Some(before), _)), Some(day)) => {
                match [0, 1].map(|k| Some(day[k]? - before[k]?)) {
                    [Some(a), Some(b)] if a == b || a.abs() == 1 => a,
                    [_, Some(b)] if b.abs() == 1 => b,
                    [Some(step), None] | [None, Some(step)] => step,
                    _ => return Err("day and month cannot be told apart: write YYYY-MM-DD".into()),
                }
            }
            _ => return Err("some times have a date, and others none".into()),
        };
        self.last = Some((stamp.day, clock));
        Ok(self.days * DAY + clock)
    }
}
