//! The `[fitted]` table of a scenario: where its traffic came from, and what the fit lacks.

use markov_core::Warning;
use serde::Deserialize;

use super::Scenario;
use crate::base::text::command_line;
use crate::fit::OURS;
use crate::warnings::FITTED_TRAFFIC;

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Provenance {
    /// The file, unless the packets came another way.
    trace: Option<String>,
    /// The flags with which it was read.
    flags: Vec<String>,
    /// Whether the file had only sizes, so that it cannot be replayed.
    sizes_only: bool,
    /// What the fit dropped or missed.
    lacks: Vec<String>,
}

impl Provenance {
    /// Before there was a `[fitted]`, a fit left only its comments in the `text`.
    pub(super) fn from_comments(text: &str) -> Option<Self> {
        text.lines().any(|line| line.starts_with(OURS)).then(Self::default)
    }
}

impl Scenario {
    /// The warning that the traffic is only a fit. `question` has the flags of a `size` that is to be done on the trace instead.
    pub(crate) fn doubt_about_fit(&self, question: Option<Vec<String>>) -> Option<Warning> {
        let Provenance { trace, flags, sizes_only, lacks } = self.fitted.as_ref()?;
        let file = trace.as_deref().unwrap_or("TRACE");
        let lacks: String = lacks.iter().map(|what| format!("; {what}")).collect();
        let about = self.model.about();
        let advice = match (sizes_only, about.trace_knob.filter(|_| self.model.can_replay())) {
            (false, Some(knob)) => {
                let usual =
                    || ["--vary", knob, "--target", "loss<=1e-3"].map(String::from).to_vec();
                let trace = [vec!["--trace".into(), file.into()], flags.clone()].concat();
                let words =
                    [self.source.arguments_but("methods"), trace, question.unwrap_or_else(usual)]
                        .concat();
                format!("Size on the trace itself: {}", command_line("switchq size", &words))
            }
            _ => "Take the results as a lower bound on what the real traffic needs".into(),
        };
        Some(FITTED_TRAFFIC.raise(format!(
            "the traffic was fitted to {}{lacks}. A fit forgets the long bursts of real traffic, so its losses can be far too low. {advice}",
            trace.as_deref().unwrap_or("a trace")
        )))
    }
}
