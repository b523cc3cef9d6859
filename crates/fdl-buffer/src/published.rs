//! The paper's two loss heuristics, from the dominant pole of an unlimited buffer. The
//! [theory](crate::theory) page has the real form in which they are evaluated.

use markov_core::authoring::Coverage;
use markov_core::math::{any_of, none_of};
use markov_core::{Result, Run, Warning, check, find_root, law};
use serde::{Deserialize, Serialize};

use crate::capacity::Capacity;
use crate::overlap::overlap;
use crate::unlimited::Unlimited;
use crate::{Laws, Model, horizon};

/// A buffer whose end has this tail stands for an unlimited one, to 12 digits where its
/// distribution is cut.
const FAR_TAIL: f64 = 1e-30;

/// What [`solve`] finds.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// The heuristic of equation (9). It is not clamped, and can exceed 1 in overload.
    pub loss: f64,
    /// The heuristic of equation (11), which is the better one above `max_load`.
    pub loss_high_load: f64,
    /// ρ_eq of equation (10): the load with the voids counted in.
    pub equivalent_load: f64,
    /// The load at which ρ_eq is 1, from equation (6).
    pub max_load: f64,
    /// P(H = 0) for the horizon H that arrivals see in an unlimited buffer: equations (25) and (26).
    /// This and the next three are absent at and above `max_load`.
    pub empty_probability: Option<f64>,
    /// The mean of H, in slots.
    pub mean_horizon: Option<f64>,
    /// z_0 of equation (12): the tail of H falls by this factor per slot.
    pub dominant_pole: Option<f64>,
    /// P(H > ND) by that pole alone: equation (13).
    pub horizon_tail: Option<f64>,
    /// `heuristic-above-one` or `heuristic-high-loss`, where equation (9) is far too high.
    pub warnings: Vec<Warning>,
}

/// Evaluates the heuristics, at a cost that does not depend on the number of lines.
///
/// # Errors
/// [`NotApplicable`](crate::ErrorKind::NotApplicable) without a `granularity` and Bernoulli
/// arrivals of probability below 1.
///
/// ```
/// use fdl_buffer::{Model, Params, Sizes, published};
/// let params = Params::new(Sizes::Geometric { mean: 100.0 }).with_load(0.5);
/// let metrics = published::solve(&Model::new(&params.with_granularity(99).with_lines(20))?)?;
/// assert!((metrics.loss - 1.5855e-3).abs() < 1e-7);
/// # Ok::<(), fdl_buffer::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    covers(model, &Run::default())?;
    let (p, granularity) = (model.arrivals.rate(), model.granularity.unwrap_or(0));

    let pole = match model.sizes.max() {
        _ if model.sizes.tail(1) == 0.0 => None,
        None => Some(geometric_pole(model, granularity)),
        Some(max) => Some(bounded_pole(model, granularity, max)?),
    };
    let (theta, pole_term) = (pole.map(|pole| pole.0), pole.map_or(0.0, |pole| pole.1));
    let unlimited = Unlimited::new(model, granularity, theta);
    let pole = unlimited.as_ref().and_then(|buffer| buffer.pole);
    let loss = p * granularity as f64 / any_of(p, granularity as f64) * pole_term;
    let capacity = Capacity::new(&model.sizes, granularity);
    let equivalent_load = capacity.equivalent_load(&model.arrivals)?;
    let loss_high_load = loss / equivalent_load;
    let warnings = warning(loss, loss_high_load).into_iter().collect();
    Ok(Metrics {
        loss,
        loss_high_load,
        equivalent_load,
        max_load: capacity.max_load()?,
        empty_probability: unlimited.as_ref().map(|buffer| buffer.empty_probability),
        mean_horizon: unlimited.as_ref().map(|buffer| buffer.mean_horizon),
        dominant_pole: pole.map(|pole| pole.0),
        horizon_tail: unlimited.map(|_| pole.map_or(0.0, |pole| pole.1.min(1.0))),
        warnings,
    })
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    let needs = |holds, what: &str| check::applicable(holds, format!("`published` needs {what}"));
    needs(model.is_single(), "one wavelength and no `void-filling`: use `exact` or `simulation`")?;
    needs(model.granularity.is_some(), "`granularity` and `lines`: use `exact` for `delays`")?;
    needs(model.is_bernoulli(), "`bernoulli` arrivals: use `exact` for other `arrivals`")?;
    needs(
        model.arrivals.rate() < 1.0,
        &format!("`load` below the mean size, {}: use `exact`", model.sizes.mean()),
    )?;
    Ok(Coverage::quick())
}

