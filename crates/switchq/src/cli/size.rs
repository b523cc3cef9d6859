//! `switchq size`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::interrupt::attended;
use super::output::{Output, close_journal};
use super::trace::{LinkFlags, ReadFlags};
use super::{Input, warn};
use crate::base::text::command_line;
use crate::{Error, Goal, Question, Result};

const EXAMPLES: &str = "\
Examples:
  switchq size voq-onoff --set methods=splitting --vary buffer --target 'loss<=1e-9'
  switchq size fdl-buffer-fig3 --set granularity=100 --vary lines --target 'loss<=1e-9'
  switchq size pim-switch-fig2 --vary iterations --target 'throughput>=0.99'
  switchq size fdl-buffer-fig4 --vary granularity --minimize loss --range 1..250
  switchq size fdl-buffer-fig4 --set methods=exact --vary delays --minimize loss
  switchq size pim-switch --set buffer=unlimited --set iterations=1 --vary load --target stable
  switchq size my.toml --trace capture.pcap --vary buffer --target 'loss<=1e-3' --plot evidence.svg";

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
    /// Go on from the rows that an interrupted run has saved beside --output, if there are any
    #[arg(long)]
    resume: bool,
    /// Size on these packets, in any form that `switchq fit` reads, in place of the scenario's traffic
    #[arg(long, value_name = "FILE", conflicts_with = "minimize")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    link: LinkFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Size {
    pub(super) fn execute(self) -> Result<()> {
        let (question, trace_flags) =
            (self.question()?, [self.link.flags(), self.reading.flags()].concat());
        self.output.check_files(&self.input.files(&self.trace))?;
        let (scenario, mut runner) = self.input.load()?;
        let Some(path) = &self.trace else {
            if let Some(flag) = trace_flags.first() {
                return Err(Error::input(format!(
                    "`{flag}` is about a trace, so it needs `--trace`"
                )));
            }
            self.output.check_plot(&question.applied_to(&scenario)?)?;
            self.output.keep_journal(
                &mut runner,
                command_line("size", &question.flags()),
                &scenario,
                self.resume,
            )?;
            runner.forecast_of_size(&scenario, &question).iter().for_each(warn);
            let table = attended(&runner, || runner.size(&scenario, &question));
            return close_journal(&runner, table.and_then(|table| self.output.show(&table)));
        };
        runner.check_size_on_trace(&scenario, &question)?;
        let link = self.link.given().beside(Some(&scenario))?;
        let trace = self.reading.read(path)?;
        // Saved rows belong to these packets, whatever their file is called.
        let packets = format!(
            "--trace of {} packets in {} s",
            trace.packets(),
            trace.duration().unwrap_or(0.0)
        );
        let work = command_line("size", &[question.flags(), trace_flags].concat());
        self.output.keep_journal(
            &mut runner,
            format!("{work} {packets}"),
            &scenario,
            self.resume,
        )?;
        let table = attended(&runner, || runner.size_on_trace(&scenario, &question, trace, &link));
        close_journal(&runner, table.and_then(|table| self.output.show(&table)))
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
