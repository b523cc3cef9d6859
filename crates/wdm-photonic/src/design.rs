//! From a target to the buffers, the wavelengths, the load or the demands that meet it.
//!
//! ```
//! use wdm_photonic::{Aim, Params, design, refined};
//! let params = Params::new(4, 2, 8, 1).with_load(0.3).with_demands(2);
//! let aim = Aim::at_most(refined::solve, |m| m.output_loss, 1e-9);
//! let found = design::least_output_buffer(&params, &aim)?;
//! assert!(found.is_met && found.metrics.output_loss <= 1e-9);
//! # Ok::<(), wdm_photonic::Error>(())
//! ```

use markov_core::design::{Aim, Design, Span};
use markov_core::math::rounded;
use markov_core::{ErrorKind, Result, search};

use crate::model::MAX_BUFFER;
use crate::{Model, OneOrEach, Params};

/// The most groups of queues whose demands move separately, and the most rounds of such moves.
const MAX_GROUPS: usize = 12;
const MAX_ROUNDS: usize = 8;

/// The values that a search gives the parameter `key`, if it is one to search over.
///
/// # Errors
/// None in this model.
pub fn span(params: &Params, key: &str) -> Result<Option<Span>> {
    Ok(match key {
        "input_buffer" | "shared_input_buffer" => Some(buffers()),
        "alpha" => Some(Span::factors(1.0 / 64.0, 64.0)),
        "output_buffer" => Some(buffers().monotone()),
        "wavelengths" => Some(wavelengths(params)),
        "load" => Some(Span::load(1.0)),
        _ => None,
    })
}

/// Not monotone at the inputs, where more room passes longer bursts on to the outputs.
fn buffers() -> Span {
    Span::whole(1, MAX_BUFFER).open()
}

/// Not monotone: each wavelength costs a tuning, and makes a service slot longer.
fn wavelengths(params: &Params) -> Span {
    Span::whole(1, params.ports.max(1))
}

/// The least `input_buffer`, the same for every queue, that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_input_buffer<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(buffers(), |cells| Model::new(&params.clone().with_input_buffer(cells)))
}

/// The least `shared_input_buffer`, the same at every port, that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_shared_input_buffer<M>(
    params: &Params,
    aim: &Aim<Model, M>,
) -> Result<Design<usize, M>> {
    aim.search_whole(buffers(), |cells| Model::new(&params.clone().with_shared_input_buffer(cells)))
}

/// The least `output_buffer`, the same at every port, that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_output_buffer<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    let build = |cells| Model::new(&params.clone().with_output_buffer(cells));
    aim.search_whole(buffers().monotone(), build)
}

/// The least `wavelengths` that meet `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_wavelengths<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(wavelengths(params), |c| Model::new(&params.clone().with_wavelengths(c)))
}

/// The greatest `load`, the same at every port, that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn greatest_load<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(Span::load(1.0), |load| Model::new(&params.clone().with_load(load)))
}

/// The `demands` with the best metric of `aim`, for the tuning latency of `params`.
///
/// It tries equal blocks, and blocks in proportion to their traffic, with the longest from 1 to 32
/// or in the aim's range. Then it moves the blocks of similar queues by one slot while that helps. So
/// the result is a local optimum, and never worse than equal blocks.
///
/// # Errors
/// As [`Aim::search`].
pub fn best_demands<M>(
    params: &Params,
    aim: &Aim<Model, M>,
) -> Result<Design<OneOrEach<usize, Vec<usize>>, M>> {
    let params = Params { schedule: None, ..params.clone() };
    let any = Model::new(&params.clone().with_demands(1))?;
    let traffic: Vec<f64> = any.queues().map(|(i, c)| rounded(any.traffic(i, c), 9)).collect();
    let stated = |blocks: &[usize]| match blocks.iter().all(|&slots| slots == blocks[0]) {
        true => OneOrEach::One(blocks[0]),
        false => OneOrEach::Each(blocks.chunks(params.wavelengths).map(<[_]>::to_vec).collect()),
    };
    let build = |blocks: &[usize]| Model::new(&params.clone().with_demands(stated(blocks)));
    let (minimum, heaviest) = (aim.as_minimum(), traffic.iter().copied().fold(0.0, f64::max));
    let scan = |exponent: i32| -> Result<Design<Vec<usize>, M>> {
        let blocks = |longest: usize| -> Vec<usize> {
            let slots = |x: f64| (longest as f64 * (x / heaviest).powi(exponent)).round() as usize;
            traffic.iter().map(|&x| if x > 0.0 { slots(x).max(1) } else { 0 }).collect()
        };
        Ok(minimum.search_whole(Span::whole(1, 32).cut(), |n| build(&blocks(n)))?.map(blocks))
    };
    let mut best = scan(0)?;
    let groups = groups(&traffic, params.wavelengths);
    if groups.len() > 1 {
        best = Some(scan(1)?).filter(|proportional| proportional.beats(&best)).unwrap_or(best);
        let warnings = std::mem::take(&mut best.warnings);
        best = descend(best, &groups, |blocks| minimum.judge(blocks.to_vec(), &build(blocks)?))?;
        best.warnings = warnings;
    }
    let mut design = aim.judge(stated(&best.value), &build(&best.value)?)?;
    design.warnings = best.warnings;
    Ok(design)
}

/// The queues with traffic, grouped by its amount or, if that gives too many groups, by wavelength.
fn groups(traffic: &[f64], wavelengths: usize) -> Vec<Vec<usize>> {
    let by = |label: &dyn Fn(usize) -> f64| {
        let (mut labels, mut groups) = (Vec::new(), Vec::<Vec<usize>>::new());
        for queue in (0..traffic.len()).filter(|&queue| traffic[queue] > 0.0) {
            let place = search::place(&mut labels, label(queue));
            groups.resize(labels.len(), Vec::new());
            groups[place].push(queue);
        }
        groups
    };
    let by_amount = Some(by(&|queue| traffic[queue])).filter(|all| all.len() <= MAX_GROUPS);
    by_amount.unwrap_or_else(|| by(&|queue| (queue % wavelengths % MAX_GROUPS) as f64))
}

fn descend<M>(
    mut best: Design<Vec<usize>, M>,
    groups: &[Vec<usize>],
    judge: impl Fn(&[usize]) -> Result<Design<Vec<usize>, M>>,
) -> Result<Design<Vec<usize>, M>> {
    for _ in 0..MAX_ROUNDS {
        let before = best.value.clone();
        for (group, change) in groups.iter().flat_map(|group| [(group, 1), (group, -1)]) {
            let mut blocks = best.value.clone();
            group.iter().for_each(|&q| blocks[q] = blocks[q].saturating_add_signed(change).max(1));
            match judge(&blocks) {
                Ok(design) if design.beats(&best) => best = design,
                Err(error) if error.kind() == ErrorKind::Invalid => return Err(error),
                _ => {}
            }
        }
        if best.value == before {
            break;
        }
    }
    Ok(best)
}
