//! Numbers and times as text. Times are read exactly: a float would lose the nanoseconds of a date.

use super::Decimal;

/// How the numbers of a file are written.
#[derive(Clone, Copy)]
pub(super) struct Notation {
    pub(super) decimal: Decimal,
    /// Whether the other mark may stand between thousands.
    pub(super) groups: bool,
}

/// Whether `field` is a number or a time under either decimal mark.
pub(super) fn is_numeric(field: &str) -> bool {
    [Decimal::Point, Decimal::Comma]
        .iter()
        .any(|&decimal| Notation { decimal, groups: true }.time(field, 0).is_some())
}

pub(super) fn is_time_of_day(field: &str) -> bool {
    field.bytes().take(3).any(|byte| byte == b':')
}

impl Notation {
    /// The number as digits and a power of ten.
    fn decimal(self, field: &str) -> Option<(i128, i32)> {
        const THOUSANDS: [char; 4] = ['\u{a0}', '\u{202f}', '\u{2009}', '’'];
        if !field.is_ascii() && field.contains(THOUSANDS) {
            return self.decimal(&field.replace(THOUSANDS, ""));
        }
        let (mark, group) =
            if self.decimal == Decimal::Point { (b'.', b',') } else { (b',', b'.') };
        let (body, mut exponent) = match field.bytes().position(|byte| byte | 0x20 == b'e') {
            Some(at) => (&field[..at], i32::from(field[at + 1..].parse::<i16>().ok()?)),
            None => (field, 0),
        };
        let unsigned = body.strip_prefix(['-', '+']).unwrap_or(body).as_bytes();
        let (mut digits, mut has_digits, mut is_fraction) = (0i128, false, false);
        for (at, &byte) in unsigned.iter().enumerate() {
            let starts_group =
                || unsigned[at + 1..].iter().take_while(|b| b.is_ascii_digit()).count() == 3;
            match byte {
                // Digits beyond these are below any unit that is kept.
                b'0'..=b'9' if digits > 1 << 100 => exponent += i32::from(!is_fraction),
                b'0'..=b'9' => {
                    (digits, has_digits) = (10 * digits + i128::from(byte - b'0'), true);
                    exponent -= i32::from(is_fraction);
                }
                _ if byte == mark && !is_fraction => is_fraction = true,
                _ if byte == group
                    && self.groups
                    && !is_fraction
                    && digits > 0
                    && starts_group() => {}
                _ => return None,
            }
        }
        has_digits.then_some((if body.starts_with('-') { -digits } else { digits }, exponent))
    }

    /// The number times 10^`power`, to the nearest whole number.
    fn scaled(self, field: &str, power: i32) -> Option<i128> {
        let (digits, exponent) = self.decimal(field)?;
        let factor = 10i128.checked_pow((exponent + power).unsigned_abs());
        let scaled = match exponent + power {
            0.. => digits.checked_mul(factor?)?,
            _ => factor.map_or(0, |factor| (digits + factor / 2).div_euclid(factor)),
        };
        Some(scaled).filter(|scaled| scaled.unsigned_abs() < 1 << 120)
    }

    pub(super) fn whole(self, field: &str) -> Option<u64> {
        let millionths = self.scaled(field, 6).filter(|millionths| millionths % 1_000_000 == 0)?;
        (millionths / 1_000_000).try_into().ok()
    }

    pub(super) fn weight(self, field: &str) -> Option<f64> {
        let (digits, exponent) = self.decimal(field)?;
        Some(digits as f64 * 10f64.powi(exponent)).filter(|weight| (0.0..1e200).contains(weight))
    }

    /// A number of units of 10^`power` picoseconds, or `[YYYY-MM-DD ]HH:MM:SS.f`, in picoseconds.
    pub(super) fn time(self, field: &str, power: i32) -> Option<i128> {
        self.scaled(field, power).or_else(|| {
            let field = field.trim_end_matches('Z');
            let (day, clock) = field
                .split_once([' ', 'T'])
                .map_or(Some((0, field)), |(date, clock)| Some((day(date)?, clock)))?;
            let (rest, seconds) = clock.rsplit_once(':')?;
            let (hours, minutes) = rest.split_once(':')?;
            let minutes = (24 * day + i128::from(hours.parse::<u8>().ok()?)) * 60
                + i128::from(minutes.parse::<u8>().ok()?);
            Some(minutes * 60_000_000_000_000 + self.scaled(seconds, 12)?)
        })
    }
}

/// The number of a day, counted in years that start in March so that leap days come last.
pub(super) fn day(date: &str) -> Option<i128> {
    let parts: Vec<i128> = date
        .split('-')
        .map(|part| part.parse::<u16>().ok().map(i128::from))
        .collect::<Option<_>>()?;
    let [year @ 1000..=9999, month @ 1..=12, day @ 1..=31] = parts[..] else { return None };
    let (year, month) = (year - i128::from(month < 3), (month + 9) % 12);
    Some(365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day)
}

/// The decimal mark that `field` proves, as "0,5" and "1.234,5" do and "1,234" does not.
pub(super) fn proven_mark(field: &str) -> Option<Decimal> {
    let reads = |decimal| Notation { decimal, groups: true }.time(field, 0).is_some();
    let is_long = field.find(['.', ',']).is_some_and(|at| at > 4);
    match (reads(Decimal::Point), reads(Decimal::Comma)) {
        (true, false) => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        (true, true) if is_long => {
            Some(if field.contains(',') { Decimal::Comma } else { Decimal::Point })
        }
        _ => None,
    }
}
