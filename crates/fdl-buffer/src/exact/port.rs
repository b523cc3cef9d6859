//! A port with several wavelengths: each rule to its own chain.

use markov_core::{Dmap, Result, Watch, check, search};

use super::horizons::Chain;
use super::{PerAccepted, modulated, per_accepted};
use crate::{Assignment, Model};

/// The means, and the tail and quantile of the line if they are asked for.
pub(super) fn solve(
    model: &Model,
    watch: &Watch,
) -> Result<(PerAccepted, Option<f64>, Option<usize>)> {
    let (c, (last_line, epsilon)) = (model.wavelengths, model.line_question());
    let is_void_filling = model.assignment == Assignment::VoidFilling;
    check::applicable(
        !is_void_filling,
        "`exact` does not cover `void-filling`: use `simulation` or `splitting`",
    )?;
    match model.assignment {
        Assignment::Random => {
            // One wavelength sees each arrival with chance 1/c.
            let (d0, d1, own) = (model.arrivals.d0(), model.arrivals.d1(), 1.0 / c as f64);
            let alone = Model {
                wavelengths: 1,
                arrivals: Dmap::new(d0 + (1.0 - own) * d1, own * d1)?,
                ..model.clone()
            };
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
