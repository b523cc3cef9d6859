//! What the times say about the clock that took them, and about pauses in the capture.

use markov_core::math::rounded;
use markov_core::simulation::Stream;

use crate::trace::SECOND;
use crate::warnings::{COARSE_CLOCK, PAUSE};
use crate::words::{duration, some_packets};
use crate::{Trace, Warning};

/// A gap at a joint is a pause if it is so many times the longest gap elsewhere.
const PAUSE_FACTOR: i64 = 2;
/// Among so many gaps, chance does not give one of them half of the time.
const MIN_GAPS_FOR_PAUSE: usize = 30;
/// A stated tick distorts the gaps once this share of them is at most two ticks long.
const SHORT_SHARE: f64 = 0.01;
/// From 2004 to 2038, a 64-bit float holds the seconds since 1970 in so many steps of 238 ns each.
const FLOAT_STEPS: i128 = 1 << 22;
/// Two times that were each rounded to such a step, and printed, differ by up to so many picoseconds
/// more or less than they did.
const FLOAT_ERROR: i64 = 250_000;
const MICROSECOND: i64 = 1_000_000;
/// The ticks that can be told through that error: a millisecond down to a microsecond.
const DECIMAL_TICKS: [i64; 4] =
    [1000 * MICROSECOND, 100 * MICROSECOND, 10 * MICROSECOND, MICROSECOND];
/// A time lies that near a tick by chance at most every other time, and so many never all do.
const MIN_TIMES_FOR_FLOATS: usize = 30;
/// Any fixed seed: the same file must give the same slots.
const SEED: u64 = 1;

fn seconds(picoseconds: i64) -> String {
    duration(picoseconds as f64 / SECOND as f64)
}

fn gaps(times: &[i64]) -> impl Iterator<Item = i64> {
    times.windows(2).map(|pair| pair[1] - pair[0])
}

/// Sets the tick that the times show. `start` is the first of them as the file had it.
///
/// Times that were once floating-point seconds since 1970 have no common divisor. They lie near the
/// ticks of their clock, or if that was finer than a float, on the steps of the float.
pub(crate) fn find_tick(trace: &mut Trace, start: i128) {
    let times = &trace.times;
    let divisor = common_divisor(times);
    trace.tick = divisor.max(trace.stated_tick);
    let steps = || gaps(times).filter(|&gap| gap > 0);
    if trace.stated_tick > 0
        || divisor >= FLOAT_ERROR
        || steps().nth(MIN_TIMES_FOR_FLOATS).is_none()
    {
        return;
    }
    let is_near = |&tick: &i64| {
        times.iter().all(|time| (time % tick).min(tick - time % tick) <= FLOAT_ERROR)
            && steps().all(|gap| gap > tick / 2)
    };
    let is_on_step = |&time: &i64| {
        let fraction = (start.rem_euclid(SECOND) + i128::from(time)) % SECOND;
        let beyond = fraction * FLOAT_STEPS % SECOND;
        // The shortest decimal that stands for a float may end at the microsecond.
        beyond.min(SECOND - beyond) / FLOAT_STEPS <= i128::from(divisor / 2 + 1)
            || fraction % i128::from(MICROSECOND) == 0
    };
    if let Some(tick) = DECIMAL_TICKS.into_iter().find(is_near) {
        (trace.tick, trace.is_off_tick) = (tick, true);
    } else if 2 * divisor < FLOAT_ERROR && times.iter().all(is_on_step) {
        trace.tick = (SECOND / FLOAT_STEPS) as i64;
    }
}

/// The greatest common divisor of the times.
fn common_divisor(times: &[i64]) -> i64 {
    gaps(times).fold(0, |mut tick, mut gap| {
        while tick != 0 {
            (gap, tick) = (tick, gap % tick);
        }
        gap
    })
}

