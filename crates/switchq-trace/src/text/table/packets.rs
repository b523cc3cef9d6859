//! Which columns of a trace hold the times and the sizes, and in what unit.

use super::columns::{Column, MANY_ROWS, ONE, SURE_RISES, labels};
use super::evidence::{Pool, Table, Vocabulary, only, preferring, several};
use super::names::{
    is_captured, is_count, is_cumulative, is_fraction, is_gap, is_in_bits, is_other, is_payload,
    is_radio_counter, is_size, is_time, unit_in,
};
use crate::{ErrorKind, Result, TimeUnit};

/// Seconds since 1970, from 2001 to 2096.
const EPOCH: std::ops::Range<i128> = 1_000_000_000 * ONE..4_000_000_000 * ONE;
/// The most that one byte holds, such as a TTL. Usual snap lengths are below it too.
const ONE_BYTE: i128 = 255 * ONE;
/// The longest jumbo frames that switches take.
const JUMBO_FRAME: i128 = 9216 * ONE;

pub(super) struct PacketColumns<'a> {
    pub(super) time: &'a Column<'a>,
    /// The fraction of a second, where it stands apart. `unit` is then its own.
    pub(super) fraction: Option<&'a Column<'a>>,
    pub(super) size: Option<&'a Column<'a>>,
    pub(super) is_in_bits: bool,
    pub(super) has_gaps: bool,
    pub(super) unit: TimeUnit,
    pub(super) source: Source,
    /// Why the choice of columns may be wrong.
    pub(super) doubt: Option<String>,
}

/// What gave the unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Flag,
    Header,
    Values,
    Assumed,
}

impl PacketColumns<'_> {
    /// Whether the numbers alone show that this is a trace.
    pub(super) fn is_evident(&self) -> bool {
        self.fraction.is_some() || (self.time.has_marks && self.time.rises() && self.size.is_some())
    }
}

