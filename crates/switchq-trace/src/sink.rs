//! Takes the packets or weights that a reader finds, and checks each.

use std::collections::BTreeMap;
use std::fmt::Display;

use markov_core::WarningKind;

use crate::trace::SECOND;
use crate::warnings::SKIPPED_ROWS;
use crate::{ErrorKind, Options, Result, Trace, clock};

/// These fill 600 MB.
const MAX_PACKETS: usize = 50_000_000;
/// The largest flow of the published data-centre workloads.
const MAX_BYTES: f64 = 1e9;
/// A hundred days, whose picoseconds just fit 64 bits.
const MAX_SPAN: i128 = 100 * 86_400 * SECOND;
/// Sums of weights times sizes then stay finite.
const MAX_WEIGHT: f64 = 1e200;
/// A model takes a million sizes in slots, and several sizes in bytes share one.
const MAX_SIZES: usize = 5_000_000;
/// So many skipped rows are named, and the rest counted.
const NAMED_ROWS: usize = 10;

pub(crate) struct Sink<'a> {
    pub(crate) options: &'a Options,
    pub(crate) trace: Trace,
    /// Whether the options could mend anything.
    pub(crate) is_file: bool,
    /// What else than `--sort` may cure a time that goes backwards.
    pub(crate) other_cure: &'static str,
    /// The first packet of each capture that was joined to another.
    pub(crate) joints: Vec<usize>,
    /// The time of the first packet.
    origin: Option<i128>,
    /// By the bits of the size, which order positive floats.
    weights: BTreeMap<u64, f64>,
    skipped: usize,
}

fn size_fault(bytes: f64) -> Option<String> {
    let hint = match bytes {
        0.0 => " (0 is no packet: if these are lengths of payloads, take those of the frames)",
        _ => "",
    };
    let why = || format!("the size is {bytes}, but must be from 1 to {MAX_BYTES} bytes{hint}");
    (!(bytes > 0.0 && bytes <= MAX_BYTES)).then(why)
}

pub(crate) fn check_sizes(count: usize) -> Result<()> {
    let message = || format!("it has more sizes than the limit of {MAX_SIZES}");
    if count > MAX_SIZES { Err(ErrorKind::TooLarge.because(message())) } else { Ok(()) }
}

