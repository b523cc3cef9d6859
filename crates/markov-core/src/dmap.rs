use ndarray::{Array1, Array2, Axis, array, s};

use crate::chain::{check_rows, check_shape, fundamental, unrounded};
use crate::dense::row_sums;
use crate::math::power;
use crate::{Error, ErrorKind, Result, StochasticMatrix, check};

/// A discrete Markovian arrival process: in each slot the phase moves by D1 with an arrival, or by
/// D0 without one.
///
/// ```
/// use markov_core::{Dmap, ndarray::array};
/// let dmap = Dmap::new(array![[0.75, 0.25], [0.0, 0.0]], array![[0.0, 0.0], [0.5, 0.5]])?;
/// assert!((dmap.gap_moment(1)? - 3.0).abs() < 1e-14);
/// assert!((dmap.gap_moment(2)? - 19.0).abs() < 1e-13);
/// # Ok::<(), markov_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Dmap {
    d0: Array2<f64>,
    d1: Array2<f64>,
    transitions: StochasticMatrix,
    phases: Array1<f64>,
    rates: Array1<f64>,
}

impl Dmap {
    /// Validates the two matrices, and scales their rows to sum exactly 1.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] unless both are square and non-negative and D0 + D1 has rows of sum
    /// 1; [`ErrorKind::Reducible`] if the phases have several closed classes.
    pub fn new(d0: Array2<f64>, d1: Array2<f64>) -> Result<Self> {
        let (n, d0, d1) = (d0.nrows(), unrounded(d0), unrounded(d1));
        check_shape(d0.view(), (n, n))?;
        check_shape(d1.view(), (n, n))?;
        check_rows(&[d0.view(), d1.view()], n)?;
        let sums = row_sums((&d0 + &d1).view()).insert_axis(Axis(1));
        let scaled = |d: Array2<f64>| (d / &sums).as_standard_layout().into_owned();
        let (d0, d1) = (scaled(d0), scaled(d1));
        let transitions = StochasticMatrix::new(&d0 + &d1)?;
        Ok(Self {
            phases: transitions.stationary()?,
            rates: row_sums(d1.view()),
            d0,
            d1,
            transitions,
        })
    }

    /// Independent arrivals, each slot with probability `rate`.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] unless `rate` is from 0 to 1.
    pub fn bernoulli(rate: f64) -> Result<Self> {
        let rate = check::probability("rate", rate)?;
        Self::new(array![[1.0 - rate]], array![[rate]])
    }

    /// A Markov-modulated Bernoulli process: D1 = diag(`rates`)·`transitions`.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] unless there is one rate from 0 to 1 per phase;
    /// [`ErrorKind::Reducible`] if the phases have several closed classes.
    pub fn mmbp(transitions: &StochasticMatrix, rates: &[f64]) -> Result<Self> {
        let p = transitions.as_array();
        check::length("rates", rates.len(), p.nrows(), "phase")?;
        let checked = |(i, &rate): (usize, &f64)| check::probability(&format!("rates.{i}"), rate);
        let rates: Array1<f64> = rates.iter().enumerate().map(checked).collect::<Result<_>>()?;
        let rates = rates.insert_axis(Axis(1));
        Self::new(p * &(1.0 - &rates), p * &rates)
    }

    /// A source with an arrival in every on slot, and bursts of geometric length. Its phases are
    /// off and on.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] unless `mean_burst` is from 1 to 1e9 and `load` from 0 to 1;
    /// [`ErrorKind::Infeasible`] above a load of B / (B + 1), since a burst is followed by an idle slot.
    pub fn bursts(load: f64, mean_burst: f64) -> Result<Self> {
        let end = 1.0 / check::within("mean_burst", mean_burst, 1.0..=1e9)?;
        let load = check::probability("load", load)?;
        let start = end * load / (1.0 - load);
        if start > 1.0 + 1e-12 {
            let most = crate::math::rounded(mean_burst / (mean_burst + 1.0), 6);
            let allowed = format!(
                "at most {most} when `mean_burst` is {mean_burst}: an idle slot follows each burst"
            );
            return Err(Error::invalid("load", load, allowed).with_kind(ErrorKind::Infeasible));
        }
        let start = start.min(1.0);
        Self::new(array![[1.0 - start, start], [0.0, 0.0]], array![[0.0, 0.0], [end, 1.0 - end]])
    }

    /// The phase transitions without an arrival.
    pub fn d0(&self) -> &Array2<f64> {
        &self.d0
    }

    /// The phase transitions with an arrival.
    pub fn d1(&self) -> &Array2<f64> {
        &self.d1
    }

    /// D0 + D1.
    pub fn transitions(&self) -> &StochasticMatrix {
        &self.transitions
    }

    /// The number of phases.
    pub fn order(&self) -> usize {
        self.rates.len()
    }

    /// The stationary distribution of the phase.
    pub fn stationary(&self) -> &Array1<f64> {
        &self.phases
    }

    /// D1·1: the probability of an arrival in each phase.
    pub fn phase_rates(&self) -> &Array1<f64> {
        &self.rates
    }

    /// The mean number of arrivals per slot.
    pub fn rate(&self) -> f64 {
        self.phases.dot(&self.rates).min(1.0)
    }

