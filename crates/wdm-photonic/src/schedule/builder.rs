//! Schedules from demands. With one order of the ports on every wavelength and one order of the
//! wavelengths at every port, the starts obey difference constraints. We then search the orders.

use markov_core::{Result, search};

/// The constraints that the search over orders may test: about a second.
const EFFORT: usize = 300_000_000;

/// In service slots, and a multiple of `unit`. The paper's bound leaves out the wavelengths' sums
/// and the tuning.
pub(super) fn lower_bound(demands: &[Vec<usize>], tuning: usize, unit: usize) -> usize {
    let of_wavelength = (0..demands[0].len()).map(|c| demands.iter().map(|row| row[c]).sum());
    let of_port = demands.iter().map(|row| {
        let blocks = row.iter().filter(|&&count| count > 0).count();
        row.iter().sum::<usize>() + if blocks > 1 { blocks * tuning } else { 0 }
    });
    of_wavelength.chain(of_port).fold(1, usize::max).next_multiple_of(unit)
}

/// The service slots of the frame, a multiple of `unit`, and the start of each block.
pub(super) fn place(
    demands: &[Vec<usize>],
    tuning: usize,
    unit: usize,
) -> Result<(usize, Vec<Vec<usize>>)> {
    let orders = [(0..demands.len()).collect(), (0..demands[0].len()).collect()];
    let mut builder = Builder { demands, tuning, orders, effort: 0 };
    let bound = lower_bound(demands, tuning, unit);
    let mut slots = builder.shortest(bound)?;
    let mut before = usize::MAX;
    while slots < before {
        before = slots;
        for side in 0..2 {
            let len = builder.orders[side].len();
            for (a, b) in (0..len).flat_map(|a| (a + 1..len).map(move |b| (a, b))) {
                if slots == bound || builder.effort > EFFORT {
                    break;
                }
                builder.orders[side].swap(a, b);
                match builder.starts(slots - 1) {
                    Some(_) => slots = builder.shortest(bound)?,
                    None => builder.orders[side].swap(a, b),
                }
            }
        }
    }
    let slots = slots.next_multiple_of(unit);
    let starts = builder.starts(slots).expect("a longer frame only loosens the constraints");
    Ok((
        slots,
        starts
            .chunks(demands[0].len())
            .map(|row| row.iter().map(|start| start % slots).collect())
            .collect(),
    ))
}

struct Builder<'a> {
    demands: &'a [Vec<usize>],
    tuning: usize,
    /// Of the ports, and of the wavelengths.
    orders: [Vec<usize>; 2],
    effort: usize,
}

/// The block `to` starts at least `lead` after the block `from`, or that less a frame if it `wraps`.
struct Constraint {
    from: usize,
    to: usize,
    lead: usize,
    wraps: bool,
}

impl Builder<'_> {
    fn shortest(&mut self, bound: usize) -> Result<usize> {
        let fits = |slots| Ok(self.starts(slots as usize).is_some());
        Ok(search::first(bound as u64..=u64::MAX, fits)?.map_or(bound, |slots| slots as usize))
    }

    /// In the order of the blocks that they start from, so that one sweep fixes all but the wraps.
    fn constraints(&self) -> Vec<Constraint> {
        let [ports, wavelengths] = &self.orders;
        let (mut constraints, width) = (Vec::new(), wavelengths.len());
        for (row, &i) in ports.iter().enumerate() {
            for (column, &c) in
                wavelengths.iter().enumerate().filter(|&(_, &c)| self.demands[i][c] > 0)
            {
                let (from, count) = (i * width + c, self.demands[i][c]);
                if let Some((next, wraps)) = following(ports, row, |i| self.demands[i][c] > 0) {
                    constraints.push(Constraint { from, to: next * width + c, lead: count, wraps });
                }
                if let Some((next, wraps)) =
                    following(wavelengths, column, |c| self.demands[i][c] > 0)
                {
                    constraints.push(Constraint {
                        from,
                        to: i * width + next,
                        lead: count + self.tuning,
                        wraps,
                    });
                }
            }
        }
        constraints
    }

    /// The earliest starts in a frame of so many `slots`, if there are any.
    fn starts(&mut self, slots: usize) -> Option<Vec<usize>> {
        let (constraints, [ports, wavelengths]) =
            (self.constraints(), self.orders.each_ref().map(Vec::len));
        let mut starts = vec![0; ports * wavelengths];
        // A longest path takes each wrap at most once, unless a cycle makes the frame too short.
        for _ in 0..ports + wavelengths + 2 {
            let mut has_converged = true;
            for &Constraint { from, to, lead, wraps } in &constraints {
                let earliest = (starts[from] + lead).saturating_sub(if wraps { slots } else { 0 });
                has_converged &= starts[to] >= earliest;
                starts[to] = starts[to].max(earliest);
            }
            self.effort += constraints.len() + ports;
            if has_converged {
                return Some(starts);
            }
        }
        None
    }
}

/// The next other entry of `order` after `place` that has a block, and whether that wraps around.
fn following(
    order: &[usize],
    place: usize,
    has_block: impl Fn(usize) -> bool,
) -> Option<(usize, bool)> {
    let next = (place + 1..order.len()).chain(0..place).find(|&next| has_block(order[next]))?;
    Some((order[next], next < place))
}
