use super::{Knob, Metric, Parameter, TrafficKeys};
use crate::WarningKind;

/// All that a model says of itself, but for its methods.
#[derive(Debug)]
#[non_exhaustive]
pub struct About {
    /// Its name in scenarios.
    pub name: &'static str,
    /// What it gives for which system, in one line.
    pub summary: &'static str,
    /// The paper that it comes from; empty if there is none.
    pub citation: &'static str,
    /// Its parameters.
    pub parameters: &'static [Parameter],
    /// Its metrics, in the order of their columns.
    pub metrics: &'static [Metric],
    /// A small commented scenario that runs in a second.
    pub starter: &'static str,
    /// The warnings of its own, beside those of [`warnings`](crate::warnings).
    pub warnings: &'static [WarningKind],
    /// The parameters that a search can vary.
    pub knobs: &'static [Knob],
    /// Targets that have a name, each with the bound that it stands for.
    pub named_targets: &'static [(&'static str, &'static str)],
    /// The knob that is usually sized on a trace, for the command in a hint.
    pub trace_knob: Option<&'static str>,
    traffic: Option<TrafficKeys>,
}

impl About {
    /// A model without warnings of its own, and without knobs.
    pub const fn new(
        name: &'static str,
        summary: &'static str,
        parameters: &'static [Parameter],
        metrics: &'static [Metric],
        starter: &'static str,
    ) -> Self {
        Self {
            name,
            summary,
            citation: "",
            parameters,
            metrics,
            starter,
            warnings: &[],
            knobs: &[],
            named_targets: &[],
            trace_knob: None,
            traffic: None,
        }
    }

    /// The same after this paper.
    #[must_use]
    pub const fn citation(self, citation: &'static str) -> Self {
        Self { citation, ..self }
    }

    /// The same with these `warnings`.
    #[must_use]
    pub const fn warnings(self, warnings: &'static [WarningKind]) -> Self {
        Self { warnings, ..self }
    }

    /// The same with these `knobs`.
    #[must_use]
    pub const fn knobs(self, knobs: &'static [Knob]) -> Self {
        Self { knobs, ..self }
    }

    /// The same with these [`named_targets`](Self::named_targets).
    #[must_use]
    pub const fn named_targets(
        self,
        named_targets: &'static [(&'static str, &'static str)],
    ) -> Self {
        Self { named_targets, ..self }
    }

    /// The same with its traffic in these `keys`.
    #[must_use]
    pub const fn with_traffic(self, keys: TrafficKeys) -> Self {
        Self { traffic: Some(keys), ..self }
    }

    /// The same with this [`trace_knob`](Self::trace_knob).
    #[must_use]
    pub const fn sized_on_traces_by(self, key: &'static str) -> Self {
        Self { trace_knob: Some(key), ..self }
    }

    /// Where its traffic stands.
    pub fn traffic(&self) -> TrafficKeys {
        self.traffic
            .unwrap_or_else(|| TrafficKeys::conventional(|key| self.parameter(key).is_some()))
    }

    /// The parameter that sets `key` in every class of its traffic: `ports.*.load` for `load`.
    pub fn in_each_class(&self, key: &str) -> Option<&'static Parameter> {
        self.parameter(&format!("{}.*.{key}", self.traffic().classes?))
    }

    /// The parameter with this `key`.
    pub fn parameter(&self, key: &str) -> Option<&'static Parameter> {
        self.parameters.iter().find(|parameter| parameter.key == key)
    }

    /// The metric of this `name`.
    pub fn metric(&self, name: &str) -> Option<&'static Metric> {
        self.metrics.iter().find(|metric| metric.name == name)
    }

    /// The knob with this `key`.
    pub fn knob(&self, key: &str) -> Option<&'static Knob> {
        self.knobs.iter().find(|knob| knob.key == key)
    }
}
