//! `switchq size`.

use clap::{ArgGroup, Args};

use super::output::Output;
use super::{Input, with_progress_bar};
use crate::{Error, Goal, Question, Result};

const EXAMPLES: &str = "\
Examples:
  switchq size voq-onoff --set methods=splitting --vary buffer --target 'loss<=1e-9'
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
        let question = self.question()?;
        let (scenario, runner) = self.input.load()?;
        self.output.check(&question.applied_to(&scenario)?)?;
        self.output.show(&with_progress_bar(runner.watch(), || runner.size(&scenario, &question))?)
    }

    fn question(&self) -> Result<Question> {
        let mut question = match &self.target {
            Some(target) => Question::target(&self.vary, target)?,
            None => {
                Question::new(&self.vary, self.minimize.as_deref().unwrap_or(""), Goal::Minimum)
            }
        };
        if let Some(text) = &self.range {
            let (low, high) = range(text)?;
            let is_real = text.replace("..", "").contains(['.', '-']);
            question = if is_real {
                question.with_range(low, high)
            } else {
                question.with_whole_range(low, high)
            };
        }
        Ok(if self.greatest { question.greatest() } else { question })
    }
}

fn range(text: &str) -> Result<(f64, f64)> {
    let ends = ["..=", "..", ":"].iter().find_map(|mark| text.split_once(mark));
    let ends = ends.and_then(|(low, high)| low.trim().parse().ok().zip(high.trim().parse().ok()));
    ends.ok_or_else(|| {
        Error::input(format!("`--range` is {text:?}, but must be LOW..HIGH, as in 1..250"))
    })
}
