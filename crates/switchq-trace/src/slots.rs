//! From seconds and bytes to slots.

use std::collections::BTreeMap;

use markov_core::math::rounded;

use crate::trace::SECOND;
use crate::warnings::{NO_OVERHEAD, OVERLOAD, SHARED_SLOTS, UNIT_ASSUMED};
use crate::wire::{Layer, SHORTEST_FRAME, Wire};
use crate::words::{bit_rate, duration, some_packets};
use crate::{ErrorKind, Link, Result, Trace, Warning, clock, overlap};

/// The largest size that [`markov_core::Sizes`] takes, in slots.
const MAX_SIZE: u32 = 1_000_000;
/// Just within the longest gap that [`markov_core::fit`] takes.
const MAX_GAP: u128 = 400_000_000_000;
/// A full line may show this load, by the error of its clock.
const FULL: f64 = 1.02;
/// No line of any load stays above this when its milliseconds are taken for seconds.
const NEARLY_IDLE: f64 = 1e-3;
/// The overhead is worth a warning where it would add this share to the load.
const MUCH_OVERHEAD: f64 = 0.1;

/// The sizes of a trace on a link, overhead included.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SizeTable {
    /// The packets, or the share of them, of each size in whole slots.
    pub slots: BTreeMap<u32, f64>,
    /// The same by bytes, rising, before they were rounded up to slots.
    pub bytes: Vec<(f64, f64)>,
    /// The sum of the weights.
    pub total: f64,
    /// Whether the weights are numbers of packets, rather than shares.
    pub are_counts: bool,
    /// The mean size in bytes.
    pub mean_bytes: f64,
    /// The mean size in whole slots.
    pub mean_slots: f64,
}

/// The arrivals of a trace, with at most one in each slot.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gaps {
    /// The slots from each packet to the next, at least 1.
    pub slots: Vec<u64>,
    /// The trace's warnings, and those that depend on the link.
    pub warnings: Vec<Warning>,
}

/// The packets of a trace in slots, with at most one arrival in each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bursts {
    gaps: Vec<u64>,
    sizes: Vec<u32>,
    /// The trace's warnings, and those that depend on the link.
    pub warnings: Vec<Warning>,
}

impl Bursts {
    /// The gap before each packet, and its size. The first gap is 1.
    pub fn iter(&self) -> impl Iterator<Item = (u64, u64)> {
        let gaps = std::iter::once(1).chain(self.gaps.iter().copied());
        gaps.zip(self.sizes.iter().map(|&size| size.into()))
    }
}

impl Trace {
    /// The distribution of the sizes on `link`; `None` for times alone.
    ///
    /// # Errors
    /// As [`Link::check`]; [`ErrorKind::TooLarge`] for a size of over a million slots.
    pub fn sizes(&self, link: &Link) -> Result<Option<SizeTable>> {
        link.check()?;
        let wire = Wire::new(self, link);
        // A list counts the sizes that packets have much faster than a map does.
        let (mut usual, mut larger) = (vec![0.0; 1 << 16], BTreeMap::<u32, f64>::new());
        for &size in &self.sizes {
            *usual.get_mut(size as usize).unwrap_or_else(|| larger.entry(size).or_default()) += 1.0;
        }
        let counted = (0..).zip(usual).filter(|&(_, count)| count > 0.0).chain(larger);
        let counted = counted.map(|(size, count)| (f64::from(size), count));
        let distribution: Vec<(f64, f64)> =
            counted.chain(self.distribution.iter().copied()).collect();
        let Some(&(largest, _)) = distribution.last() else { return Ok(None) };
        if wire.slots(largest) > MAX_SIZE {
            return Err(ErrorKind::TooLarge.because(format!(
                "a packet of {largest} bytes takes over {MAX_SIZE} slots: raise `--slot-bytes` to \
                 at least {}",
                (wire.bytes(largest) / f64::from(MAX_SIZE)).ceil()
            )));
        }
        let mut slots = BTreeMap::new();
        distribution
            .iter()
            .for_each(|&(size, weight)| *slots.entry(wire.slots(size)).or_default() += weight);
        let total: f64 = distribution.iter().map(|(_, weight)| weight).sum();
        let mean = |of: &dyn Fn(f64) -> f64| {
            distribution.iter().map(|&(size, weight)| of(size) * weight).sum::<f64>() / total
        };
        Ok(Some(SizeTable {
            slots,
            bytes: distribution.iter().map(|&(size, weight)| (wire.bytes(size), weight)).collect(),
            total,
            are_counts: !self.is_cumulative
                && distribution.iter().all(|(_, weight)| weight.fract() == 0.0),
            mean_bytes: mean(&|size| wire.bytes(size)),
            mean_slots: mean(&|size| wire.slots(size).into()),
        }))
    }

