//! A model's typed functions, behind signatures that are the same for every model.

use markov_core::describe::{Answer, Coverage, Method, Model, Value};
use markov_core::design::{Aim, Span};
use markov_core::simulation::{Recording, Run};
use markov_core::{Error, ErrorKind, Result};

use super::{ListFound, ListSearch, Params};
use crate::base::decode::decode;

pub(super) fn build<M: Model>(params: &Params) -> Result<M> {
    M::from_params(&decode(params)?)
}

fn named<M: Model>(method: &str) -> Result<&'static Method<M>> {
    let found = M::METHODS.iter().find(|known| known.info.name == method);
    found.ok_or_else(|| Error::invalid("method", method, "a method of the model"))
}

pub(super) fn covers<M: Model>(method: &str, params: &Params, run: &Run) -> Result<Coverage> {
    (named::<M>(method)?.covers)(&build(params)?, run)
}

fn call<M: Model>(method: &str, models: &[&M], run: &Run) -> Result<Vec<Answer>> {
    run.watch().check()?;
    let answers = (named::<M>(method)?.answer_each)(models, run)?;
    if answers.len() != models.len() {
        return Err(Error::new(
            ErrorKind::Numerical,
            "the method did not answer each question once",
        ));
    }
    answers.into_iter().map(finite).collect()
}

fn finite(answer: Answer) -> Result<Answer> {
    fn is_finite(value: &Value) -> bool {
        match value.estimate() {
            Some(x) => [x.value, x.low, x.high].iter().all(|x| x.is_finite()),
            None => value.entries().iter().all(is_finite),
        }
    }
    match answer.metrics.iter().find(|(_, value)| !is_finite(value)) {
        Some((name, _)) => {
            Err(Error::about(ErrorKind::Numerical, name, "came out as no finite number"))
        }
        None => Ok(answer),
    }
}

pub(super) fn answer_each<M: Model>(
    method: &str,
    all: &[Params],
    run: &Run,
) -> Vec<Result<Answer>> {
    let built: Vec<Result<M>> = all.iter().map(build).collect();
    let mut answers =
        call(method, &built.iter().flatten().collect::<Vec<_>>(), run).map(Vec::into_iter);
    let answer = |model: Result<M>| {
        model?;
        Ok(answers.as_mut().map_err(|error| error.clone())?.next().unwrap_or_default())
    };
    built.into_iter().map(answer).collect()
}

pub(super) fn span<M: Model>(params: &Params, key: &str) -> Result<Option<Span>> {
    M::span(&decode(params)?, key)
}

pub(super) fn search_list<M: Model>(
    method: &str,
    params: &Params,
    search: &ListSearch,
) -> ListFound {
    let solve = |model: &M| {
        let answer = call(method, &[model], search.run)?.remove(0);
        (search.read)(&answer).map(|_| answer)
    };
    let mut aim = Aim::new(solve, |answer| (search.read)(answer).unwrap_or(f64::NAN), search.goal);
    if let Some((low, high)) = search.range {
        aim = aim.with_range(low, high);
    }
    decode(params)
        .map_or_else(|error| Some(Err(error)), |params| M::search_list(&params, search.key, &aim))
}

pub(super) fn replay<M: Model>(
    params: &Params,
    recording: &Recording,
    run: &Run,
) -> Result<Answer> {
    run.watch().check()?;
    finite(match (M::ON_RECORDING, M::REPLAY) {
        (Some(replay), _) => replay(&build(params)?, recording, run)?,
        (None, Some(replay)) => replay(&build(params)?, &mut recording.bursts())?,
        (None, None) => {
            return Err(Error::new(ErrorKind::NotApplicable, "the model has no replay"));
        }
    })
}
