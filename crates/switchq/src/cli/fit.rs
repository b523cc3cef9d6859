//! `switchq fit`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use markov_core::math::rounded;
use markov_core::{Arrivals, fit};
use toml::Value;

use super::{print, report};
use crate::Result;
use crate::table::aligned;
use crate::trace::{Link, Options, Trace};
use crate::value::{inline, number, number_text};

const EXAMPLES: &str = "\
Examples:
  switchq fit capture.pcap --slot-bytes 64 --line-rate 10G
  switchq fit trace.csv --slot-bytes 16 --line-rate 10M --phases 3 >> my.toml
  switchq fit sizes.txt --slot-bytes 64 --histogram";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Fit {
    /// A text file of times and sizes or of sizes and counts, a pcap or pcapng file, or - for standard input
    trace: PathBuf,
    #[command(flatten)]
    link: Link,
    /// The phases of the fitted MMBP, from 1 (Bernoulli) to 8
    #[arg(long, value_name = "N", default_value_t = 2)]
    phases: usize,
    #[command(flatten)]
    options: Options,
}

impl Fit {
    pub(super) fn execute(self) -> Result<()> {
        markov_core::check::within("--phases", self.phases, 1..=8)?;
        let trace = Trace::read(&self.trace, &self.options)?;
        let (weights, mean_bytes) = trace.sizes(&self.link)?;
        let total: f64 = weights.values().sum();
        let mean =
            weights.iter().map(|(&size, weight)| f64::from(size) * weight).sum::<f64>() / total;
        let mut text = format!(
            "# {} packets of mean size {} bytes, or {} slots of {} bytes.\nsizes = {}\n",
            rounded(total, 13),
            rounded(mean_bytes, 6),
            rounded(mean, 6),
            self.link.slot_bytes,
            sizes(&weights)
        );
        let mut warnings = trace.warnings.clone();
        if !trace.is_histogram() {
            let bursts = trace.into_bursts(&self.link)?;
            let fit = fit::mmbp(&bursts.gaps, self.phases)?;
            text += &format!(
                "arrivals = {}\n{}",
                arrivals(&fit.arrivals),
                comparison(&fit.statistics, mean)
            );
            warnings = bursts.warnings;
            warnings
                .extend(fit.warnings.iter().map(|warning| format!("{warning} [{}]", warning.code)));
        }
        print(&text)?;
        warnings.iter().for_each(|warning| report("warning", warning));
        Ok(())
    }
}

fn list(numbers: impl Iterator<Item = f64>, digits: usize) -> Value {
    Value::Array(numbers.map(|x| number(rounded(x, digits))).collect())
}

fn sizes(weights: &BTreeMap<u32, f64>) -> String {
    if let [size] = weights.keys().collect::<Vec<_>>()[..] {
        return format!("{{ kind = \"fixed\", size = {size} }}");
    }
    let sizes = inline(&list(weights.keys().map(|&size| size.into()), 13));
    format!(
        "{{ kind = \"table\", sizes = {sizes}, weights = {} }}",
        inline(&list(weights.values().copied(), 13))
    )
}

/// With ten digits, rows still sum to 1 as nearly as a scenario needs.
fn arrivals(fitted: &Arrivals) -> String {
    let Arrivals::Mmbp { transitions, rates } = fitted else { return String::new() };
    let rows = Value::Array(transitions.iter().map(|row| list(row.iter().copied(), 10)).collect());
    let rates = list(rates.iter().copied(), 10);
    format!("{{ kind = \"mmbp\", transitions = {}, rates = {} }}", inline(&rows), inline(&rates))
}

fn comparison(statistics: &[fit::Statistic], mean_size: f64) -> String {
    let row = |name: &str, values: [f64; 2]| {
        [format!("# {name}")]
            .into_iter()
            .chain(values.map(|x| number_text(rounded(x, 4))))
            .collect()
    };
    let load =
        row("load", [statistics[0].measured, statistics[0].fitted].map(|rate| rate * mean_size));
    let rows = statistics.iter().map(|s| row(&s.name, [s.measured, s.fitted]));
    let header = ["#", "measured", "fitted"].map(String::from).to_vec();
    aligned(&[header, load].into_iter().chain(rows).collect::<Vec<_>>())
}
