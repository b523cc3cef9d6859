//! What a search is asked.

use markov_core::describe::About;
use markov_core::design::Goal;
use markov_core::math::rounded;

use crate::base::measure::{Measure, percentage};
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
#[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
pub struct Question {
    pub(crate) key: String,
    pub(crate) metric: String,
    pub(crate) goal: Goal,
    pub(super) range: Option<(f64, f64)>,
    /// Whether a key without a span of its own takes whole numbers.
    pub(super) is_whole: bool,
    pub(super) wants_greatest: bool,
    /// Whether `metric` is the name of a whole target, which the model has to spell out.
    is_named: bool,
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
            is_named: false,
        }
    }

    /// The same from a `target` such as `loss<=1e-9`, `throughput>=99%` or `mean_delay<=50ns`, or from
    /// one that its model has a name for, such as `stable`.
    ///
    /// # Errors
    /// If it has another form, or a negative bound.
    pub fn target(vary: &str, target: &str) -> Result<Self> {
        let bounded = |sign: &str, goal: fn(f64) -> Goal| {
            let (metric, bound) = target.split_once(sign)?;
            let (metric, bound) = match Measure::parse(bound) {
                Some((amount, measure)) => {
                    let (metric, suffix) = (metric.trim(), measure.suffix());
                    // The digits leave out what the multiplication by the unit has added.
                    (format!("{}{suffix}", metric.trim_end_matches(suffix)), rounded(amount, 14))
                }
                None => (metric.into(), percentage(bound).or(bound.trim().parse().ok())?),
            };
            (0.0..=1e300).contains(&bound).then(|| Self::new(vary, &metric, goal(bound)))
        };
        let is_a_word = !target.is_empty() && target.chars().all(|c| c.is_ascii_alphabetic());
        let named = is_a_word
            .then(|| Self { is_named: true, ..Self::new(vary, target, Goal::AtMost(0.0)) });
        bounded("<=", Goal::AtMost)
            .or(bounded(">=", Goal::AtLeast))
            .or(named)
            .ok_or_else(|| malformed(target, &[]))
    }

    /// The same with a named target as the bound that it stands for.
    pub(super) fn spelled_out(&self, about: &About) -> Result<Self> {
        if !self.is_named {
            return Ok(self.clone());
        }
        let known = about.named_targets.iter().find(|(name, _)| *name == self.metric);
        let Self { metric, goal, .. } = Self::target(
            &self.key,
            known.ok_or_else(|| malformed(&self.metric, about.named_targets))?.1,
        )?;
        Ok(Self { metric, goal, is_named: false, ..self.clone() })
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
    pub(crate) fn flags(&self) -> Vec<String> {
        let (metric, mut flags) = (&self.metric, vec!["--vary".into(), self.key.clone()]);
        flags.extend(match self.goal {
            _ if self.is_named => ["--target".into(), metric.clone()],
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

fn malformed(target: &str, named: &[(&str, &str)]) -> Error {
    let names: String = named.iter().map(|(name, _)| format!(", or `{name}`")).collect();
    Error::input(format!(
        "`--target` is {target:?}, but must be METRIC<=VALUE or METRIC>=VALUE with a value from 0, as in 'loss<=1e-9' or 'mean_delay<=50ns'{names}"
    ))
}
