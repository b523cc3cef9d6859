//! A port with several wavelengths: each rule to its own chain.

use markov_core::{Dmap, Result, Watch, check, search};

use super::horizons::{self, Chain};
use super::{PerAccepted, modulated, per_accepted};
use crate::{Assignment, Model};

/// The operations of a solve, if there is a chain for the rule and it is affordable.
pub(super) fn operations(model: &Model) -> Result<f64> {
    let message = "`exact` does not cover `void-filling`: use `simulation` or `splitting`";
    check::applicable(model.assignment != Assignment::VoidFilling, message)?;
    match model.assignment {
        Assignment::Random => super::operations(&one_wavelength(model)?),
        _ if model.never_waits() => Ok(0.0),
        Assignment::RoundRobin => modulated::operations(model),
        _ => horizons::operations(model),
    }
}

/// Under the rule `random`, one wavelength sees each arrival with probability 1/c.
fn one_wavelength(model: &Model) -> Result<Model> {
    let (d0, d1, own) = (model.arrivals.d0(), model.arrivals.d1(), 1.0 / model.wavelengths as f64);
    Ok(Model {
        wavelengths: 1,
        arrivals: Dmap::new(d0 + (1.0 - own) * d1, own * d1)?,
        ..model.clone()
    })
}

/// The means, and the tail and quantile of the line if they are asked for.
pub(super) fn solve(
    model: &Model,
    watch: &Watch,
) -> Result<(PerAccepted, Option<f64>, Option<usize>)> {
    let (last_line, epsilon) = model.line_question();
    operations(model)?;
    match model.assignment {
        Assignment::Random => {
            let alone = one_wavelength(model)?;
            per_accepted(&alone)?.with_line_answers(&alone)
        }
        _ if model.never_waits() => Ok((
            PerAccepted { lost: 0.0, delay: 0.0, lines: None },
            last_line.map(|_| 0.0),
            epsilon.map(|_| 0),
        )),
        Assignment::RoundRobin => modulated::solve(model)?.with_line_answers(model),
        _ => {
            let mut chain = Chain::new(model, watch)?;
            let (lost, delay) = (chain.lost()?, chain.mean(|line| model.delays[line] as f64)?);
            let mut tail = |last: u64| chain.mean(|line| f64::from(line as u64 > last));
            let at_bound = last_line.map(&mut tail).transpose()?;
            let quantile = epsilon.map(|epsilon| {
                search::bisect(0, model.lines() as u64, |line| Ok(tail(line)? <= epsilon))
            });
            Ok((
                PerAccepted { lost, delay, lines: None },
                at_bound,
                quantile.transpose()?.map(|line| line as usize),
            ))
        }
    }
}
