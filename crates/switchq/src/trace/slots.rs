//! From seconds and bytes to slots.

use std::collections::BTreeMap;

use clap::Args;
use markov_core::math::rounded;

use super::Trace;
use crate::{Error, Result};

/// The largest size that a scenario takes, in slots.
const MAX_SIZE: u64 = 1_000_000;

/// The flags that say how long a slot is.
#[derive(Args)]
pub(crate) struct Link {
    /// The bytes that the line sends in one slot
    #[arg(long, value_name = "BYTES", value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) slot_bytes: u32,
    /// The line rate in bits per second, as 1e9, 10M or 2.5Gb/s; not needed for a histogram
    #[arg(long, value_name = "RATE", value_parser = bits_per_second)]
    pub(crate) line_rate: Option<u64>,
}

fn bits_per_second(text: &str) -> Result<u64, &'static str> {
    let bare = ["bit/s", "b/s", "bps", "bit"]
        .iter()
        .find_map(|unit| text.strip_suffix(unit))
        .unwrap_or(text)
        .trim();
    let prefixed = |(prefix, factor): (char, f64)| {
        Some((bare.strip_suffix([prefix, prefix.to_ascii_lowercase()])?, factor))
    };
    let prefixes = [('K', 1e3), ('M', 1e6), ('G', 1e9), ('T', 1e12)];
    let (number, factor) = prefixes.into_iter().find_map(prefixed).unwrap_or((bare, 1.0));
    let rate = number.trim().parse::<f64>().ok().map(|number| number * factor);
    let rate = rate.filter(|rate| (1.0..=1e15).contains(rate));
    rate.map(|rate| rate.round() as u64)
        .ok_or("it must be from 1 to 1e15 bits per second, as 1e9, 10M or 2.5Gb/s")
}

/// A trace in slots, with at most one arrival in each.
pub(crate) struct Bursts {
    /// From each packet to the next.
    pub(crate) gaps: Vec<u64>,
    pub(crate) sizes: Vec<u32>,
    pub(crate) warnings: Vec<String>,
}

impl Bursts {
    /// The gap before each packet, and its size.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u64, u64)> {
        std::iter::once(1)
            .chain(self.gaps.iter().copied())
            .zip(self.sizes.iter().map(|&size| size.into()))
    }
}

impl Trace {
    /// The weight of each size in whole slots, and the mean size in bytes.
    pub(crate) fn sizes(&self, link: &Link) -> Result<(BTreeMap<u32, f64>, f64)> {
        let (mut weights, mut bytes) = (BTreeMap::new(), 0.0);
        let packets = self.packets.iter().map(|(_, size)| (size, &1.0));
        for (&size, &weight) in packets.chain(&self.weights) {
            let slots = size.div_ceil(link.slot_bytes);
            if u64::from(slots) > MAX_SIZE {
                let message = format!(
                    "a packet of {size} bytes takes over {MAX_SIZE} slots: raise `--slot-bytes`"
                );
                return Err(Error::input(message));
            }
            *weights.entry(slots).or_default() += weight;
            bytes += weight * f64::from(size);
        }
        let mean = bytes / weights.values().sum::<f64>();
        Ok((weights, mean))
    }

    /// Packets that share a slot are moved to the next free one, with a warning.
    pub(crate) fn into_bursts(self, link: &Link) -> Result<Bursts> {
        let Some(&(origin, _)) = self.packets.first() else {
            return Err(Error::input("the file is a histogram, which has no times"));
        };
        let missing =
            || Error::input("`--line-rate` is missing: a trace needs it to turn times into slots");
        let rate = u128::from(link.line_rate.ok_or_else(missing)?);
        let slot_of = |time: i64| {
            u128::from(time.abs_diff(origin)) * rate
                / (u128::from(link.slot_bytes) * 8_000_000_000_000)
        };
        let (mut gaps, mut taken, mut last, mut shared) =
            (Vec::with_capacity(self.packets.len()), 0, 0, 0);
        for slot in self.packets[1..].iter().map(|&(time, _)| slot_of(time)) {
            if slot - last > 400_000_000_000 {
                return Err(Error::input(
                    "a gap is longer than 4e11 slots: raise `--slot-bytes`, or check `--time-unit`",
                ));
            }
            shared += usize::from(slot == last);
            let gap = slot.saturating_sub(taken).max(1);
            gaps.push(gap as u64);
            (taken, last) = (taken + gap, slot);
        }
        let mut warnings = self.warnings;
        if shared > 0 {
            warnings.push(format!(
                "{shared} of {} packets ({}%) share a slot with the one before, and were moved to the next free \
                 slot, since a slot brings at most one arrival: lower `--slot-bytes`, or check `--line-rate` [shared-slots]",
                self.packets.len(),
                rounded(100.0 * shared as f64 / self.packets.len() as f64, 2)
            ));
        }
        let sizes = self.packets.iter().map(|(_, size)| size.div_ceil(link.slot_bytes)).collect();
        Ok(Bursts { gaps, sizes, warnings })
    }
}