impl<'a> Table<'a> {
    pub(super) fn packets(&self) -> Result<PacketColumns<'a>> {
        let size = self.options.size_column.as_deref().filter(|_| !self.wants_no_sizes());
        let size = self.given("--size-column", size)?;
        let free = only(&self.columns, |column| size.is_none_or(|size| size.at != column.at));
        let mut doubt = None;
        let (time, fraction) = match self.given_times()? {
            Some(given) => given,
            None => match split_seconds(&free).filter(|_| !self.options.gaps) {
                Some((seconds, fraction)) => (seconds, Some(fraction)),
                None => (self.times(&free, &mut doubt)?, None),
            },
        };
        let is_taken =
            |column: &Column| column.at == time.at || fraction.is_some_and(|f| f.at == column.at);
        if let Some(both) = size.filter(|size| is_taken(size)) {
            let message = format!("column {} cannot hold both times and sizes", both.label());
            return Err(ErrorKind::Invalid.because(message));
        }
        let size = match size {
            None if !self.wants_no_sizes() => {
                self.sizes(&only(&free, |c| !is_taken(c)), &mut doubt)?
            }
            given => given,
        };
        let (unit, source) = match fraction {
            Some(fraction) => self.unit_of_fraction(time, fraction)?,
            None => self.unit(time)?,
        };
        let has_gaps = self.options.gaps || is_gap(time.name);
        let is_in_bits = self.options.bits || size.is_some_and(|size| is_in_bits(size.name));
        let mut plan =
            PacketColumns { time, fraction, size, is_in_bits, has_gaps, unit, source, doubt };
        plan.doubt =
            plan.doubt.take().or_else(|| self.time_doubt(&plan)).or_else(|| self.size_doubt(&plan));
        Ok(plan)
    }

    /// Whether there is a column that was not read, and that neither its name nor its values explain.
    fn has_unexplained(&self, plan: &PacketColumns) -> bool {
        let read = [Some(plan.time), plan.fraction, plan.size];
        let is_explained = |at: usize| {
            read.iter().flatten().any(|column| column.at == at)
                || !self.layout.name(at).is_empty()
                || (plan.time.has_dates && at + 1 == plan.time.at)
                || self.columns.iter().any(|c| c.at == at && (c.is_index() || c.is_clock))
        };
        self.layout.used.iter().enumerate().any(|(at, &is_used)| is_used && !is_explained(at))
    }

    /// Why the times are a guess. Rising fractions are evidence enough, but counters rise too.
    fn time_doubt(&self, plan: &PacketColumns) -> Option<String> {
        let PacketColumns { time, fraction, unit, .. } = *plan;
        if let Some(fraction) = fraction {
            let is_short = !time.is_constant() && fraction.max() < units_in_a_second(unit) / 10;
            return (is_short && fraction.values.len() >= MANY_ROWS).then(|| {
                "the fractions never reach a tenth of a second, so the two may be counters and \
                 not seconds"
                    .into()
            });
        }
        let is_named =
            self.options.time_column.is_some() || is_time(time.name) || is_gap(time.name);
        let is_guess = !is_named
            && time.is_whole()
            && (self.columns.len() > 2 && !time.name.is_empty() || self.has_unexplained(plan));
        is_guess.then(|| "nothing but their order shows that these whole numbers are times".into())
    }

    /// Why the sizes are a guess, where neither a flag nor the header names them.
    fn size_doubt(&self, plan: &PacketColumns) -> Option<String> {
        let size =
            plan.size.filter(|size| self.options.size_column.is_none() && !is_size(size.name))?;
        let is_bytes = self.options.size_unit.is_none() && !plan.is_in_bits;
        let varies = is_bytes && size.values.len() >= MANY_ROWS && !size.is_constant();
        let doubt = if is_bytes && !size.is_like_packets() && !size.is_signed() {
            "the sizes are not those of packets, from 20 to 65535 bytes"
        } else if !size.name.is_empty() {
            "the header does not name that column as a size"
        } else if self.has_unexplained(plan) {
            "no header says which of the columns is the size"
        } else if varies && size.mostly(|value| value.abs() <= ONE_BYTE) && size.max() <= ONE_BYTE {
            "no size is above 255, as with a TTL or a captured length"
        } else if varies
            && size.max() > JUMBO_FRAME
            && size.values.iter().all(|v| v % (8 * ONE) == 0)
        {
            "all sizes are multiples of 8, as those in bits are, which need `--bits`"
        } else {
            return None;
        };
        Some(doubt.into())
    }

    fn given_times(&self) -> Result<Option<(&'a Column<'a>, Option<&'a Column<'a>>)>> {
        let (text, find) =
            (self.options.time_column.as_deref(), |text| self.given("--time-column", text));
        match (find(text), text.and_then(|text| text.split_once('+'))) {
            (Err(_), Some((seconds, fraction))) => {
                let fraction = find(Some(fraction))?;
                Ok(find(Some(seconds))?.map(|seconds| (seconds, fraction)))
            }
            (found, _) => Ok(found?.map(|time| (time, None))),
        }
    }

    fn times(&self, free: &Pool<'a>, doubt: &mut Option<String>) -> Result<&'a Column<'a>> {
        let wants_gaps = self.options.gaps;
        let (times, gaps) = (only(free, |c| is_time(c.name)), only(free, |c| is_gap(c.name)));
        let named = if wants_gaps { [gaps, times] } else { [times, gaps] };
        if let Some(named) = named.into_iter().find(|named| !named.is_empty()) {
            let named =
                preferring(named, |column| column.rises() != (wants_gaps || is_gap(column.name)));
            // Time since 1970 and time since the start say the same.
            let elapsed = |c: &Column| c.values.iter().map(|x| x - c.values[0]).collect::<Vec<_>>();
            let agree = named.iter().all(|column| elapsed(column) == elapsed(named[0]));
            return if agree {
                Ok(named[0])
            } else {
                Err(several(&named, "times", "--time-column"))
            };
        }
        let is_named = |name| {
            [is_size, is_other, is_count, is_cumulative, is_radio_counter].iter().any(|is| is(name))
        };
        let pool: Pool =
            free.iter().copied().filter(|c| !is_named(c.name) && !c.is_index()).collect();
        let pool = preferring(pool, |column| column.is_clock);
        let pool = match wants_gaps {
            true => preferring(preferring(pool, |column| !column.is_whole()), |c| !c.is_sum()),
            // Fractions that do not rise may be times out of order.
            false => {
                let pool = preferring(pool, |column| column.rises() && !column.is_whole());
                let pool = preferring(pool, |column| column.rises() || !column.is_whole());
                // Among many columns, a constant one is a label.
                let is_still = |c: &Column| {
                    c.is_constant() && (self.columns.len() <= 2 || c.values.len() == 1)
                };
                only(&pool, |c| c.rises() || is_still(c) || !c.is_whole() || self.options.sort)
            }
        };
        let unread = self.unread("time", |name| is_time(name) || is_gap(name));
        match pool[..] {
            // Beside times that cannot be read, whole numbers are more likely a counter.
            [one] if unread.is_none() || !one.is_whole() => Ok(one),
            [first, second] if self.columns.len() == 2 && second.is_whole() && unread.is_none() => {
                *doubt = Some("either column could hold the times, and the first was taken".into());
                Ok(first)
            }
            [] => Err(unread.unwrap_or_else(|| {
                ErrorKind::Ambiguous.because(format!(
                    "no column holds times, by its name or its values ({}); row numbers and \
                     cumulative shares are none: give `--time-column`, `--gaps`, `--sort` or `--histogram`",
                    labels(&self.columns)
                ))
            })),
            _ => Err(unread.unwrap_or_else(|| several(&pool, "times", "--time-column"))),
        }
    }

    /// `None` if every other column is known to be something else.
    fn sizes(&self, free: &Pool<'a>, doubt: &mut Option<String>) -> Result<Option<&'a Column<'a>>> {
        let refuse = |why: String| Err(ErrorKind::Ambiguous.because(why));
        let taken = self.columns.iter().map(|column| column.at);
        let taken: Vec<usize> = taken.filter(|&at| free.iter().all(|c| c.at != at)).collect();
        if let Some(tally) = self.tally(&taken) {
            return Err(Self::refusal_of_totals(&format!(
                "column {} counts packets",
                tally.label()
            )));
        }
        let named = only(free, |column| is_size(column.name));
        let named = preferring(named, |c| !is_payload(c.name) && !is_captured(c.name));
        let is_large =
            |c: &&Column| c.max() > JUMBO_FRAME && !self.options.bits && !is_in_bits(c.name);
        if let Some(sign) = self.span().filter(|_| named.iter().any(is_large)) {
            return Err(Self::refusal_of_totals(&sign));
        }
        let is_named = !named.is_empty();
        let is_else = |c: &Column| {
            self.vocabulary == Vocabulary::Tshark
                || c.is_index()
                || c.is_clock
                || [is_time, is_gap, is_other].iter().any(|is| is(c.name))
        };
        let open = if is_named { named } else { only(free, |column| !is_else(column)) };
        if let Some(error) = self.unread("size", is_size).filter(|_| !is_named) {
            return Err(error);
        }
        if open.is_empty() {
            return Ok(None);
        }
        let is_possible = |c: &Column| match is_named {
            true => !c.is_sum(),
            false => {
                !c.climbs()
                    && !c.is_sum()
                    && (c.is_positive() || c.is_signed())
                    && (c.is_whole() || self.options.size_unit.is_some())
            }
        };
        let possible = only(&open, is_possible);
        let likely = if is_named {
            possible.clone()
        } else {
            preferring(possible.clone(), Column::is_like_packets)
        };
        let Some(&size) = likely.first() else {
            return refuse(format!(
                "no column holds sizes ({}), which are whole, above 0, and do not keep rising: give \
                 `--size-column`, which may be `none`, or `--histogram` for a cumulative distribution",
                labels(&open)
            ));
        };
        if likely.iter().any(|other| other.values != size.values) {
            return Err(several(&likely, "sizes", "--size-column"));
        }
        if likely.len() < possible.len() {
            *doubt =
                Some(format!("of columns {}, one has the sizes of packets", labels(&possible)));
        }
        Ok(Some(size))
    }

    fn unit(&self, time: &Column) -> Result<(TimeUnit, Source)> {
        let (given, first) = (self.options.time_unit, time.values.first().copied().unwrap_or(0));
        if time.is_clock {
            return match given {
                None | Some(TimeUnit::Seconds) => Ok((TimeUnit::Seconds, Source::Values)),
                Some(_) => Err(ErrorKind::Invalid.because(format!(
                    "`--time-unit` does not apply to column {}, which holds times of day",
                    time.label()
                ))),
            };
        }
        let why = match (given, unit_in(time.name)) {
            (Some(unit), _) => return Ok((unit, Source::Flag)),
            (_, Some(unit)) => return Ok((unit, Source::Header)),
            _ if !time.has_marks => "are whole numbers, which may not be seconds",
            _ if first >= EPOCH.end => "are too large for seconds since 1970",
            _ if EPOCH.contains(&first) => return Ok((TimeUnit::Seconds, Source::Values)),
            _ => return Ok((TimeUnit::Seconds, Source::Assumed)),
        };
        let message = format!("the times in column {} {why}: give `--time-unit`", time.label());
        Err(ErrorKind::Ambiguous.because(message))
    }

    fn unit_of_fraction(&self, seconds: &Column, fraction: &Column) -> Result<(TimeUnit, Source)> {
        // Once a second has passed, the fractions have come near their end: within a tenth of it.
        let fills = |unit: &TimeUnit| {
            let end = units_in_a_second(*unit);
            !seconds.is_constant() && (end / 10..end).contains(&fraction.max())
        };
        let units = [TimeUnit::Milliseconds, TimeUnit::Microseconds, TimeUnit::Nanoseconds];
        let found = (self.options.time_unit.map(|unit| (unit, Source::Flag)))
            .or(unit_in(fraction.name).map(|unit| (unit, Source::Header)))
            .or(units.into_iter().find(fills).map(|unit| (unit, Source::Values)));
        found.filter(|(unit, _)| *unit != TimeUnit::Seconds).ok_or_else(|| {
            ErrorKind::Ambiguous.because(format!(
                "columns {} are seconds and their fraction, such as usec: give the fraction's unit, \
                 as `--time-unit ms`, `us` or `ns`",
                labels(&[seconds, fraction])
            ))
        })
    }
}

