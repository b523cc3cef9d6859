//! The input queues that send to one output, and the θ at which they make up for its service.

use markov_core::Dmap;

use super::Service;

/// θ is sought between these. Near the first the output is saturated, and near the second it hardly ever has a queue.
const TILTS: (f64, f64) = (1e-3, 6.0);
/// So many halvings of that range, on a logarithmic scale, give θ to 2%.
const HALVINGS: usize = 9;
/// The relative step over which the slope of the growth is taken.
const NUDGE: f64 = 0.1;
/// Keeps the means of states that can hardly be reached within `f64`.
const GREATEST_MEAN: f64 = 1e100;

/// An input queue, and the mean of e^(θ·cells) that it will send to one output from each state.
#[derive(Clone)]
pub(super) struct Sender<'a> {
    pub(super) input: usize,
    /// Its place among all input queues.
    pub(super) place: usize,
    pub(super) source: &'a Dmap,
    /// The probability that a cell joins the queue, and that one from it is for the output.
    pub(super) shares: (f64, f64),
    pub(super) longest: usize,
    /// By length and phase, at the start of a frame.
    pub(super) means: Vec<f64>,
}

impl Sender<'_> {
    /// Takes the means one frame back, telling `seen` those of each slot and the logarithm of
    /// their scale. Returns the logarithm of their growth.
    pub(super) fn frame_back(
        &mut self,
        service: &Service,
        frame: usize,
        tilt: f64,
        mut seen: impl FnMut(usize, &[f64], f64),
    ) -> f64 {
        let (m, (joins, is_ours)) = (self.source.order(), self.shares);
        let (d0, d1, weight) = (self.source.d0(), self.source.d1(), 1.0 + is_ours * tilt.exp_m1());
        let (mut after_service, mut scale) = (self.means.clone(), 0.0);
        for slot in (0..frame).rev() {
            for (n, i) in (0..=self.longest).flat_map(|n| (0..m).map(move |i| (n, i))) {
                let (same, longer) =
                    (&self.means[n * m..], &self.means[(n + 1).min(self.longest) * m..]);
                after_service[n * m + i] = (0..m)
                    .map(|j| {
                        d0[[i, j]] * same[j]
                            + d1[[i, j]] * (same[j] + joins * (longer[j] - same[j]))
                    })
                    .sum();
            }
            let served = service.count(self.place, slot);
            for (n, means) in self.means.chunks_mut(m).enumerate() {
                let factor = weight.powi(n.min(served) as i32);
                (0..m).for_each(|i| {
                    means[i] = factor * after_service[n.saturating_sub(served) * m + i]
                });
            }
            let empty: f64 =
                self.source.stationary().iter().zip(&self.means).map(|(p, mean)| p * mean).sum();
            self.means.iter_mut().for_each(|mean| *mean = (*mean / empty).min(GREATEST_MEAN));
            scale += empty.ln();
            seen(slot, &self.means, scale);
        }
        scale
    }
}

/// The senders of one output. Their means converge as they are taken back through the frames.
#[derive(Clone)]
pub(super) struct Senders<'a> {
    pub(super) all: Vec<Sender<'a>>,
    pub(super) service: &'a Service,
    /// The slots in a frame, and the frames that each try of θ is given.
    pub(super) frame: usize,
    pub(super) frames: usize,
}

impl Senders<'_> {
    /// The logarithm of their growth in a slot.
    fn growth(&mut self, tilt: f64) -> f64 {
        let Self { all, service, frame, frames } = self;
        let in_last_frame = |sender: &mut Sender| {
            (0..*frames).fold(0.0, |_, _| sender.frame_back(service, *frame, tilt, |_, _, _| {}))
        };
        all.iter_mut().map(in_last_frame).sum::<f64>() / *frame as f64
    }

    /// The θ at which their growth matches the output's service. Their means are left near those at that θ.
    pub(super) fn find_tilt(&mut self) -> f64 {
        let halve = |(low, high): (f64, f64), _| {
            let tilt = f64::sqrt(low * high);
            if self.growth(tilt) > tilt { (low, tilt) } else { (tilt, high) }
        };
        (0..HALVINGS).fold(TILTS, halve).0
    }

    /// The cells per slot by which the output rises on its way to an overflow.
    pub(super) fn rise(&self, tilt: f64) -> f64 {
        let growth_at = |tilt| self.clone().growth(tilt);
        (growth_at((1.0 + NUDGE) * tilt) - growth_at(tilt)) / (NUDGE * tilt) - 1.0
    }
}
