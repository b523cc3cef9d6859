//! The ways to solve a model.

use super::{Answer, Coverage};
use crate::Result;
use crate::simulation::Run;

/// How far a method's numbers can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Nature {
    /// Exact for the stated system.
    Exact,
    /// An analysis of a simpler system.
    Approximate,
    /// The physical system, within an interval.
    Simulated,
}

/// What a user needs to know of a method.
#[derive(Debug)]
#[non_exhaustive]
pub struct MethodInfo {
    /// Its name in scenarios.
    pub name: &'static str,
    /// How far it can be trusted.
    pub nature: Nature,
    /// The systems that it takes, in words.
    pub covers: &'static str,
    /// The metrics that it can give.
    pub metrics: &'static [&'static str],
    /// Its place among the methods that can serve as a default, the best first. Without one it must be named.
    pub rank: Option<u8>,
    /// Whether it is a simulation that is made for rare events. It always runs to a relative error.
    pub is_for_rare_events: bool,
}

impl MethodInfo {
    /// The description of a method. The conventional names `exact`, `refined`, `simulation` and
    /// `splitting` are ranked in that order, and the last is taken to be for rare events.
    pub const fn new(
        name: &'static str,
        nature: Nature,
        covers: &'static str,
        metrics: &'static [&'static str],
    ) -> Self {
        let (rank, is_for_rare_events) = match name.as_bytes() {
            b"exact" => (Some(1), false),
            b"refined" => (Some(2), false),
            b"simulation" => (Some(3), false),
            b"splitting" => (Some(4), true),
            _ => (None, false),
        };
        Self { name, nature, covers, metrics, rank, is_for_rare_events }
    }

    /// Whether it is a simulation.
    pub fn is_simulated(&self) -> bool {
        self.nature == Nature::Simulated
    }
}

/// Answers for systems that differ only in their questions, one answer each.
type AnswerEach<M> = fn(&[&M], &Run) -> Result<Vec<Answer>>;

/// Says whether a method covers a system, or else why not, without doing its work.
pub type Covers<M> = fn(&M, &Run) -> Result<Coverage>;

/// A method of the model `M`. [`method!`](crate::method) writes one.
#[non_exhaustive]
pub struct Method<M> {
    /// What it is.
    pub info: MethodInfo,
    /// Runs it. A simulation answers all the questions from one run.
    pub answer_each: AnswerEach<M>,
    /// What it can do for a system.
    pub covers: Covers<M>,
}

impl<M> Method<M> {
    /// A method from its two parts. It claims to be quick, and to give all its metrics for every system.
    pub const fn new(info: MethodInfo, answer_each: AnswerEach<M>) -> Self {
        Self { info, answer_each, covers: |_, _| Ok(Coverage::quick()) }
    }

    /// The same with a function that says what it `covers`.
    #[must_use]
    pub const fn covering(self, covers: Covers<M>) -> Self {
        Self { covers, ..self }
    }

    /// The same with this [`rank`](MethodInfo::rank) as a default, whatever its name.
    #[must_use]
    pub const fn ranked(mut self, rank: Option<u8>) -> Self {
        self.info.rank = rank;
        self
    }
}

/// Runs a system on recorded packets, each as its inter-arrival time and its size, in slots.
pub type Replay<M> = fn(&M, &mut dyn Iterator<Item = (u64, u64)>) -> Result<Answer>;

/// The [`Method`] of a module, from its function, what it covers, and the fields of its result.
///
/// | Form | Calls |
/// |---|---|
/// | `method!(exact::solve, Exact, "Everything", [loss])` | `solve(&model)`, an analysis of that [`Nature`] |
/// | `method!(exact::solve, Exact, "Everything", [loss], laws [queue_law])` | also `laws(&model)`, if one of its fields is named. This form also takes `solve_watched(&model, &watch)` |
/// | The same, followed by `, also [gap_law]` | also `gap_law(&model)`, if it is named |
/// | `method!(simulation::run, "Everything", [loss])` | `run(&model, &run)`, which no question changes |
/// | `method!(splitting::run, each, "Everything", [tail])` | `run(&model, &run)` for each question |
/// | `method!(simulation::run_for_each, "Everything", [tail])` | `run_for_each(&[&model], &run)`, with a result for each |
#[macro_export]
macro_rules! method {
    (@solve $name:ident, $model:ident, $run:ident) => { $name::solve($model) };
    (@solve_watched $name:ident, $model:ident, $run:ident) => { $name::solve_watched($model, $run.watch()) };
    ($name:ident::$solve:ident, $nature:ident, $covers:expr, [$($metric:ident),+ $(,)?], laws [$($law:ident),+ $(,)?] $(, also [$($extra:ident),+])?) => {
        $crate::method!(@new $name, $nature, $covers, [$($metric,)+ $($law,)+ $($($extra),+)?], |models, run| {
            let answer = |model| {
                let mut answer = $crate::answer!($crate::method!(@$solve $name, model, run)?, [$($metric),+]);
                if [$(stringify!($law)),+].iter().any(|law| run.names(law)) {
                    let laws = $name::laws(model)?;
                    $(answer.metrics.extend($crate::describe::IntoValue::into_value(laws.$law).map(|law| (stringify!($law), law)));)+
                }
                $($(if run.names(stringify!($extra)) {
                    let value = $crate::describe::IntoValue::into_value($name::$extra(model)?);
                    answer.metrics.extend(value.map(|value| (stringify!($extra), value)));
                })+)?
                Ok(answer)
            };
            models.iter().copied().map(answer).collect()
        })
    };
    ($name:ident::solve, $nature:ident, $covers:expr, $metrics:tt) => {
        $crate::method!(@new $name, $nature, $covers, $metrics, |models, _| {
            models.iter().map(|model| Ok($crate::answer!($name::solve(model)?, $metrics))).collect()
        })
    };
    ($name:ident::run, $covers:expr, $metrics:tt) => {
        $crate::method!(@new $name, Simulated, $covers, $metrics, |models, run| {
            let Some(model) = models.first() else { return Ok(Vec::new()) };
            Ok(vec![$crate::answer!($name::run(model, run)?, $metrics); models.len()])
        })
    };
    ($name:ident::run, each, $covers:expr, $metrics:tt) => {
        $crate::method!(@new $name, Simulated, $covers, $metrics, |models, run| {
            models.iter().map(|model| Ok($crate::answer!($name::run(model, run)?, $metrics))).collect()
        })
    };
    ($name:ident::run_for_each, $covers:expr, $metrics:tt) => {
        $crate::method!(@new $name, Simulated, $covers, $metrics, |models, run| {
            let results = $name::run_for_each(models, run)?.into_iter();
            Ok(results.map(|result| $crate::answer!(result, $metrics)).collect())
        })
    };
    (@new $name:ident, $nature:ident, $covers:expr, [$($metric:ident),+ $(,)?], $call:expr) => {
        $crate::describe::Method::new(
            $crate::describe::MethodInfo::new(
                stringify!($name),
                $crate::describe::Nature::$nature,
                $covers,
                &[$(stringify!($metric)),+],
            ),
            $call,
        )
    };
}