    /// What was read, as labelled lines for people: the [`Reading`](crate::Reading), the duration,
    /// the mean rate and the overhead.
    pub fn summary(&self, link: &Link) -> Vec<(&'static str, String)> {
        let span = self.duration().map(|seconds| {
            let rate = self.bits_per_second(link).map(|rate| format!(", at {}", bit_rate(rate)));
            format!(
                "{} for {} packets{}",
                duration(seconds),
                self.packets(),
                rate.unwrap_or_default()
            )
        });
        let reading = self.reading.clone();
        let lines = [
            ("format", Some(reading.format)),
            ("lines", reading.lines.map(|counts| counts.to_string())),
            ("columns", reading.columns),
            ("link type", reading.link_type),
            ("kept", reading.selection),
            ("time unit", reading.time_unit),
            ("duration", span),
            ("overhead", self.overhead_in_words(link)),
        ];
        lines.into_iter().filter_map(|(label, text)| Some((label, text?))).collect()
    }

    /// The gaps between the packets on `link`. Packets that share a slot move to the next free one.
    ///
    /// # Errors
    /// As [`Link::check`]; [`ErrorKind::Invalid`] without a line rate; [`ErrorKind::Data`] for a
    /// distribution, or if no time passes; [`ErrorKind::TooLarge`] for a gap of over 4e11 slots.
    pub fn into_gaps(mut self, link: &Link) -> Result<Gaps> {
        self.take_gaps(link)
    }

    /// The gaps and the sizes of the packets on `link`, for a replay.
    ///
    /// # Errors
    /// As [`into_gaps`](Self::into_gaps); [`ErrorKind::Data`] for times alone.
    pub fn into_bursts(mut self, link: &Link) -> Result<Bursts> {
        let Gaps { slots: gaps, warnings } = self.take_gaps(link)?;
        if self.sizes.is_empty() {
            let message = "the file has times alone, but a replay needs sizes too";
            return Err(ErrorKind::Data.because(message));
        }
        let wire = Wire::new(&self, link);
        self.sizes.iter_mut().for_each(|size| *size = wire.slots(*size));
        Ok(Bursts { gaps, sizes: self.sizes, warnings })
    }

    fn take_gaps(&mut self, link: &Link) -> Result<Gaps> {
        link.check()?;
        if self.times.is_empty() {
            return Err(ErrorKind::Data.because("the file is a histogram, which has no times"));
        }
        let rate = link.line_rate.ok_or_else(|| {
            ErrorKind::Invalid
                .because("`--line-rate` is missing: a trace needs it to turn times into slots")
        })?;
        if self.packets() > 1 && self.duration() == Some(0.0) {
            let message = format!("all {} packets have the same time", self.packets());
            return Err(ErrorKind::Data.because(message));
        }
        let wire = Wire::new(self, link);
        let byte_time = 8.0 * SECOND as f64 / rate as f64;
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.doubts_of_load(link, rate as f64));
        let coarse = clock::coarseness(self, f64::from(link.slot_bytes) * byte_time);
        clock::spread(self, coarse.is_some(), |bytes| wire.bytes(bytes) * byte_time);
        // Under a coarse clock, shorter slots would only resolve a guess.
        let cure =
            if coarse.is_some() { "" } else { ": lower `--slot-bytes`, or check `--line-rate`" };
        warnings.extend(coarse);