    /// The mean of τ^`order`, for the inter-arrival time τ ≥ 1 in slots.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] if nothing arrives or `order` is above 10.
    pub fn gap_moment(&self, order: usize) -> Result<f64> {
        check::within("order", order, 0..=10)?;
        let (start, visits) = self.gaps()?;
        // τ = 1 + τ' after a slot without arrival; expand (1 + τ')^k and solve for the top term.
        let mut moments = vec![Array1::ones(self.order())];
        let mut pascal = vec![1.0];
        for k in 1..=order {
            pascal = crate::math::convolve(&pascal, &[1.0, 1.0]);
            let lower =
                (1..k).fold(Array1::zeros(self.order()), |sum, j| sum + pascal[j] * &moments[j]);
            moments.push(visits.dot(&(self.d0.dot(&lower) + 1.0)));
        }
        Ok(start.dot(&moments[order]))
    }

    /// The correlation of two inter-arrival times `lag` arrivals apart; 0 if they do not vary.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] if nothing arrives or `lag` is 0.
    pub fn gap_correlation(&self, lag: u64) -> Result<f64> {
        check::within("lag", lag, 1..=u64::MAX)?;
        let (start, visits) = self.gaps()?;
        let (mean, square) = (self.gap_moment(1)?, self.gap_moment(2)?);
        let joint = start.dot(&visits).dot(&power(&visits.dot(&self.d1), lag)).dot(&visits).sum();
        let variance = square - mean * mean;
        Ok(if variance > 1e-14 * square { (joint - mean * mean) / variance } else { 0.0 })
    }

    /// The index of dispersion: the variance over the mean of the arrivals in so many `slots`.
    pub fn dispersion(&self, slots: u64) -> f64 {
        let (m, rate) = (self.order(), self.rate());
        // The covariance at lag k is π·D1·A^(k−1)·D1·1 with A = P − 1π. The corner of this matrix's
        // power sums (slots − k)·A^(k−1).
        let mut summing =
            Array2::from_shape_fn((3 * m, 3 * m), |(i, j)| f64::from(j == i || j == i + m));
        summing.slice_mut(s![..m, ..m]).assign(&(self.transitions.as_array() - &self.phases));
        let sums = power(&summing, slots);
        let pairs =
            self.phases.dot(&self.d1).dot(&sums.slice(s![..m, 2 * m..])).dot(&(&self.rates - rate));
        (1.0 - rate + 2.0 * crate::math::share(pairs, slots as f64 * rate)).max(0.0)
    }

    /// The longest mean time, in slots, between two entries into the same phase.
    pub fn recurrence(&self) -> f64 {
        let p = self.transitions.as_array();
        let entries = |j: usize| {
            (0..self.order()).filter(|&i| i != j).map(|i| self.phases[i] * p[[i, j]]).sum()
        };
        (0..self.order())
            .map(entries)
            .filter(|&rate: &f64| rate > 0.0)
            .map(f64::recip)
            .fold(1.0, f64::max)
    }

    /// The longest mean time, in slots, to go from the commonest phase to another and back. Unlike
    /// [`recurrence`](Self::recurrence), it also finds a rare group of phases that alternate quickly.
    pub fn longest_cycle(&self) -> f64 {
        self.excursions().iter().map(|&(_, cycle, _)| cycle).fold(1.0, f64::max)
    }

    /// Each recurrent phase but the commonest, with the mean slots from that one to it and back,
    /// and the mean slots of the way back.
    pub(crate) fn excursions(&self) -> Vec<(usize, f64, f64)> {
        let (p, distribution) = (self.transitions.as_array(), &self.phases);
        let home = (0..self.order())
            .max_by(|&i, &j| distribution[i].total_cmp(&distribution[j]))
            .unwrap_or(0);
        let away: Vec<usize> =
            (0..self.order()).filter(|&j| j != home && distribution[j] > 0.0).collect();
        if away.is_empty() {
            return Vec::new();
        }
        let stay = Array2::from_shape_fn((away.len(), away.len()), |(i, j)| p[[away[i], away[j]]]);
        let visits = fundamental(stay, &away.iter().map(|&i| p[[i, home]]).collect());
        // A cycle through j visits it N_jj times, and that is its share π_j of the cycle.
        let excursion = |(n, &j): (usize, &usize)| match &visits {
            Ok(visits) => (j, visits[[n, n]] / distribution[j], visits.row(n).sum()),
            Err(_) => (j, f64::MAX, f64::MAX),
        };
        away.iter().enumerate().map(excursion).collect()
    }

    /// With each arrival counted `weight` times: the logarithm of the growth per slot, and of each
    /// phase's share in it relative to the largest. These are the Perron root and right vector of
    /// D0 + `weight`·D1.
    pub fn tilted(&self, weight: f64) -> (f64, Vec<f64>) {
        let matrix = &self.d0 + weight * &self.d1;
        let root = crate::perron_root(&matrix);
        // The shift removes any period.
        let mut power = matrix + root * Array2::<f64>::eye(self.order());
        for _ in 0..40 {
            power = power.dot(&power);
            power /= power.sum();
        }
        let vector = row_sums(power.view());
        let largest = vector.fold(0.0, |a, &b| b.max(a));
        (root.ln(), vector.iter().map(|v| (v / largest).ln().max(-100.0)).collect())
    }

    /// The distribution of the phase just after an arrival, and (I − D0)⁻¹.
    fn gaps(&self) -> Result<(Array1<f64>, Array2<f64>)> {
        if self.rate() == 0.0 {
            return Err(Error::about(
                ErrorKind::Invalid,
                "arrivals",
                "has rate 0, so there are no inter-arrival times",
            ));
        }
        Ok((self.phases.dot(&self.d1) / self.rate(), fundamental(self.d0.clone(), &self.rates)?))
    }
}
