//! The searches whose answer is a list: delays and demands.

use markov_core::design::Design;
use markov_core::{Error, ErrorKind, Result, check};
use serde::Serialize;
use toml::Value;

use super::encode;
use crate::decode::decode;
use crate::sizing::Question;

pub(crate) type Found = Result<Design<Value, Value>>;

pub(super) fn none<Model, M>(_: &Question, _: &Value, _: fn(&Model) -> Result<M>) -> Option<Found> {
    None
}

pub(super) fn delays<M: Serialize>(
    question: &Question,
    params: &Value,
    solve: fn(&fdl_buffer::Model) -> Result<M>,
) -> Option<Found> {
    let search = || {
        if question.metric != "loss" || question.range.is_some() {
            let message = "can be searched only for the least `loss`, and without a range";
            return Err(Error::about(ErrorKind::Invalid, "delays", message));
        }
        let mut params: fdl_buffer::Params = decode(params)?;
        let best = fdl_buffer::design::best_delays(&params)?;
        (params.granularity, params.lines) = (None, None);
        let model = fdl_buffer::Model::new(&params.with_delays(best.value.clone()))?;
        let mut design =
            question.aim(|model| encode(solve(model)?)).judge(encode(best.value)?, &model)?;
        design.warnings = best.warnings;
        Ok(design)
    };
    (question.key == "delays").then(search)
}

pub(super) fn demands<M: Serialize>(
    question: &Question,
    params: &Value,
    solve: fn(&wdm_photonic::Model) -> Result<M>,
) -> Option<Found> {
    let search = || {
        question.range.map(|(low, _)| check::within("range", low, 1.0..=1e6)).transpose()?;
        let aim = question.aim(|model| encode(solve(model)?));
        let design = wdm_photonic::design::best_demands(&decode(params)?, &aim)?;
        let value = encode(&design.value)?;
        Ok(design.map(|_| value))
    };
    (question.key == "demands").then(search)
}
