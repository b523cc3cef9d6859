//! One comparison of our numbers with a claim.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::formula::{Sheets, evaluate};
use crate::short;

/// Differences below this are rounding, which varies between machines and is not worth showing.
const NOISE: f64 = 1e-6;
/// More values are shown as a range.
const LISTED: usize = 4;

#[derive(Deserialize)]
#[serde(untagged)]
enum Near {
    All(f64),
    Each(Vec<f64>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Check {
    pub(super) what: String,
    ours: String,
    from: Option<f64>,
    to: Option<f64>,
    near: Option<Near>,
    #[serde(default)]
    within: f64,
    #[serde(default)]
    premise: bool,
}

/// A check with its outcome, in words.
#[derive(Clone, Deserialize, Serialize)]
pub struct Finding {
    /// The quantity.
    pub what: String,
    /// What we compute.
    pub ours: String,
    /// What the claim takes.
    pub needed: String,
    /// Whether ours is that.
    pub passes: bool,
    /// Whether it only asks if the paper's method gives a result to judge.
    pub is_premise: bool,
}

fn listed(values: &[f64]) -> String {
    let [least, most] =
        [f64::min, f64::max].map(|pick| short(values.iter().copied().fold(values[0], pick), 4));
    match values.len() {
        _ if least == most => least,
        ..=LISTED => values.iter().map(|&x| short(x, 4)).collect::<Vec<_>>().join(", "),
        _ => format!("{least} to {most}"),
    }
}

impl Check {
    pub(super) fn run(&self, sheets: &Sheets) -> Result<Finding> {
        let ours = evaluate(&self.ours, sheets)?;
        ensure!(!ours.is_empty() && ours.iter().all(|x| x.is_finite()), "it gives {ours:?}");
        let (needed, passes) = match &self.near {
            Some(near) => self.hold_near(near, &ours)?,
            None => self.hold_in_range(&ours)?,
        };
        let is_exact = passes && self.within > 0.0 && self.within <= NOISE;
        let shown = if is_exact { needed.clone() } else { listed(&ours) };
        Ok(Finding {
            what: self.what.clone(),
            ours: shown,
            needed,
            passes,
            is_premise: self.premise,
        })
    }

    fn hold_near(&self, near: &Near, ours: &[f64]) -> Result<(String, bool)> {
        let centres = match near {
            Near::All(centre) => vec![*centre; ours.len()],
            Near::Each(centres) => centres.clone(),
        };
        ensure!(
            centres.len() == ours.len() && self.from.or(self.to).is_none(),
            "its bounds do not fit {ours:?}"
        );
        let slack = if self.within > 0.0 {
            format!(" ± {}", short(self.within, 4))
        } else {
            String::new()
        };
        Ok((
            listed(&centres) + &slack,
            ours.iter().zip(&centres).all(|(x, centre)| (x - centre).abs() <= self.within),
        ))
    }

    fn hold_in_range(&self, ours: &[f64]) -> Result<(String, bool)> {
        let needed = match [self.from, self.to].map(|bound| bound.map(|x| short(x, 8))) {
            [Some(from), Some(to)] => format!("{from} to {to}"),
            [Some(from), None] => format!("at least {from}"),
            [None, Some(to)] => format!("at most {to}"),
            [None, None] => anyhow::bail!("it has no bounds"),
        };
        let range = self.from.unwrap_or(f64::MIN)..=self.to.unwrap_or(f64::MAX);
        Ok((needed, ours.iter().all(|x| range.contains(x))))
    }
}
