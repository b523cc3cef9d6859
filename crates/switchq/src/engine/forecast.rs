//! How long some work will take, as far as its methods can say beforehand.

use markov_core::Warning;
use markov_core::describe::{Coverage, MethodInfo};
use markov_core::math::duration_text;

use super::choice::{Request, for_design};
use super::jobs::{RowJob, grouped};
use super::{Question, Runner, Share};
use crate::Scenario;
use crate::warnings::LONG_WAIT;

/// Nothing is said of work that takes fewer seconds than this.
const LONG: f64 = 6.0;
/// So many rows are looked at, spread over the sweep.
const ROWS_LOOKED_AT: usize = 100;
/// A search costs about as much as so many runs of a simulation, or so many solves of an analysis.
const RUNS_OF_A_SEARCH: f64 = 1.0;
const SOLVES_OF_A_SEARCH: f64 = 15.0;

/// The work for one row.
struct Cost {
    seconds: f64,
    method: &'static MethodInfo,
    quicker: Option<&'static MethodInfo>,
}

impl Runner {
    /// The warning `long-wait`, if [`run`](Self::run) is likely to take long. It says what would be
    /// quicker. With a `share`, it is about that shard alone.
    pub fn forecast(&self, scenario: &Scenario, share: Option<Share>) -> Option<Warning> {
        self.forecast_of(scenario, share.map_or(1, Share::count), |row, request| {
            row.task
                .method
                .or_else(|| Some(request.choose(&[]).ok()?.method))
                .map(|method| (method, 1.0))
        })
    }

    /// The same for [`size`](Self::size). It is judged by the scenario's own value of the varied key, so it is rough.
    pub fn forecast_of_size(&self, scenario: &Scenario, question: &Question) -> Option<Warning> {
        let sized = question.applied_to(scenario).ok()?;
        let metric = question.column_in(scenario).ok()?.metric;
        self.forecast_of(&sized, 1, |row, request| {
            let covers = |method: &&'static MethodInfo| {
                request
                    .check(method)
                    .is_ok_and(|coverage| method.is_simulated() || coverage.seconds < LONG)
            };
            let method = row
                .task
                .method
                .or_else(|| for_design(sized.model, metric).into_iter().find(covers))?;
            Some((
                method,
                if method.is_simulated() { RUNS_OF_A_SEARCH } else { SOLVES_OF_A_SEARCH },
            ))
        })
    }

    /// `work` gives the method of a row, and how often it is run.
    fn forecast_of(
        &self,
        scenario: &Scenario,
        shards: usize,
        work: impl Fn(RowJob, &Request) -> Option<(&'static MethodInfo, f64)>,
    ) -> Option<Warning> {
        let stride = scenario.tasks().count().div_ceil(ROWS_LOOKED_AT) | 1;
        let rows: Vec<RowJob> = RowJob::all_of(scenario).step_by(stride).collect();
        let cost = |group: &Vec<usize>| {
            let (row, params) = (rows[group[0]], rows[group[0]].params().ok()?);
            let request = Request {
                model: scenario.model,
                params: &params,
                run: &scenario.run_at(row.task.point, &params),
                metrics: &row.metrics(),
            };
            let (method, times) = work(row, &request)?;
            let coverage: Coverage = request.check(method).ok()?;
            Some(Cost {
                seconds: times * coverage.seconds,
                method,
                quicker: request.much_quicker(method, &coverage),
            })
        };
        let groups = grouped(&rows, 0..rows.len());
        // Where the sample shares its work, the rows between are likely to share it too.
        let repeats = if groups.len() < rows.len() { 1 } else { stride };
        let costs: Vec<Cost> = groups.iter().filter_map(cost).collect();
        let costliest = costs.iter().max_by(|a, b| a.seconds.total_cmp(&b.seconds))?;
        let shared = costs.iter().map(|cost| cost.seconds).sum::<f64>() * repeats as f64
            / (shards * self.threads()) as f64;
        // An analysis keeps to one core.
        let seconds =
            if costliest.method.is_simulated() { shared } else { shared.max(costliest.seconds) };
        (seconds > LONG).then(|| {
            let message = format!(
                "this may take about {}, mostly for `{}`. {}",
                duration_text(seconds),
                costliest.method.name,
                advice(costliest, seconds)
            );
            LONG_WAIT.raise(message).with_number("seconds", seconds)
        })
    }
}

fn advice(Cost { seconds, method, quicker }: &Cost, in_all: f64) -> String {
    let own = match (method.is_for_rare_events, method.is_simulated()) {
        _ if *seconds < 0.1 * in_all => "Fewer points would be quicker",
        (true, _) => {
            "A larger `simulation.relative_error` would be quicker, and `simulation.slots` caps the work"
        }
        (false, true) => "Fewer `simulation.slots` would be quicker",
        (false, false) => "A smaller system would be quicker",
    };
    quicker.map_or(own.into(), |quicker| format!("{own}, and so would methods={}", quicker.name))
}
