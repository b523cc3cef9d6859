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
/// Any fixed seed: the same file must give the same slots.
const SEED: u64 = 1;

fn seconds(picoseconds: i64) -> String {
    duration(picoseconds as f64 / SECOND as f64)
}

fn gaps(times: &[i64]) -> impl Iterator<Item = i64> {
    times.windows(2).map(|pair| pair[1] - pair[0])
}

/// The greatest common divisor of the times.
pub(crate) fn tick(times: &[i64]) -> i64 {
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
             --time-stamp-precision=nano`, or keep more digits",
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
