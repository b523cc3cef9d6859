//! The names of a model, with their meanings. In the texts, backticks mark code.

use crate::WarningKind;

/// What a number counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Nothing: a probability, a ratio, or a count of ports.
    One,
    /// Time.
    Slots,
    /// Room, of one slot's worth each.
    Cells,
    /// Anything else.
    Named(&'static str),
}

impl Unit {
    /// Its name; empty for [`One`](Self::One).
    pub const fn name(self) -> &'static str {
        match self {
            Self::One => "",
            Self::Slots => "slots",
            Self::Cells => "cells",
            Self::Named(name) => name,
        }
    }
}

/// Whether a parameter must be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Presence {
    /// Always.
    Required,
    /// Under a condition, such as "without `delays`".
    RequiredWhen(&'static str),
    /// No: this stands in for it.
    Default(&'static str),
    /// No, and nothing stands in for it.
    Optional,
}

/// What a parameter changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The system or its traffic.
    System,
    /// Only what is asked of the system, or how it is worked out. It never reseeds a simulation.
    Question,
}

/// A key of a model's parameters.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its dotted path, in which `*` stands for each entry of a list.
    pub key: &'static str,
    /// What it is, in a few words.
    pub meaning: &'static str,
    /// Its unit.
    pub unit: Unit,
    /// The values that it can take, in words.
    pub range: &'static str,
    /// Whether it must be given.
    pub presence: Presence,
    /// What it changes.
    pub role: Role,
    /// Whether it is a delay that a length of fibre gives.
    pub is_fibre: bool,
}

impl Parameter {
    /// `delay_bound`, for a model with the metric `delay_tail`.
    pub const DELAY_BOUND: Self =
        Self::new("delay_bound", "The delay beyond which `delay_tail` counts", "from 0")
            .unit(Unit::Slots)
            .required("for `delay_tail`")
            .question();

    /// `tail_probability`, for a model whose only quantile is `delay_quantile`.
    pub const DELAY_TAIL_PROBABILITY: Self = Self::new(
        "tail_probability",
        "The ε of `delay_quantile`: least k with P(delay > k) ≤ ε",
        "1e-300 to below 1",
    )
    .required("for `delay_quantile`")
    .question();

    /// A required parameter of the system, without a unit.
    pub const fn new(key: &'static str, meaning: &'static str, range: &'static str) -> Self {
        Self {
            key,
            meaning,
            unit: Unit::One,
            range,
            presence: Presence::Required,
            role: Role::System,
            is_fibre: false,
        }
    }

    /// The same with a `unit`.
    #[must_use]
    pub const fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    /// The same as a delay in slots that a length of fibre gives.
    #[must_use]
    pub const fn fibre(self) -> Self {
        Self { unit: Unit::Slots, is_fibre: true, ..self }
    }

    /// The same, required only under a `condition`.
    #[must_use]
    pub const fn required(self, condition: &'static str) -> Self {
        Self { presence: Presence::RequiredWhen(condition), ..self }
    }

    /// The same with a default `value`.
    #[must_use]
    pub const fn default(self, value: &'static str) -> Self {
        Self { presence: Presence::Default(value), ..self }
    }

    /// The same, but it may be left out.
    #[must_use]
    pub const fn optional(self) -> Self {
        Self { presence: Presence::Optional, ..self }
    }

    /// The same as a [`Role::Question`].
    #[must_use]
    pub const fn question(self) -> Self {
        Self { role: Role::Question, ..self }
    }
}

/// How many numbers a metric has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// One.
    Number,
    /// One for each of these, such as "input".
    Per(&'static str),
    /// Entry k is the probability of k. There may be one for each port, or pair of ports. It is given
    /// only if it is asked for by name.
    Law,
}

/// What sort of quantity a metric is. That decides how it is drawn, simulated and searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A probability that can be very small, such as a loss. Only its relative error matters, so it
    /// is drawn and interpolated on a logarithmic scale.
    RareProbability,
    /// An average over time or over cells.
    Mean,
    /// The least value that is exceeded with at most a given probability.
    Quantile,
    /// Anything else, such as a decay rate or the length of a frame.
    Other,
}

/// A result that a model's methods can give.
#[derive(Debug)]
#[non_exhaustive]
pub struct Metric {
    /// Its name in scenarios and results.
    pub name: &'static str,
    /// What it is, short enough for an axis.
    pub meaning: &'static str,
    /// Its unit.
    pub unit: Unit,
    /// How many numbers it has.
    pub shape: Shape,
    /// What sort of quantity it is.
    pub kind: Kind,
    /// The parameter without which no method gives it.
    pub needs: Option<&'static str>,
}

impl Metric {
    /// One number without a unit.
    pub const fn new(name: &'static str, meaning: &'static str) -> Self {
        Self {
            name,
            meaning,
            unit: Unit::One,
            shape: Shape::Number,
            kind: Kind::Other,
            needs: None,
        }
    }

    /// A [`Kind::RareProbability`].
    pub const fn rare(name: &'static str, meaning: &'static str) -> Self {
        Self { kind: Kind::RareProbability, ..Self::new(name, meaning) }
    }

    /// A [`Kind::Mean`].
    pub const fn mean(name: &'static str, meaning: &'static str) -> Self {
        Self { kind: Kind::Mean, ..Self::new(name, meaning) }
    }

    /// A [`Kind::Quantile`].
    pub const fn quantile(name: &'static str, meaning: &'static str) -> Self {
        Self { kind: Kind::Quantile, ..Self::new(name, meaning) }
    }

    /// The same, given only if the parameter `key` is set.
    #[must_use]
    pub const fn needs(self, key: &'static str) -> Self {
        Self { needs: Some(key), ..self }
    }

    /// The same with a `unit`.
    #[must_use]
    pub const fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    /// The same with another `shape`.
    #[must_use]
    pub const fn shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }
}

/// A parameter that a search can vary without being given a range.
#[derive(Debug)]
#[non_exhaustive]
pub struct Knob {
    /// The parameter's key.
    pub key: &'static str,
    /// How it is searched, in words.
    pub search: &'static str,
    /// The parameters that cannot be given beside it, and that a search drops.
    pub drops: &'static [&'static str],
    /// The parameters that guide the search for a list, and that the list then stands in for.
    pub replaces: &'static [&'static str],
    /// The methods that leave it out of their system, and so cannot size it.
    pub ignored_by: &'static [&'static str],
    /// The one metric that its search can serve, if it cannot serve all.
    pub only_for: Option<&'static str>,
}

impl Knob {
    /// A knob that every method and metric can use.
    pub const fn new(key: &'static str, search: &'static str) -> Self {
        Self { key, search, drops: &[], replaces: &[], ignored_by: &[], only_for: None }
    }

    /// The same, in place of these `keys`.
    #[must_use]
    pub const fn drops(self, keys: &'static [&'static str]) -> Self {
        Self { drops: keys, ..self }
    }

    /// The same, guided by these `keys`.
    #[must_use]
    pub const fn replaces(self, keys: &'static [&'static str]) -> Self {
        Self { replaces: keys, ..self }
    }

    /// The same, of no use with these `methods`.
    #[must_use]
    pub const fn ignored_by(self, methods: &'static [&'static str]) -> Self {
        Self { ignored_by: methods, ..self }
    }

    /// The same for one `metric` alone.
    #[must_use]
    pub const fn only_for(self, metric: &'static str) -> Self {
        Self { only_for: Some(metric), ..self }
    }
}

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
