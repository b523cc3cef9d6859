//! From measured traffic to the `sizes` and `arrivals` of a scenario: what `switchq fit` does.
//! [`Runner::fit_into`](crate::Runner::fit_into) puts them into a file.
//!
//! ```
//! use switchq::fit::{self, Link, Options, Phases, Trace};
//!
//! // A packet of 1000 bytes in each millisecond. `Trace::open` reads a file.
//! let times: Vec<f64> = (0..100).map(|n| f64::from(n) / 1000.0).collect();
//! let trace = Trace::from_packets(&times, Some(&[1000; 100]))?;
//! let link = Link::new(125).with_line_rate(100_000_000);
//! let fitted = fit::run(trace, &Options::new(link).with_phases(Phases::Exactly(1)))?;
//! assert!((fitted.load().unwrap() - 0.08).abs() < 1e-12);
//! assert!(fitted.to_toml().contains("sizes = { kind = \"fixed\", size = 8 }"));
//! # Ok::<(), switchq::Error>(())
//! ```

mod cells;
mod edit;
mod file;
mod plan;
mod text;
pub mod warnings;

use std::path::Path;
use std::str::FromStr;

use markov_core::fit::{Curves, MAX_PHASES, Statistic};
use markov_core::{Arrivals, Sizes, Warning, Watch};
pub use switchq_trace::{
    Cumulative, Decimal, Direction, LineCounts, Link, Options as ReadOptions, SizeTable, TimeUnit,
    Trace, parse_line_rate,
};

use crate::base::text::as_flags;
use crate::{Error, Result};
pub use edit::Edited;
pub(crate) use edit::OURS;
pub use file::ScenarioFile;

/// One more than the inter-arrival times that [`markov_core::fit`] needs.
const MIN_PACKETS: usize = 11;

/// The number of phases of the fitted process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phases {
    /// As many as the data supports, by [`markov_core::fit::mmbp_auto`].
    Auto,
    /// From 1, which is Bernoulli arrivals, to 8.
    Exactly(usize),
}

impl FromStr for Phases {
    type Err = Error;

    /// Reads `auto`, or a number from 1 to 8.
    fn from_str(text: &str) -> Result<Self> {
        match text.parse() {
            Ok(phases @ 1..=MAX_PHASES) => Ok(Self::Exactly(phases)),
            _ if text == "auto" => Ok(Self::Auto),
            _ => Err(Error::input(format!(
                "`--phases` is {text}, but must be from 1 to {MAX_PHASES}, or auto"
            ))),
        }
    }
}

/// How to fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The line, which turns seconds and bytes into slots.
    pub link: Link,
    /// Two by default.
    pub phases: Phases,
    /// Whether to fill [`Fitted::curves`], which takes some more passes over the packets.
    pub curves: bool,
    /// Lets another thread see the stage of the fit, and cancel it.
    pub watch: Watch,
}

impl Options {
    /// Two phases on `link`, without curves.
    pub fn new(link: Link) -> Self {
        Self { link, phases: Phases::Exactly(2), curves: false, watch: Watch::default() }
    }

    /// The same with other `phases`.
    #[must_use]
    pub fn with_phases(self, phases: Phases) -> Self {
        Self { phases, ..self }
    }

    /// The same with or without `curves`.
    #[must_use]
    pub fn with_curves(self, curves: bool) -> Self {
        Self { curves, ..self }
    }

    /// The same under `watch`.
    #[must_use]
    pub fn with_watch(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }
}

/// Where a trace came from, so that a scenario can say how to go back to it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The path of its file.
    pub trace: Option<String>,
    /// The command's flags with which that was read.
    pub flags: Vec<String>,
}

impl Origin {
    /// The file at `path`, read with these `options` and this `overhead` on the line.
    pub fn new(path: &Path, options: &ReadOptions, overhead: Option<u32>) -> Self {
        let flags = [serde_json::json!({ "overhead": overhead }), serde_json::json!(options)];
        Self {
            trace: (path != "-").then(|| path.to_string_lossy().into()),
            flags: flags.into_iter().flat_map(as_flags).collect(),
        }
    }
}

/// The traffic that a trace shows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// The options that gave it.
    pub options: Options,
    /// Its file, if the caller has said so.
    pub origin: Origin,
    /// What was read, as by [`Trace::summary`].
    pub summary: Vec<(&'static str, String)>,
    /// The measured sizes; `None` for times alone.
    pub size_table: Option<SizeTable>,
    /// An [`Arrivals::Mmbp`] with the measured rate; `None` for sizes alone.
    pub arrivals: Option<Arrivals>,
    /// The data against `arrivals`, starting with the arrivals per slot.
    pub statistics: Vec<Statistic>,
    /// The same over all time scales, if [`Options::curves`] asked for it and there are times.
    pub curves: Option<Curves>,
    /// From reading the trace, and from fitting it.
    pub warnings: Vec<Warning>,
}

impl Fitted {
    /// The sizes in slots, as a model takes them.
    pub fn sizes(&self) -> Option<Sizes> {
        let slots = &self.size_table.as_ref()?.slots;
        let sizes: Vec<usize> = slots.keys().map(|&size| size as usize).collect();
        Some(match sizes[..] {
            [size] => Sizes::Fixed { size },
            _ => Sizes::Table { sizes, weights: slots.values().copied().collect() },
        })
    }

    /// The arrivals per slot times the mean size in slots, if there are both.
    pub fn load(&self) -> Option<f64> {
        Some(self.statistics.first()?.measured * self.size_table.as_ref()?.mean_slots)
    }
}

/// Fits sizes and arrivals to `trace`, as far as it has sizes and times.
///
/// # Errors
/// For phases outside 1 to 8, times without a line rate, fewer than 11 packets, a size of over a
/// million slots, or a gap of over 4e11; and if the watch is cancelled.
pub fn run(trace: Trace, options: &Options) -> Result<Fitted> {
    let mut fitted = Fitted {
        options: options.clone(),
        origin: Origin::default(),
        summary: trace.summary(&options.link),
        size_table: trace.sizes(&options.link)?,
        arrivals: None,
        statistics: Vec::new(),
        curves: None,
        warnings: trace.warnings().to_vec(),
    };
    if trace.packets() == 0 {
        return Ok(fitted);
    }
    let gaps = trace.into_gaps(&options.link)?;
    let packets = gaps.slots.len() + 1;
    if packets < MIN_PACKETS {
        return Err(Error::input(format!(
            "a fit of arrivals does not apply to so short a trace: it needs at least {MIN_PACKETS} packets, and there are {packets}"
        )));
    }
    let phases = match options.phases {
        Phases::Auto => None,
        Phases::Exactly(phases) => Some(phases),
    };
    let fit = markov_core::fit::mmbp_watched(&gaps.slots, phases, &options.watch)?;
    if options.curves {
        fitted.curves = Some(markov_core::fit::curves(&gaps.slots, &fit.arrivals)?);
    }
    fitted.warnings = [gaps.warnings, fit.warnings].concat();
    Ok(Fitted { arrivals: Some(fit.arrivals), statistics: fit.statistics, ..fitted })
}
