//! `switchq size`.

use clap::{ArgGroup, Args};

use super::Input;
use super::output::Output;
use crate::sizing::{Goal, Question, Sizing};
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  switchq size fdl-buffer-fig3 --set granularity=100 --vary lines --target 'loss<=1e-9'
  switchq size pim-switch-fig2 --vary iterations --target 'throughput>=0.99'
  switchq size fdl-buffer-fig4 --vary granularity --minimize loss --range 1..250
  switchq size fdl-buffer-fig4 --set methods=exact --vary delays --minimize loss";

#[derive(Args)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("goal").required(true)))]
pub(super) struct Size {
    #[command(flatten)]
    input: Input,
    /// The parameter to find: the greatest for a load, else the least
    #[arg(long, value_name = "KEY")]
    vary: String,
    /// The bound to meet, as METRIC<=VALUE or METRIC>=VALUE, in quotes
    #[arg(long, group = "goal")]
    target: Option<String>,
    /// Find the value at which METRIC is least
    #[arg(long, value_name = "METRIC", group = "goal")]
    minimize: Option<String>,
    /// The values to try, ends included; by default the parameter's own, or for --minimize its sweep's
    #[arg(long, value_name = "LOW..HIGH")]
    range: Option<String>,
    /// Find the greatest value that meets the target
    #[arg(long, conflicts_with = "minimize")]
    greatest: bool,
    #[command(flatten)]
    output: Output,
}

impl Size {
    pub(super) fn execute(self) -> Result<()> {
        let (metric, goal) = match &self.target {
            Some(text) => target(text)?,
            None => (self.minimize.clone().unwrap_or_default(), Goal::Minimum),
        };
        let question = Question {
            key: self.vary.trim().trim_start_matches("params.").into(),
            metric,
            goal,
            range: self.range.as_deref().map(range).transpose()?,
            is_whole: self
                .range
                .as_ref()
                .is_some_and(|text| !text.replace("..", "").contains(['.', '-'])),
            wants_greatest: self.greatest,
        };
        let (scenario, runner) = self.input.load()?;
        let sizing = Sizing::new(&scenario, question)?;
        self.output.check(&sizing.scenario)?;
        self.output.show(&sizing.scenario, &sizing.run(&runner)?)
    }
}

fn target(text: &str) -> Result<(String, Goal)> {
    let bounded = |sign: &str, goal: fn(f64) -> Goal| {
        let (metric, bound) = text.split_once(sign)?;
        let bound = bound.trim().parse().ok().filter(|bound| (0.0..=1e300).contains(bound))?;
        Some((metric.trim().into(), goal(bound)))
    };
    bounded("<=", Goal::AtMost).or(bounded(">=", Goal::AtLeast)).ok_or_else(|| {
        Error::input(format!(
            "`--target` is {text:?}, but must be METRIC<=VALUE or METRIC>=VALUE with a VALUE from 0, as in 'loss<=1e-9'"
        ))
    })
}

fn range(text: &str) -> Result<(f64, f64)> {
    let ends = ["..=", "..", ":"].iter().find_map(|mark| text.split_once(mark));
    let ends = ends.and_then(|(low, high)| low.trim().parse().ok().zip(high.trim().parse().ok()));
    ends.ok_or_else(|| {
        Error::input(format!("`--range` is {text:?}, but must be LOW..HIGH, as in 1..250"))
    })
}
