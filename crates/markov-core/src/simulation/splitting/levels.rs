//! What the pilot knows of the levels, and the factors that follow.

use super::retrials::Factors;
use crate::math::share;

/// Levels beyond this count as this.
const MAX_LEVEL: usize = 1 << 14;
/// The rarity of a level is trusted once so many stretches have reached it.
const WITNESSES: usize = 4;
/// Levels that are reached more often than this need no copies.
const COMMON: f64 = 0.2;
/// Factors stop growing where this share of the losses comes from lower levels.
const LOSSES_BELOW_TOP: f64 = 0.8;
/// Keeps the factors, and sums of them, within `f64`.
const LEAST_TAIL: f64 = 1e-280;

/// Counts in units of the level's own factor. Their ratios are conditional on reaching the level,
/// so stretches that never come near it cannot drive its factor up.
#[derive(Clone, Copy, Default)]
struct LevelCounts {
    /// The steps on this level in the present stretch.
    visits: f64,
    /// In all stretches: the steps on or above it, those above it, and the losses on it.
    steps_at_or_above: f64,
    steps_above: f64,
    lost: f64,
}

pub(super) struct Levels {
    counts: Vec<LevelCounts>,
    /// The highest levels that single stretches reached, in falling order.
    peaks: [usize; WITNESSES],
    peak: usize,
    pub(super) factors: Factors,
}

impl Levels {
    pub(super) fn new() -> Self {
        Self {
            counts: vec![LevelCounts::default()],
            peaks: [0; WITNESSES],
            peak: 0,
            factors: Factors(vec![1.0]),
        }
    }

    #[inline(always)]
    pub(super) fn record(&mut self, level: usize, lost: u64) {
        let level = level.min(MAX_LEVEL);
        if level >= self.counts.len() {
            self.counts.resize(level + 1, LevelCounts::default());
        }
        self.counts[level].visits += 1.0;
        self.counts[level].lost += lost as f64;
        self.peak = self.peak.max(level);
    }

    /// Takes in a stretch that ran under `used`, and gives each trusted level a factor inverse to
    /// its rarity.
    pub(super) fn close_stretch(&mut self, used: &Factors) {
        // The sum of visits(k)/factor(k) over the higher levels k: their steps in a plain run.
        let mut above = 0.0;
        for (level, level_counts) in self.counts[..=self.peak].iter_mut().enumerate().rev() {
            let visits = std::mem::take(&mut level_counts.visits);
            level_counts.steps_above += above * used.at(level);
            level_counts.steps_at_or_above += above * used.at(level) + visits;
            above += visits / used.at(level);
        }
        self.peaks[WITNESSES - 1] = self.top().max(std::mem::take(&mut self.peak));
        self.peaks.sort_unstable_by(|a, b| b.cmp(a));
        let trusted = self.tails().take(self.top() + 1);
        self.factors =
            Factors(trusted.map(|tail| (COMMON / tail.max(LEAST_TAIL)).max(1.0)).collect());
    }

    /// The share of the steps spent on each level or above.
    fn tails(&self) -> impl Iterator<Item = f64> {
        let next = |tail: &mut f64, level_counts: &LevelCounts| {
            Some(std::mem::replace(
                tail,
                *tail * share(level_counts.steps_above, level_counts.steps_at_or_above),
            ))
        };
        self.counts.iter().scan(1.0, next)
    }

    /// The highest trusted level.
    pub(super) fn top(&self) -> usize {
        self.peaks[WITNESSES - 1]
    }

    /// The share of the steps spent at the top or above.
    pub(super) fn top_share(&self) -> f64 {
        self.tails().nth(self.top()).unwrap_or(0.0)
    }

    /// The steps that were spent there.
    pub(super) fn top_visits(&self) -> f64 {
        self.counts[self.top()].steps_at_or_above
    }

    fn losses(&self) -> impl Iterator<Item = f64> {
        self.tails().zip(&self.counts).map(|(tail, level_counts)| {
            tail * share(level_counts.lost, level_counts.steps_at_or_above)
        })
    }

    pub(super) fn lost_per_step(&self) -> f64 {
        self.losses().sum()
    }

    /// The factors, but not growing among levels that add little to the loss.
    pub(super) fn trimmed(&self) -> Factors {
        let (enough, mut below) = (LOSSES_BELOW_TOP * self.lost_per_step(), 0.0);
        let last = self.losses().position(|lost| {
            below += lost;
            below > enough
        });
        Factors(
            self.factors.0.iter().copied().take(last.map_or(usize::MAX, |last| last + 1)).collect(),
        )
    }
}