/// The distribution of the horizon in an unlimited buffer, which is the paper's main result: equations (3),
/// (20) and (24). It is absent at and above the maximum load.
///
/// # Errors
/// As [`solve`]; [`TooLarge`](crate::ErrorKind::TooLarge) above two million entries.
///
/// ```
/// use fdl_buffer::{Model, Params, Sizes, published};
/// let params = Params::new(Sizes::Table { sizes: vec![2, 7], weights: vec![1.0, 1.0] });
/// let model = Model::new(&params.with_load(0.5).with_granularity(4).with_lines(3))?;
/// assert!((published::laws(&model)?.horizon_law.unwrap()[1] - 0.055252).abs() < 1e-6);
/// # Ok::<(), fdl_buffer::Error>(())
/// ```
pub fn laws(model: &Model) -> Result<Laws> {
    let Metrics { empty_probability: Some(_), dominant_pole, .. } = solve(model)? else {
        return Ok(Laws { horizon_law: None });
    };
    let slots = dominant_pole.map_or(0.0, |pole| -FAR_TAIL.ln() / pole.ln());
    let slots = law::check_length(slots + model.sizes.max().unwrap_or(0) as f64)?;
    let step = model.granularity.unwrap_or(1);
    let far =
        Model { delays: (0..=slots.div_ceil(step)).map(|n| n * step).collect(), ..model.clone() };
    Ok(Laws { horizon_law: Some(horizon::distribution(&far)?) })
}

fn warning(loss: f64, loss_high_load: f64) -> Option<Warning> {
    if loss.max(loss_high_load) > 1.0 {
        let message =
            "the published heuristic exceeds 1 here, so it is no probability: use `exact`";
        return Some(crate::warnings::HEURISTIC_ABOVE_ONE.raise(message));
    }
    let message = "equation (9) is meant for small losses, and above 0.1 can be too high by 60% or more; the paper prefers (11) there, which is `loss_high_load`: use `exact`";
    (loss > 0.1).then(|| crate::warnings::HEURISTIC_HIGH_LOSS.raise(message))
}

/// [n] = 1 + y + ... + y^(n−1) for y = e^θ. It may be infinite, which makes the loss 0.
fn geometric_sum(theta: f64, n: usize) -> f64 {
    match n as f64 {
        n if theta == 0.0 => n,
        n if theta > 1.0 => ((n - 1.0) * theta).exp() * geometric_sum(-theta, n as usize),
        n => (n * theta).exp_m1() / theta.exp_m1(),
    }
}

/// θ = ln y, and S1² / (S0·[N+1] + S2), with S0 = R'(y), S1 = Σ r_n·[n] and S2 = Σ r_n·[n]'.
fn bounded_pole(model: &Model, granularity: usize, max_size: usize) -> Result<(f64, f64)> {
    let p = model.arrivals.rate();
    let r: Vec<f64> = (0..max_size - 1)
        .step_by(granularity)
        .map(|x| overlap(&model.sizes, p, x, granularity))
        .collect();
    // In logarithms, since q^D can underflow.
    let log_q = granularity as f64 * (-p).ln_1p();
    let logs: Vec<(f64, f64)> =
        r.iter().zip(1..).map(|(r, n)| (r.ln() - log_q, f64::from(n))).collect();
    let log_r =
        |theta: f64| Ok(logs.iter().map(|(log, n)| (log + n * theta).exp()).sum::<f64>().ln());
    // At `one_term` the largest term alone is 1; a little lower, all together are less.
    let one_term = logs.iter().map(|(log, n)| -log / n).fold(f64::INFINITY, f64::min);
    let theta = find_root(log_r, one_term - 1.0, one_term + 1.0 / r.len() as f64)?;

    let (mut s0, mut s1, mut s2) = (0.0, 0.0, 0.0);
    let (mut sum, mut derivative) = (0.0, 0.0);
    for (k, r) in r.iter().enumerate().take_while(|(_, r)| **r > 0.0) {
        let (n, power) = ((k + 1) as f64, (k as f64 * theta).exp());
        sum += power;
        s0 += r * n * power;
        s1 += r * sum;
        s2 += r * derivative;
        derivative += n * power;
    }
    Ok((theta, s1 * (s1 / (s0 * geometric_sum(theta, model.lines() + 1) + s2))))
}

/// The same in closed form, because at low load the pole crowds the radius of R(y).
fn geometric_pole(model: &Model, granularity: usize) -> (f64, f64) {
    let (p, d, end) = (model.arrivals.rate(), granularity as f64, 1.0 / model.sizes.mean());
    let r1 = overlap(&model.sizes, p, 0, granularity);
    let (gamma, one_minus_gamma) = (none_of(end, d), any_of(end, d));
    let theta = d * (-p).ln_1p() - (r1 + gamma * none_of(p, d)).ln();
    (
        theta,
        r1 / (one_minus_gamma
            * (one_minus_gamma * geometric_sum(theta, model.lines() + 1) + gamma)),
    )
}