impl<'a> Sink<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self {
            options,
            trace: Trace::default(),
            is_file: true,
            other_cure: "",
            joints: Vec::new(),
            origin: None,
            weights: BTreeMap::new(),
            skipped: 0,
        }
    }

    pub(crate) fn warn(&mut self, kind: &WarningKind, message: impl Display) {
        self.trace.warnings.push(kind.raise(message));
    }

    /// The bad rows that were left out so far.
    pub(crate) fn skipped(&self) -> usize {
        self.skipped
    }

    /// Refuses the file for the row at `place`, unless bad rows are to be skipped.
    pub(crate) fn bad_row(&mut self, place: &str, why: &str) -> Result<()> {
        if !self.options.skip_bad_rows {
            let cure = if self.is_file { "; mend it, or give `--skip-bad-rows`" } else { "" };
            return Err(ErrorKind::Data.because(format!("{place}: {why}{cure}")));
        }
        self.skipped += 1;
        if self.skipped <= NAMED_ROWS {
            self.warn(&SKIPPED_ROWS, format!("skipped {place}: {why}"));
        }
        Ok(())
    }

    /// Either all packets have `bytes`, or none.
    pub(crate) fn packet(
        &mut self,
        place: impl Fn() -> String,
        picoseconds: i128,
        bytes: Option<u64>,
    ) -> Result<()> {
        if let Some(why) = bytes.and_then(|bytes| size_fault(bytes as f64)) {
            return self.bad_row(&place(), &why);
        }
        let time = picoseconds.saturating_sub(*self.origin.get_or_insert(picoseconds));
        if !(-MAX_SPAN..=MAX_SPAN).contains(&time) {
            let why = "the time is over 100 days from the first (in text, see `--time-unit`)";
            return self.bad_row(&place(), why);
        }
        let Trace { times, sizes, .. } = &mut self.trace;
        if !self.options.sort && times.last().is_some_and(|&last| time < last.into()) {
            let cure =
                if self.is_file { "; give `--sort` to put the packets in order" } else { "" };
            let message = format!("{}: the time goes backwards{cure}{}", place(), self.other_cure);
            return Err(ErrorKind::Data.because(message));
        }
        if times.len() == MAX_PACKETS {
            let message = format!("it has more packets than the limit of {MAX_PACKETS}");
            return Err(ErrorKind::TooLarge.because(message));
        }
        times.push(time as i64);
        sizes.extend(bytes.map(|bytes| bytes as u32));
        Ok(())
    }

    /// A size without weight is passed over, even a size of 0.
    pub(crate) fn weight(
        &mut self,
        place: impl Fn() -> String,
        bytes: f64,
        weight: f64,
    ) -> Result<()> {
        if weight == 0.0 {
            return Ok(());
        }
        if !(0.0..=MAX_WEIGHT).contains(&weight) {
            let why = format!("the weight is {weight:?}, but must be from 0 to {MAX_WEIGHT:e}");
            return self.bad_row(&place(), &why);
        }
        if let Some(why) = size_fault(bytes) {
            return self.bad_row(&place(), &why);
        }
        *self.weights.entry(bytes.to_bits()).or_default() += weight;
        check_sizes(self.weights.len())
    }

    /// Adds a packet without a size at `picoseconds`, if that is before all others.
    pub(crate) fn start_at(&mut self, picoseconds: i128) {
        let times = &mut self.trace.times;
        let lead = self.origin.map_or(0, |origin| origin.saturating_sub(picoseconds));
        if lead > 0 && times.last().is_some_and(|&last| lead <= MAX_SPAN - i128::from(last)) {
            times.iter_mut().for_each(|time| *time += lead as i64);
            times.insert(0, 0);
        }
    }

    /// Moves every packet so far to the time that `changed` gives for its own.
    pub(crate) fn retime(&mut self, changed: impl Fn(i128) -> i128) {
        let origin = self.origin.unwrap_or(0);
        let start = changed(origin);
        for time in &mut self.trace.times {
            *time = (changed(origin + i128::from(*time)) - start) as i64;
        }
    }

    pub(crate) fn finish(mut self) -> Result<Trace> {
        if self.trace.times.is_empty() && self.weights.is_empty() {
            let first = self.trace.warnings.iter().find(|warning| warning.is(&SKIPPED_ROWS));
            let why = first.map_or(String::new(), |warning| format!("; {warning}"));
            return Err(ErrorKind::Data.because(format!("it holds no packets{why}")));
        }
        if self.skipped > NAMED_ROWS {
            self.warn(&SKIPPED_ROWS, format!("skipped {} more rows", self.skipped - NAMED_ROWS));
        }
        let Self { mut trace, weights, mut joints, origin, .. } = self;
        let earliest = trace.times.iter().min().map_or(0, |&time| time.into());
        trace.distribution =
            weights.into_iter().map(|(bits, w)| (f64::from_bits(bits), w)).collect();
        if !trace.times.is_sorted() {
            sort(&mut trace)?;
            joints.clear();
        }
        clock::find_tick(&mut trace, origin.unwrap_or(0).saturating_add(earliest));
        clock::close_pauses(&mut trace, &joints);
        Ok(trace)
    }
}

/// Sorts by time, and keeps the order of packets with equal times.
fn sort(trace: &mut Trace) -> Result<()> {
    let Trace { times, sizes, .. } = trace;
    if !sizes.is_empty() {
        // Sorting indices takes less memory than sorting pairs.
        let mut order: Vec<u32> = (0..times.len() as u32).collect();
        order.sort_by_key(|&n| times[n as usize]);
        order.iter_mut().for_each(|n| *n = sizes[*n as usize]);
        *sizes = order;
    }
    times.sort_unstable();
    let first = times[0];
    if i128::from(times[times.len() - 1]) - i128::from(first) > MAX_SPAN {
        return Err(ErrorKind::TooLarge.because("it spans more than the limit of 100 days"));
    }
    times.iter_mut().for_each(|time| *time -= first);
    Ok(())
}
