//! The steps between delays that lose least under Bernoulli arrivals.

use std::collections::HashSet;

use markov_core::math::{none_of, share};
use markov_core::{Result, SizeLaw, Warning, check};

use crate::exact::bernoulli::balance;
use crate::model::MAX_GRANULARITY;
use crate::overlap::overlap;

/// The terms that the local search may sum: some seconds.
const MAX_TERMS: u64 = 1_000_000_000;
/// The most equidistant sets that it starts from.
const MAX_STARTS: usize = 200;

pub(super) fn best(sizes: &SizeLaw, p: f64, lines: usize) -> Result<(Vec<usize>, Option<Warning>)> {
    let size = sizes.max().map_or(sizes.mean(), |max| max as f64);
    let advice = "use fewer lines or a longer slot";
    check::affordable(lines as f64 * size, 1e7, "pairs of line and step", advice)?;
    Ok(match sizes.max() {
        None => (greedy(sizes, p, lines), None),
        Some(max) => Descent::new(sizes, p, max, lines).best(),
    })
}

/// With geometric sizes the loss grows with one number, Σ π_i·β^(a_n − a_i), and so does its next
/// value. So each step can be chosen alone.
fn greedy(sizes: &SizeLaw, p: f64, lines: usize) -> Vec<usize> {
    // Beyond 60 means, β^g is too small to matter even at the least load.
    let widest = MAX_GRANULARITY.min(60 * sizes.mean().ceil() as usize);
    let terms = |g| (g, overlap(sizes, p, 0, g), none_of(p, g as f64), sizes.tail(g));
    let options: Vec<_> = (1..=widest).map(terms).filter(|t| t.0 == 1 || t.2 > 1e-200).collect();
    let (mut delays, mut reach) = (vec![0], 1.0);
    for n in 0..lines {
        let shrunk = options.iter().map(|&(gap, up, down, outlasting)| {
            (gap, share(outlasting * down + up, down + reach * up))
        });
        let (gap, factor) = shrunk.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((1, 1.0));
        reach *= factor;
        delays.push(delays[n] + gap);
    }
    delays
}

/// Coordinate descent for bounded sizes.
struct Descent<'a> {
    sizes: &'a SizeLaw,
    max_size: usize,
    /// F(x) = ω(x, ∞), so that ω(x, g) = F(x) − q^g·F(x + g). Only the ranking rests on this difference.
    overlaps: Vec<f64>,
    /// q^g.
    quiet: Vec<f64>,
    /// By line: the shares of the lines below and of itself, in the buffer cut there.
    shares: Vec<(f64, f64)>,
    terms: u64,
}

impl<'a> Descent<'a> {
    fn new(sizes: &'a SizeLaw, p: f64, max_size: usize, lines: usize) -> Self {
        let mut overlaps = vec![0.0; 2 * max_size + 1];
        for x in (0..max_size).rev() {
            overlaps[x] = p * sizes.tail(x + 1) + (1.0 - p) * overlaps[x + 1];
        }
        let quiet = (0..=max_size).map(|g| none_of(p, g as f64)).collect();
        Self { sizes, max_size, overlaps, quiet, shares: vec![(0.0, 1.0); lines + 1], terms: 0 }
    }

    fn widest(&self) -> usize {
        (self.max_size - 1).max(1)
    }

    /// Σ π_i·`term`(a_top − a_i) over the lines whose bursts can outlast line `top`.
    fn sum_below(&self, delays: &[usize], top: usize, term: impl Fn(usize) -> f64) -> (f64, u64) {
        let (mut sum, mut scale, mut terms) = (0.0, 1.0, 0);
        for i in (0..=top).rev().take_while(|&i| delays[top] - delays[i] < self.max_size) {
            sum += scale * self.shares[i].1 * term(delays[top] - delays[i]);
            scale *= self.shares[i].0;
            terms += 1;
        }
        (sum, terms)
    }

    /// A number that grows with the loss. The shares up to line `known` are still valid.
    fn loss(&mut self, delays: &[usize], known: usize) -> f64 {
        for top in known..delays.len() - 1 {
            let gap = delays[top + 1] - delays[top];
            let c = |x: usize| self.overlaps[x] - self.quiet[gap] * self.overlaps[x + gap];
            let (up, terms) = self.sum_below(delays, top, c);
            self.shares[top + 1] = balance(up.max(0.0), self.quiet[gap]);
            self.terms += terms;
        }
        self.sum_below(delays, delays.len() - 1, |x| self.sizes.excess(x + 1)).0
    }

    fn best(mut self) -> (Vec<usize>, Option<Warning>) {
        let lines = self.shares.len() - 1;
        let evenly = |gap: usize| (0..=lines).map(|n| n * gap).collect::<Vec<_>>();
        let mut starts: Vec<(f64, usize)> =
            (1..=self.widest()).map(|gap| (self.loss(&evenly(gap), 0), gap)).collect();
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut best, mut seen) = ((starts[0].0, evenly(starts[0].1)), HashSet::new());
        for &(mut loss, gap) in starts.iter().step_by(starts.len().div_ceil(MAX_STARTS)) {
            let mut delays = evenly(gap);
            while self.terms < MAX_TERMS && seen.insert(delays.clone()) {
                loss = self.sweep(&mut delays, loss);
            }
            if loss < best.0 {
                best = (loss, delays);
            }
        }
        let message =
            "the search for `delays` reached its limit of work, so a better set may exist";
        (
            best.1,
            (self.terms >= MAX_TERMS)
                .then(|| markov_core::warnings::SEARCH_CUT_SHORT.raise(message)),
        )
    }

    /// Gives each line in turn its best place, taking along all later lines, none, or every second.
    /// Good sets often interleave two equidistant ones, which the last kind of move shifts apart.
    fn sweep(&mut self, delays: &mut Vec<usize>, mut loss: f64) -> f64 {
        let (mut trial, widest) = (delays.clone(), self.widest());
        let end = delays.len();
        for (n, stride) in (1..end).flat_map(|n| [(n, 1), (n, end), (n, 2)]) {
            for place in delays[n - 1] + 1..=delays[n - 1] + widest {
                if self.terms >= MAX_TERMS {
                    return loss;
                }
                trial.clone_from(delays);
                self.terms += end as u64 / 4;
                trial[n..]
                    .iter_mut()
                    .step_by(stride)
                    .for_each(|delay| *delay = *delay - delays[n] + place);
                if !trial[n..]
                    .windows(2)
                    .all(|pair| pair[0] < pair[1] && pair[1] <= pair[0] + widest)
                {
                    continue;
                }
                let tried = self.loss(&trial, n - 1);
                if tried < loss * (1.0 - 1e-12) {
                    loss = tried;
                    delays.clone_from(&trial);
                }
            }
            self.loss(delays, n - 1);
        }
        loss
    }
}
