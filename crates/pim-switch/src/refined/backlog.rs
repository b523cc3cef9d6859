//! The cells z that wait behind the heads of y competitors, from two moments of z.
//!
//! z is taken as beta-binomial, and every way to share it among the competitors as equally likely.

use markov_core::math::{add_scaled, convolve};

/// The mean share of the room that is filled stays off 0 and 1, where the distribution degenerates.
const FILLED: (f64, f64) = (1e-30, 1.0 - 1e-9);
/// At a correlation of 1 the distribution has only its two ends.
const MAX_CORRELATION: f64 = 0.99;
/// A term below this share of a sum changes no digit of it.
const NEGLIGIBLE: f64 = 1e-17;
/// A sum that calls for rescaling, with room left for one more term.
const OUTGROWN: f64 = 1e100;

/// Means over z. Entry k is weighted by the falling power z_k: 1, z and z(z − 1).
pub(super) struct Backlog {
    /// E z_k.
    pub(super) moments: [f64; 3],
    /// E θz_k, where θ is the probability that a given competitor has just one cell.
    pub(super) single: [f64; 3],
    /// E (1 − θ)(z − 1)_k: what is left once a longer competitor is served.
    pub(super) shortened: [f64; 3],
    /// E Fz_k, where F is the probability that a given competitor is full.
    pub(super) full: [f64; 3],
}

/// θ and F, by y and z.
pub(super) struct Shares(Vec<Vec<(f64, f64)>>);

impl Shares {
    pub(super) fn new(ports: usize, buffer: usize) -> Self {
        let (mut ways, mut shares) = (vec![1.0], vec![vec![(1.0, 0.0)]]);
        for _ in 1..ports {
            let more = convolve(&ways, &vec![1.0; buffer]);
            let of_others = |z: Option<usize>| z.and_then(|z| ways.get(z)).unwrap_or(&0.0);
            let share = |(z, all): (usize, &f64)| {
                (of_others(Some(z)) / all, of_others(z.checked_sub(buffer - 1)) / all)
            };
            shares.push(more.iter().enumerate().map(share).collect());
            ways = more;
        }
        Self(shares)
    }

    /// The backlog of so many `competitors`, from E z and E z(z − 1).
    pub(super) fn backlog(&self, competitors: usize, mean: f64, pairs: f64) -> Backlog {
        let room = (self.0[competitors].len() - 1) as f64;
        let p = (mean / room.max(1.0)).clamp(FILLED.0, FILLED.1);
        let excess = if room > 1.0 { pairs / (room * (room - 1.0)) - p * p } else { 0.0 };
        let correlation = (excess / (p * (1.0 - p))).clamp(0.0, MAX_CORRELATION);
        let spread = correlation / (1.0 - correlation);
        let (mut sums, mut term) = ([[0.0; 3]; 4], 1.0);
        let falling = |z: f64| [1.0, z, z * (z - 1.0)];
        for (z, &(single, full)) in (0..).map(f64::from).zip(&self.0[competitors]) {
            add_scaled(&mut sums[0], term, &falling(z));
            add_scaled(&mut sums[1], term * single, &falling(z));
            add_scaled(&mut sums[2], term * (1.0 - single), &falling(z - 1.0));
            add_scaled(&mut sums[3], term * full, &falling(z));
            if z == room || (z > 2.0 && term < NEGLIGIBLE * sums[0][0]) {
                break;
            }
            term *=
                (room - z) * (p + z * spread) / ((z + 1.0) * (1.0 - p + (room - z - 1.0) * spread));
            if term > OUTGROWN {
                sums.as_flattened_mut().iter_mut().for_each(|sum| *sum /= term);
                term = 1.0;
            }
        }
        let [moments, single, shortened, full] = sums.map(|by_k| by_k.map(|sum| sum / sums[0][0]));
        Backlog { moments, single, shortened, full }
    }
}
