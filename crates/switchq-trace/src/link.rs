//! The line that turns seconds and bytes into slots.

use derive_setters::Setters;

use crate::{ErrorKind, Result};

/// A thousand times today's fastest link. Times in picoseconds times this still fit 128 bits.
const MAX_RATE: u64 = 1_000_000_000_000_000;
/// No framing adds more than the largest packet.
const MAX_OVERHEAD: u32 = 65_535;

/// How long a slot is, and what a packet costs on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Setters)]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Link {
    /// The bytes that the line sends in one slot, at least 1.
    pub slot_bytes: u32,
    /// Bits per second, from 1 to 1e15. A size distribution needs none.
    pub line_rate: Option<u64>,
    /// The bytes that each packet takes on the line beyond its recorded size, up to 65535. `None`
    /// adds none, but may warn. With an overhead, Ethernet frames are first padded to 60 bytes, and
    /// a check sequence that the capture declares is not counted twice.
    pub overhead: Option<u32>,
}

impl Link {
    /// Ethernet's check sequence (4 bytes), preamble (8) and gap (12), which captures leave out.
    pub const ETHERNET_OVERHEAD: u32 = 24;

    /// A link with slots of so many bytes, and no rate yet.
    pub fn new(slot_bytes: u32) -> Self {
        Self { slot_bytes, line_rate: None, overhead: None }
    }

    /// Checks the ranges, which every use of the link does too.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] for a field outside its range.
    pub fn check(&self) -> Result<()> {
        let (flag, value, least, most) = match *self {
            Self { slot_bytes: 0, .. } => ("--slot-bytes", 0, 1, u32::MAX.into()),
            Self { line_rate: Some(rate), .. } if !(1..=MAX_RATE).contains(&rate) => {
                ("--line-rate", rate, 1, MAX_RATE)
            }
            Self { overhead: Some(bytes), .. } if bytes > MAX_OVERHEAD => {
                ("--overhead", bytes.into(), 0, MAX_OVERHEAD.into())
            }
            _ => return Ok(()),
        };
        let message = format!("`{flag}` is {value}, but must be from {least} to {most}");
        Err(ErrorKind::Invalid.because(message))
    }
}

/// The bits per second of a rate such as `1e9`, `10M` or `2.5Gb/s`.
///
/// # Errors
/// [`ErrorKind::Invalid`] unless it is such a rate from 1 to 1e15.
///
/// ```
/// assert_eq!(switchq_trace::parse_line_rate("2.5Gb/s"), Ok(2_500_000_000));
/// ```
pub fn parse_line_rate(text: &str) -> Result<u64> {
    let units = ["bit/s", "b/s", "bps", "bit"];
    let bare = units.iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(text).trim();
    let prefixed = |(prefix, factor): (char, f64)| {
        Some((bare.strip_suffix([prefix, prefix.to_ascii_lowercase()])?, factor))
    };
    let prefixes = [('K', 1e3), ('M', 1e6), ('G', 1e9), ('T', 1e12)];
    let (number, factor) = prefixes.into_iter().find_map(prefixed).unwrap_or((bare, 1.0));
    let rate = number.trim().parse::<f64>().ok().map(|number| number * factor);
    let rate = rate.filter(|rate| (1.0..=MAX_RATE as f64).contains(rate));
    rate.map(|rate| rate.round() as u64).ok_or_else(|| {
        ErrorKind::Invalid
            .because("it must be from 1 to 1e15 bits per second, as 1e9, 10M or 2.5Gb/s")
    })
}