/// Shortens to the mean gap each pause between joined captures, in which nobody was measuring. A
/// pause that no joint explains is only reported.
pub(crate) fn close_pauses(trace: &mut Trace, joints: &[usize]) {
    let Trace { times, tick, warnings, .. } = trace;
    let is_joint = |packet: usize| joints.binary_search(&packet).is_ok();
    let inner = gaps(times).enumerate().filter(|&(n, _)| !is_joint(n + 1));
    let (count, sum, longest) =
        inner.fold((0, 0, 0), |(count, sum, most), (_, gap)| (count + 1, sum + gap, gap.max(most)));
    if sum == 0 {
        return;
    }
    let usual = sum / count / *tick * *tick;
    let (mut before, mut removed) = (0, 0);
    for (n, time) in times.iter_mut().enumerate() {
        let gap = *time - std::mem::replace(&mut before, *time);
        if gap / PAUSE_FACTOR > longest && is_joint(n) {
            removed += gap - usual;
        }
        *time -= removed;
    }
    if removed > 0 {
        let message = format!(
            "the file joins several captures, with a pause of {} between its sections. That time \
             was left out; if the link was idle then, join them with `mergecap`",
            seconds(removed)
        );
        warnings.push(PAUSE.raise(message));
    }
    if count as usize >= MIN_GAPS_FOR_PAUSE && longest > sum / 2 {
        let message = format!(
            "one pause of {} is {}% of the trace, and lowers the load as much. If nothing was \
             captured then, fit the part before or after it",
            seconds(longest),
            rounded(100.0 * longest as f64 / sum as f64, 3)
        );
        warnings.push(PAUSE.raise(message));
    }
}

/// Warns if the clock ticks more slowly than slots of so many picoseconds pass, and that shows.
pub(crate) fn coarseness(trace: &Trace, slot: f64) -> Option<Warning> {
    let count = |most: i64| gaps(&trace.times).filter(|&gap| gap <= most).count() - trace.segments;
    if trace.tick as f64 <= slot {
        return None;
    }
    // Regular traffic has a common divisor too, so only equal times prove a tick that is not stated.
    let (tied, all) = (count(0), trace.packets());
    let has_short_gaps = || count(trace.tick.saturating_mul(2)) as f64 > SHORT_SHARE * all as f64;
    (tied > 0 || (trace.tick == trace.stated_tick && has_short_gaps())).then(|| {
        let message = format!(
            "the clock's precision is {}, but a slot lasts {}, and {} have the time of the one \
             before. Packets were spread at random within their tick, so shorter bursts are a \
             guess, and shorter slots cannot help. Measure with a finer clock, as by `tcpdump \
             --time-stamp-precision=nano`, or keep more digits than floating-point seconds \
             since 1970 hold",
            seconds(trace.tick),
            duration(slot / SECOND as f64),
            some_packets(tied, all)
        );
        COARSE_CLOCK.raise(message)
    })
}

/// Moves apart the packets that have one time. Those that were cut from a frame follow each other
/// as the line sends them, which takes `sending(bytes)` picoseconds. Under a coarse clock, the others
/// fall uniformly within their tick, as independent arrivals do.
pub(crate) fn spread(trace: &mut Trace, is_coarse: bool, sending: impl Fn(u32) -> f64) {
    if !is_coarse && trace.segments == 0 {
        return;
    }
    if is_coarse && trace.is_off_tick {
        let tick = trace.tick;
        trace.times.iter_mut().for_each(|time| *time = (*time + tick / 2) / tick * tick);
    }
    let Trace { times, sizes, segments, .. } = trace;
    let tick = if is_coarse { trace.tick as f64 } else { 0.0 };
    let (mut stream, mut start) = (Stream::new(SEED), 0);
    while let Some(&time) = times.get(start) {
        let end = start + times[start..].iter().take_while(|&&other| other == time).count();
        let room = (times.get(end).unwrap_or(&i64::MAX) - time) as f64;
        let cut = if *segments > 0 && end - start > 1 { &sizes[start..end] } else { &[] };
        let needed: f64 = cut.iter().map(|&bytes| sending(bytes)).sum();
        let group = &mut times[start..end];
        if needed > tick {
            let mut sent = 0.0;
            for (time, &bytes) in group.iter_mut().zip(cut) {
                *time += (sent * (room / needed).min(1.0)) as i64;
                sent += sending(bytes);
            }
        } else {
            group.iter_mut().for_each(|time| *time += (stream.uniform() * tick.min(room)) as i64);
            group.sort_unstable();
        }
        start = end;
    }
}
