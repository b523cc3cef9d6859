//! What a search is asked.

use markov_core::design::Goal;

use crate::base::value::number_text;
use crate::scenario::{Annotation, PlotOptions};
use crate::{Error, Result};

/// Which value of one parameter meets a target, or is best.
///
/// ```
/// use switchq::{Question, Runner, Scenario};
/// let question = Question::target("buffer", "loss<=1e-9")?;
/// let table = Runner::new(None)?.size(&Scenario::load("voq-onoff")?.with("load=0.8")?, &question)?;
/// assert_eq!(table.rows().next().unwrap().found().unwrap().number(), Some(79.0));
/// # Ok::<(), switchq::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub(super) key: String,
    pub(super) metric: String,
    pub(super) goal: Goal,
    pub(super) range: Option<(f64, f64)>,
    /// Whether a key without a span of its own takes whole numbers.
    pub(super) is_whole: bool,
    pub(super) wants_greatest: bool,
}

impl Question {
    /// The least value of the parameter `vary`, or the greatest load, at which `metric` meets `goal`.
    /// Of a metric with an entry per port, the worst counts.
    pub fn new(vary: &str, metric: &str, goal: Goal) -> Self {
        let key = vary.trim().trim_start_matches("params.").into();
        Self {
            key,
            metric: metric.trim().into(),
            goal,
            range: None,
            is_whole: false,
            wants_greatest: false,
        }
    }

    /// The same from a `target` such as `loss<=1e-9` or `throughput>=0.99`.
    ///
    /// # Errors
    /// If it has another form, or a negative bound.
    pub fn target(vary: &str, target: &str) -> Result<Self> {
        let bounded = |sign: &str, goal: fn(f64) -> Goal| {
            let (metric, bound) = target.split_once(sign)?;
            let bound = bound.trim().parse().ok().filter(|bound| (0.0..=1e300).contains(bound))?;
            Some(Self::new(vary, metric, goal(bound)))
        };
        bounded("<=", Goal::AtMost).or(bounded(">=", Goal::AtLeast)).ok_or_else(|| {
            Error::input(format!(
                "`--target` is {target:?}, but must be METRIC<=VALUE or METRIC>=VALUE with a plain number from 0, as in 'loss<=1e-9' or 'mean_delay_seconds<=5e-8'"
            ))
        })
    }

    /// The same among the values from `low` to `high`. A parameter that is no knob of its model
    /// needs this, and then takes real values.
    #[must_use]
    pub fn with_range(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), is_whole: false, ..self }
    }

    /// As [`with_range`](Self::with_range), but a parameter that is no knob takes whole values.
    #[must_use]
    pub fn with_whole_range(self, low: f64, high: f64) -> Self {
        Self { is_whole: true, ..self.with_range(low, high) }
    }

    /// The same for the greatest value that meets the goal.
    #[must_use]
    pub fn greatest(self) -> Self {
        Self { wants_greatest: true, ..self }
    }

    /// Makes `plot` show the design, above the metric that it reaches and the target.
    pub(super) fn describe_in(&self, plot: &mut PlotOptions) {
        let target = |sign: &str, bound: f64| Annotation {
            y: Some(bound),
            label: format!("target: {} {sign} {}", self.metric, number_text(bound)),
            metric: Some(self.metric.clone()),
            ..Annotation::default()
        };
        let lines = match self.goal {
            Goal::AtMost(bound) => vec![target("≤", bound)],
            Goal::AtLeast(bound) => vec![target("≥", bound)],
            _ => Vec::new(),
        };
        // The other options describe the scenario's own axes, which are not these.
        let y = Some(vec![self.key.clone(), self.metric.clone()].into());
        *plot = PlotOptions { y, lines, width: plot.width, ..PlotOptions::default() };
    }

    /// The flags of `switchq size` that ask it.
    pub(super) fn flags(&self) -> Vec<String> {
        let (metric, mut flags) = (&self.metric, vec!["--vary".into(), self.key.clone()]);
        flags.extend(match self.goal {
            Goal::AtMost(bound) => ["--target".into(), format!("{metric}<={}", number_text(bound))],
            Goal::AtLeast(bound) => {
                ["--target".into(), format!("{metric}>={}", number_text(bound))]
            }
            _ => ["--minimize".into(), metric.clone()],
        });
        let end = |x: f64| if self.is_whole { format!("{x}") } else { format!("{x:?}") };
        flags.extend(self.range.map(|(low, high)| format!("--range={}..{}", end(low), end(high))));
        flags.extend(self.wants_greatest.then(|| "--greatest".into()));
        flags
    }
}
