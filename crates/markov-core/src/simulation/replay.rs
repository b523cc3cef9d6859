//! The turns of a replay, and what they count.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Census, Recording, Run, Stream, TailQuestion};
use crate::design::LEAST_EPISODES;
use crate::math::{rounded, share};
use crate::warnings::{FEW_EPISODES, TRACE_OVERLOADS};
use crate::{Result, Warning};

/// What a system of cells did with a recorded trace, as a mean over the turns.
///
/// There are no intervals. More turns shrink the noise of the random draws, but the doubt is about
/// the traffic, and `episodes` measures that.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Replayed {
    /// Lost over offered cells.
    pub loss: f64,
    /// The share of the packets that lose a cell.
    pub packet_loss: f64,
    /// The cells sent per input and slot.
    pub throughput: f64,
    /// The mean delay of the accepted cells in slots, without their wait for the line.
    pub mean_delay: f64,
    /// The share of the accepted cells whose delay exceeds the model's bound, if it has one.
    pub delay_tail: Option<f64>,
    /// The quantile of that delay at `tail_probability`.
    pub delay_quantile: Option<u64>,
    /// The busy periods with a loss in one turn, over all queues.
    pub episodes: f64,
    /// The most cells that a packet found waiting for the line.
    pub line_backlog: u64,
    /// `few-episodes` or `trace-overloads`.
    pub warnings: Vec<Warning>,
}

crate::measured!(
    Replayed,
    [loss, packet_loss, throughput, mean_delay, delay_tail, delay_quantile, episodes, line_backlog]
);

/// What one turn counted.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TurnCounts {
    /// The cells that were lost.
    pub lost: u64,
    /// The packets that lost a cell.
    pub damaged: u64,
    /// The busy periods with a loss.
    pub episodes: u64,
    /// The sum of the delays of the accepted cells.
    pub waited: u128,
}

impl Recording {
    /// Runs every turn, side by side, through a system with so many busy `inputs`.
    ///
    /// `turn` starts empty and ends empty. It counts the delays in its census, which is absent unless
    /// the `question` asks for their tail. The busiest server is offered `utilisation` times what it can send.
    ///
    /// # Errors
    /// As [`line`](Self::line), and those of `turn`.
    #[doc(hidden)]
    pub fn replay(
        &self,
        run: &Run,
        (inputs, utilisation): (usize, f64),
        question: TailQuestion,
        turn: impl Fn(&mut Stream, Option<&mut Census>) -> Result<TurnCounts> + Sync,
    ) -> Result<Replayed> {
        let line_backlog = self.line()?.backlog();
        let blank = Census::if_asked([question].into_iter());
        let one_turn = |number: usize| {
            run.watch().check()?;
            let (mut delays, seed) =
                (blank.clone(), Stream::derive_seed(run.seed, &(number as u64).to_le_bytes()));
            let counts = turn(&mut Stream::new(seed), delays.as_mut())?;
            run.watch().add_steps(self.slots());
            Ok((counts, delays))
        };
        let turns: Vec<_> = (0..self.turns())
            .into_par_iter()
            .with_max_len(1)
            .map(one_turn)
            .collect::<Result<_>>()?;

        let per_turn = |count: fn(&TurnCounts) -> f64| {
            turns.iter().map(|turn| count(&turn.0)).sum::<f64>() / turns.len() as f64
        };
        let (offered, lost) =
            (inputs as f64 * self.cells() as f64, per_turn(|turn| turn.lost as f64));
        let episodes = per_turn(|turn| turn.episodes as f64);
        let delays: Vec<&Census> = turns.iter().filter_map(|turn| turn.1.as_ref()).collect();
        let (delay_tail, delay_quantile) = Census::as_counted(&delays, question);
        Ok(Replayed {
            loss: lost / offered,
            packet_loss: per_turn(|turn| turn.damaged as f64) / (inputs * self.packets()) as f64,
            throughput: (self.load() * (1.0 - lost / offered)).min(1.0),
            mean_delay: share(per_turn(|turn| turn.waited as f64), offered - lost),
            delay_tail,
            delay_quantile,
            episodes,
            line_backlog,
            warnings: Self::doubts(episodes, utilisation),
        })
    }

    /// The warnings of a replay with so many loss `episodes`, whose busiest server is offered
    /// `utilisation` times what it can send.
    #[doc(hidden)]
    pub fn doubts(episodes: f64, utilisation: f64) -> Vec<Warning> {
        let few = format!(
            "a turn of the trace has {} episodes of loss, which says little about other traffic of this kind",
            rounded(episodes, 2)
        );
        let overload = format!(
            "the trace offers {} times what the system can send, so no buffer is enough: check the line rate",
            rounded(utilisation, 3)
        );
        let few = (episodes < LEAST_EPISODES)
            .then(|| FEW_EPISODES.raise(few).about(&["loss", "packet_loss"]));
        few.into_iter()
            .chain((utilisation >= 1.0).then(|| TRACE_OVERLOADS.raise(overload)))
            .collect()
    }
}