        let (packets, origin) = (self.packets(), self.times[0]);
        let slot_bits = u128::from(link.slot_bytes) * 8 * SECOND as u128;
        let (mut taken, mut last, mut shared) = (0, 0, 0);
        let gap = |time: i64| {
            let slot = u128::from(time.abs_diff(origin)) * u128::from(rate) / slot_bits;
            if slot - last > MAX_GAP {
                return Err(ErrorKind::TooLarge.because(
                    "a gap is longer than 4e11 slots: raise `--slot-bytes`, or check `--time-unit`",
                ));
            }
            shared += usize::from(slot == last);
            let gap = slot.saturating_sub(taken).max(1);
            (taken, last) = (taken + gap, slot);
            Ok(gap as u64)
        };
        // Collecting reuses the memory of the times.
        let slots: Vec<u64> =
            std::mem::take(&mut self.times).into_iter().skip(1).map(gap).collect::<Result<_>>()?;
        if shared > 0 {
            let message = format!(
                "{} share a slot with the one before, and were moved to the next free slot, since a \
                 slot brings at most one arrival{cure}",
                some_packets(shared, packets)
            );
            warnings.push(SHARED_SLOTS.raise(message));
        }
        warnings.extend(overlap::doubt(&slots, &self.sizes, wire));
        Ok(Gaps { slots, warnings })
    }

    fn overhead_in_words(&self, link: &Link) -> Option<String> {
        let sizes = self.sizes.iter().map(|&size| f64::from(size));
        let smallest =
            sizes.chain(self.distribution.iter().map(|&(size, _)| size)).reduce(f64::min)?;
        let wire = Wire::new(self, link);
        let overhead = match (link.overhead, self.missing_overhead()) {
            (None, Some((what, _))) => {
                return Some(format!(
                    "0 bytes; Ethernet's {what} need `--overhead {}`",
                    Link::ETHERNET_OVERHEAD
                ));
            }
            (None | Some(0), _) => return Some("0 bytes".into()),
            (Some(bytes), _) => bytes,
        };
        let mut words = format!("{overhead} bytes, included in each size");
        if wire.added < overhead {
            words += &format!(
                "; the capture has {} of them, as its check sequence",
                overhead - wire.added
            );
        }
        if smallest < wire.least.into() {
            words += &format!("; shorter frames were first padded to {} bytes", wire.least);
        } else if smallest < SHORTEST_FRAME.into() && overhead == Link::ETHERNET_OVERHEAD {
            words += "; short packets were not padded, since the file does not say that they are \
                      Ethernet frames";
        }
        Some(words)
    }

    /// What a capture of Ethernet leaves out, in words and in bytes.
    fn missing_overhead(&self) -> Option<(&'static str, u32)> {
        let Layer::Ethernet { check_sequence } = self.layer else { return None };
        let what = if check_sequence == 0 {
            "check sequence, preamble and gap"
        } else {
            "preamble and gap"
        };
        Some((what, Link::ETHERNET_OVERHEAD.saturating_sub(check_sequence)))
    }

    fn mean_bytes(&self, wire: Wire) -> Option<f64> {
        let sum: u64 = self.sizes.iter().map(|&size| u64::from(size.max(wire.least))).sum();
        (sum > 0).then(|| sum as f64 / self.sizes.len() as f64 + f64::from(wire.added))
    }

    /// The mean size over the mean gap.
    fn bits_per_second(&self, link: &Link) -> Option<f64> {
        let seconds = self.duration().filter(|&seconds| seconds > 0.0)?;
        Some(8.0 * self.mean_bytes(Wire::new(self, link))? * (self.packets() - 1) as f64 / seconds)
    }

    /// Holds the load against the line: a wrong unit or rate shows here.
    fn doubts_of_load(&self, link: &Link, line_rate: f64) -> Vec<Warning> {
        let (Some(rate), Some(mean)) =
            (self.bits_per_second(link), self.mean_bytes(Wire::new(self, link)))
        else {
            return Vec::new();
        };
        let carried = format!("{} on a line of {}", bit_rate(rate), bit_rate(line_rate));
        let mut doubts = Vec::new();
        if rate > FULL * line_rate {
            let message = format!(
                "the trace brings {carried}, which one line cannot carry: check `--line-rate` and \
                 the units, unless it is the sum of several lines"
            );
            doubts.push(OVERLOAD.raise(message));
        }
        if self.is_unit_assumed && rate < NEARLY_IDLE * line_rate {
            let message = format!(
                "the times were taken as seconds, so the trace lasts {} and brings only {carried}: \
                 give `--time-unit` to confirm or change that",
                duration(self.duration().unwrap_or(0.0))
            );
            doubts.push(UNIT_ASSUMED.raise(message));
        }
        if let (None, Some((what, bytes))) = (link.overhead, self.missing_overhead())
            && let added = f64::from(bytes) / mean
            && added > MUCH_OVERHEAD
        {
            let message = format!(
                "Ethernet's {what} are not in the capture, and add {}% to \
                 this load: give `--overhead {}` to count them, or `--overhead 0`",
                rounded(100.0 * added, 2),
                Link::ETHERNET_OVERHEAD
            );
            doubts.push(NO_OVERHEAD.raise(message));
        }
        doubts
    }
}
