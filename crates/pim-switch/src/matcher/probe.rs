//! What can be learnt about a scheduler by trying it.

use super::{Matcher, Matching, Snapshot, Stream};

/// A scheduler that looks at lengths is all but sure to show it once it has chosen for so many inputs.
const CHOICES: usize = 256;
/// The queues are up to so long.
const LONGEST: usize = 4;

/// Whether the `matcher` prefers long or old queues, and does not only ask which ones have a cell.
///
/// Two copies of it get the same draws and the same non-empty queues, but different lengths.
pub(crate) fn weighs_queues(matcher: &impl Matcher, ports: usize) -> bool {
    let matchings = |seed| {
        let (mut matcher, mut lengths, mut draws) =
            (matcher.clone(), Stream::new(seed), Stream::new(0));
        let one_matching = |turn: usize| {
            let row = |_| (0..ports).map(|_| 1 + lengths.below(LONGEST) as u32).collect();
            let rows: Vec<Vec<u32>> = (0..ports).map(row).collect();
            let mut snapshot = Snapshot::of_lengths(&rows).ok()?.later(turn as u64);
            for input in 0..ports {
                snapshot = snapshot.with_arrival(input, (input + turn) % ports).ok()?;
            }
            let mut matching = Matching::new(ports);
            matcher.schedule(snapshot.queues(), &mut matching, &mut draws);
            Some(matching.pairs().collect::<Vec<_>>())
        };
        (0..CHOICES.div_ceil(ports)).map(one_matching).collect::<Vec<_>>()
    };
    matcher.needs_ages() || matchings(1) != matchings(2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scheduler::{Ilqf, Islip, MaxWeight, Pim, PimMirrored, Qps};
    use crate::matcher::BuiltIn;

    #[test]
    fn the_built_in_schedulers_are_told_apart() {
        for ports in [2, 16, 40] {
            let weighs =
                |scheduler| weighs_queues(&BuiltIn::new(scheduler, ports, 2).unwrap(), ports);
            assert_eq!([Pim, PimMirrored, Islip].map(weighs), [false; 3]);
            assert_eq!([Ilqf, MaxWeight, Qps].map(weighs), [true; 3]);
        }
    }
}
