//! One slot of the tagged queue. Its phase x·N + y counts the x other non-empty queues at its input
//! and the y for its output.

use markov_core::math::{binomial, share};

use super::matching::outcomes;
use crate::tagged::outcome::{BOTH, NEITHER, ONLY_INPUT, ONLY_OUTPUT, SENT};
use crate::tagged::{Band, flushed};

/// What the tagged queue assumes of every other. Each probability comes with its complement.
pub(super) struct Background {
    ports: usize,
    load: f64,
    /// π_0 and β: empty, and not.
    empty: (f64, f64),
    /// θ and θ̄: a non-empty queue has one cell, or more.
    single: (f64, f64),
}

impl Background {
    /// From ln(β/π_0) and ln(θ̄/θ). The latter is absent for a buffer of 1.
    pub(super) fn new(ports: usize, load: f64, busy_odds: f64, longer_odds: Option<f64>) -> Self {
        let split = |odds: f64| (1.0 / (1.0 + odds.exp()), 1.0 / (1.0 + (-odds).exp()));
        Self { ports, load, empty: split(busy_odds), single: longer_odds.map_or((1.0, 0.0), split) }
    }
}

/// The competitors on one side after the arrivals.
#[derive(Clone, Copy)]
struct Competitors {
    count: usize,
    /// The probabilities that a served one empties, and not.
    empties: (f64, f64),
}

impl Competitors {
    /// From the mean numbers with one cell and with more.
    fn new(count: usize, single: f64, longer: f64) -> Self {
        Self { count, empties: (share(single, single + longer), share(longer, single + longer)) }
    }
}

/// The transitions of the phase, by what happens to the tagged queue.
pub(super) struct Slot {
    /// B0: from the empty queue to length 1.
    pub(super) entry: Vec<f64>,
    /// B: a cell comes, and the head is blocked.
    pub(super) arrival_blocked: Band,
    /// S: a cell comes, and the head is sent.
    pub(super) arrival_sent: Band,
    /// B′: none comes, and the head is blocked.
    pub(super) blocked: Band,
    /// S′: none comes, and the head is sent.
    pub(super) sent: Band,
}

impl Slot {
    pub(super) fn new(background: &Background, iterations: usize) -> Self {
        let Background { ports: n, load, empty: (empty, busy), single: (single, longer) } =
            *background;
        let rate = load / n as f64;
        // After the arrivals a queue is empty with probability p, and not with q.
        let (p, q) = ((1.0 - rate) * empty, busy + rate * empty);
        let outcomes = outcomes(n, iterations, p, q);
        let block = |row: Competitors, column: Competitors, add: &mut dyn FnMut(usize, f64)| {
            let (a, f) = (row.count, column.count);
            let [neither, output, input, both] =
                [NEITHER, ONLY_OUTPUT, ONLY_INPUT, BOTH].map(|outcome| outcomes[[outcome, a, f]]);
            let ((row_goes, row_stays), (column_goes, column_stays)) =
                (row.empties, column.empties);
            add(
                a * n + f,
                neither + input * row_stays + (output + both * row_stays) * column_stays,
            );
            if a > 0 {
                add((a - 1) * n + f, row_goes * (input + both * column_stays));
            }
            if f > 0 {
                add(a * n + f - 1, column_goes * (output + both * row_stays));
            }
            if a > 0 && f > 0 {
                add((a - 1) * n + f - 1, both * row_goes * column_goes);
            }
        };

        let mut entry = vec![0.0; n * n];
        let (stays_single, is_longer) = ((1.0 - rate) * single, longer + rate * single);
        let columns = binomial(n - 1, q, p);
        for (a, in_row) in binomial(n - 1, busy, empty).into_iter().enumerate() {
            for (f, in_column) in columns.iter().enumerate() {
                let column =
                    Competitors::new(f, rate * empty + busy * stays_single, busy * is_longer);
                block(Competitors::new(a, single, longer), column, &mut |to, probability| {
                    entry[to] += flushed(rate * in_row * in_column * probability);
                });
            }
        }

        let zeros = || Band::zeros(n * n, n + 1, 2 * n - 1);
        let (mut with_arrival, mut without) = ([zeros(), zeros()], [zeros(), zeros()]);
        let new_competitors: Vec<_> =
            (0..n).map(|y| binomial(n - 1 - y, rate, 1.0 - rate)).collect();
        for (x, y) in (0..n).flat_map(|x| (0..n).map(move |y| (x, y))) {
            let (rows, columns, from) = (x as f64, y as f64, x * n + y);
            let unchanged = Competitors::new(x, single, longer);
            // The input's cell goes to the tagged queue, an empty one, a competitor, or does not come.
            let events = [
                (true, rate, unchanged),
                (
                    false,
                    (n - 1 - x) as f64 * rate,
                    Competitors::new(x + 1, 1.0 + rows * single, rows * longer),
                ),
                (
                    false,
                    rows * rate,
                    Competitors::new(x, (rows - 1.0) * single, 1.0 + (rows - 1.0) * longer),
                ),
                (false, 1.0 - load, unchanged),
            ];
            for (is_tagged, probability, row) in events.into_iter().filter(|event| event.1 > 0.0) {
                let [blocked, sent] = if is_tagged { &mut with_arrival } else { &mut without };
                for (k, odds) in new_competitors[y].iter().enumerate() {
                    let column = Competitors::new(
                        y + k,
                        k as f64 + columns * stays_single,
                        columns * is_longer,
                    );
                    let (a, f, weight) = (row.count, column.count, probability * odds);
                    sent.add(from, a * n + f, weight * outcomes[[SENT, a, f]]);
                    block(row, column, &mut |to, outcome| blocked.add(from, to, weight * outcome));
                }
            }
        }
        let ([arrival_blocked, arrival_sent], [blocked, sent]) = (with_arrival, without);
        Self { entry, arrival_blocked, arrival_sent, blocked, sent }
    }
}