/// As a value of a column.
fn units_in_a_second(unit: TimeUnit) -> i128 {
    10i128.pow(24 - unit.power() as u32)
}

/// Whole seconds beside their fraction, as in a `timeval`. The pair rises, where neither does alone.
fn split_seconds<'a>(free: &Pool<'a>) -> Option<(&'a Column<'a>, &'a Column<'a>)> {
    let is_named_time =
        |at: usize| free.iter().any(|c| c.at != at && c.at != at + 1 && is_time(c.name));
    free.array_windows().map(|&[seconds, fraction]| (seconds, fraction)).find(
        |(seconds, fraction)| {
            let pairs: Vec<_> = seconds.values.iter().zip(&fraction.values).collect();
            let within = || pairs.array_windows().filter(|[a, b]| a.0 == b.0);
            let (rises, falls) =
                (within().filter(|[a, b]| a < b).count(), within().filter(|[a, b]| a > b).count());
            let is_epoch = seconds.values.first().is_some_and(|first| EPOCH.contains(first));
            let is_evident = rises >= SURE_RISES.max(10 * falls)
                && seconds.steps().1 <= falls
                && (is_epoch || fraction.steps().1 > falls)
                && !is_named_time(seconds.at)
                // A counter that wraps early, as the subframe of a radio frame, fills no second.
                && (is_epoch || fraction.max() >= units_in_a_second(TimeUnit::Milliseconds) / 10)
                && !is_size(fraction.name)
                && !is_other(fraction.name)
                && !is_other(seconds.name)
                && !fraction.is_index();
            let is_named = is_fraction(fraction.name)
                && (is_time(seconds.name) || seconds.name == "s")
                && unit_in(seconds.name).is_none_or(|unit| unit == TimeUnit::Seconds);
            let is_whole = |column: &Column| column.is_whole() && !column.has_marks;
            is_whole(seconds)
                && is_whole(fraction)
                && fraction.max() < 1_000_000_000 * ONE
                && (is_named || is_evident)
        },
    )
}
