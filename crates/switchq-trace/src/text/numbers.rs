//! Numbers as text, read exactly.

use crate::Decimal;

/// An IP header alone has so many bytes, and its length field holds no more than the second.
pub(super) const PACKET_BYTES: std::ops::RangeInclusive<u64> = 20..=65_535;

/// How the numbers of a file are written.
#[derive(Clone, Copy)]
pub(super) struct Notation {
    pub(super) decimal: Decimal,
    /// Whether the other mark may stand between thousands.
    pub(super) groups: bool,
}

/// The number without its per cent sign, and the power of ten that the sign stood for.
pub(super) fn without_percent(field: &str) -> (&str, i32) {
    field.strip_suffix('%').map_or((field, 0), |number| (number.trim_end(), -2))
}

/// As [`Notation::decimal`] for bare digits and a point, within the quick arithmetic of 64 bits.
fn plain(field: &str) -> Option<(i128, i32)> {
    let (mut digits, mut point) = (0u64, None);
    for (at, byte) in field.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits.checked_mul(10)?.checked_add((byte - b'0').into())?,
            b'.' if point.is_none() => point = Some(at),
            _ => return None,
        }
    }
    let decimals = point.map_or(0, |at| field.len() - at - 1);
    (field.len() > usize::from(point.is_some())).then_some((digits.into(), -(decimals as i32)))
}

impl Notation {
    /// As programs write numbers.
    pub(super) const PLAIN: Self = Self { decimal: Decimal::Point, groups: false };

    /// The number as digits and a power of ten.
    fn decimal(self, field: &str) -> Option<(i128, i32)> {
        const THOUSANDS: [char; 4] = ['\u{a0}', '\u{202f}', '\u{2009}', '’'];
        if let Some(found) = plain(field).filter(|_| self.decimal == Decimal::Point) {
            return Some(found);
        }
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
    pub(super) fn scaled(self, field: &str, power: i32) -> Option<i128> {
        let (digits, exponent) = self.decimal(field)?;
        let factor = 10i128.checked_pow((exponent + power).unsigned_abs());
        let scaled = match exponent + power {
            0.. => digits.checked_mul(factor?)?,
            _ => factor.map_or(0, |factor| (digits + factor / 2).div_euclid(factor)),
        };
        // This leaves room to add and subtract.
        Some(scaled).filter(|scaled| scaled.unsigned_abs() < 1 << 120)
    }

    pub(super) fn whole(self, field: &str) -> Option<u64> {
        if let Ok(plain) = field.parse() {
            return Some(plain);
        }
        let millionths = self.scaled(field, 6).filter(|millionths| millionths % 1_000_000 == 0)?;
        (millionths / 1_000_000).try_into().ok()
    }

    /// A number that is not negative, or a percentage as a fraction.
    pub(super) fn amount(self, field: &str) -> Option<f64> {
        let (number, power) = without_percent(field);
        let (digits, exponent) = self.decimal(number)?;
        // Dividing by an exact power rounds once, where a product with 0.01 would round twice.
        let (digits, factor) = (digits as f64, 10f64.powi((exponent + power).abs()));
        let amount = if exponent + power < 0 { digits / factor } else { digits * factor };
        Some(amount).filter(|amount| (0.0..1e200).contains(amount))
    }
}
