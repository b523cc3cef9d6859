//! A size revealed in stages. A single draw cannot be split, so each stage only says whether the
//! size lies in the top quarter of what is still possible.

use markov_core::simulation::Stream;
use markov_core::{Result, SizeLaw, search};

/// The probability of going on to the next stage.
const DEEPER: f64 = 0.25;
/// The last stage, whose probability is near the least that `f64` holds.
const MAX_STAGE: usize = 480;

struct Stage {
    /// The probability of coming this far.
    tail: f64,
    /// The least size that is still possible.
    least: u64,
}

pub(super) struct Stages<'a> {
    sizes: &'a SizeLaw,
    /// 1 / ln β, for geometric sizes.
    geometric_per_log: Option<f64>,
    all: Vec<Stage>,
}

/// What a stage tells.
pub(super) enum Draw {
    Deeper,
    Size(u64),
}

impl<'a> Stages<'a> {
    pub(super) fn new(sizes: &'a SizeLaw) -> Result<Self> {
        let mut all: Vec<Stage> = Vec::new();
        while all.len() <= MAX_STAGE
            && all.last().is_none_or(|last| Some(last.least as usize) != sizes.max())
        {
            let tail = DEEPER.powi(all.len() as i32);
            // The margin keeps a tail that equals the stage's, but for rounding, out of it.
            let least = search::first(1..=1 << 40, |size| {
                Ok(sizes.tail(size as usize) < tail * (1.0 - 1e-12))
            })?;
            all.push(Stage { tail, least: least.unwrap_or(1) });
        }
        let geometric_per_log =
            sizes.max().is_none().then(|| 1.0 / libm::log1p(-1.0 / sizes.mean()));
        Ok(Self { sizes, geometric_per_log, all })
    }

    #[inline(always)]
    pub(super) fn draw(&self, stage: usize, stream: &mut Stream) -> Draw {
        let draw = stream.uniform();
        if draw <= DEEPER && stage + 1 < self.all.len() {
            return Draw::Deeper;
        }
        let Stage { tail, least } = self.all[stage];
        if let Some(per_log) = self.geometric_per_log {
            return Draw::Size((libm::log(draw * tail) * per_log) as u64 + 1);
        }
        let most = self.all.get(stage + 1).map_or(least, |next| next.least);
        let is_beyond = |size| Ok(self.sizes.tail(size as usize) < draw * tail);
        Draw::Size(search::bisect(least, most, is_beyond).unwrap_or(most))
    }

    /// The stages that can end in a size of at most `size`.
    pub(super) fn up_to(&self, size: u64) -> usize {
        self.all.partition_point(|stage| stage.least <= size)
    }

    /// By stage, while the size can be at most `greatest`: the size that it counts for. A lone rare
    /// size shows no progress on the way to it, so the stages before share it out evenly, as far as
    /// it is `useful` for a loss.
    pub(super) fn promises(&self, greatest: u64, useful: u64) -> Vec<u64> {
        let stages = &self.all[..self.up_to(greatest)];
        let promise = |n: usize| {
            let shared =
                |(m, later): (usize, &Stage)| later.least.min(useful) * n as u64 / m as u64;
            let is_bounded = self.geometric_per_log.is_none();
            let later = stages.iter().enumerate().skip(n + 1).filter(|_| is_bounded);
            later.map(shared).fold(stages[n].least.max(self.sizes.mean() as u64), u64::max)
        };
        (0..stages.len()).map(promise).collect()
    }
}
