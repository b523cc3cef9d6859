//! The keys of a model, with their meanings. In the texts, backticks mark code.

use super::Unit;

/// Whether a parameter must be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Presence {
    /// Always.
    Required,
    /// Under a condition, such as "without `delays`".
    RequiredWhen(&'static str),
    /// No: this stands in for it. It is written as a user would write it, with a name in backticks,
    /// or else in words such as "unlimited", which a user may write too.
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
    /// Whether it leaves the traffic as it is. Systems that differ only in such keys get the same seed,
    /// so that their comparison is paired.
    pub is_paired: bool,
    /// Whether it is a table with a `kind`, for which the name of the kind alone may be written.
    pub has_kinds: bool,
    /// Whether only a replay uses it, whose rows then show it.
    pub is_for_replay: bool,
    /// A key that may stand beside it, but that a user who sets this one does not want from a starter.
    pub in_place_of: Option<&'static str>,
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
            is_paired: false,
            has_kinds: false,
            is_for_replay: false,
            in_place_of: None,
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

    /// The same as one that [leaves the traffic as it is](Self::is_paired).
    #[must_use]
    pub const fn paired(self) -> Self {
        Self { is_paired: true, ..self }
    }

    /// The same as a table with a `kind`.
    #[must_use]
    pub const fn kinds(self) -> Self {
        Self { has_kinds: true, ..self }
    }

    /// The same as one that only a replay uses.
    #[must_use]
    pub const fn for_replay(self) -> Self {
        Self { is_for_replay: true, ..self }
    }

    /// The same as one that is usually given [in place of](Self::in_place_of) another `key`.
    #[must_use]
    pub const fn usually_replaces(self, key: &'static str) -> Self {
        Self { in_place_of: Some(key), ..self }
    }

    /// Its default, as a user would write it.
    pub fn default_text(&self) -> Option<&'static str> {
        if let Presence::Default(text) = self.presence {
            Some(text.trim_matches('`'))
        } else {
            None
        }
    }
}
