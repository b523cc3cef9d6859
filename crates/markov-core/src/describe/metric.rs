//! The results of a model, with their meanings.

use super::Unit;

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
    /// Whether it is the share of all traffic that is lost. A heavy loss keeps delays and queues short.
    pub is_overall_loss: bool,
    /// Whether a method works it out only if it is asked for by name.
    pub is_on_request: bool,
    /// What the indices of a [`Shape::Law`] count, outermost first, if there are several distributions.
    pub indexed_by: &'static [&'static str],
}

impl Metric {
    /// `episodes`, for a model that can be run on a recording.
    pub const EPISODES: Self =
        Self::new("episodes", "Busy periods with a loss, in one turn of a replay");

    /// `packet_loss`, for a model whose packets have several cells.
    pub const PACKET_LOSS: Self =
        Self::rare("packet_loss", "Share of the packets that lose a cell");

    /// `line_backlog`, for a model whose recorded packets come over a line.
    pub const LINE_BACKLOG: Self =
        Self::new("line_backlog", "Most cells that waited for the line, in a replay")
            .unit(Unit::Cells);

    /// `loss`: the share of all traffic that is lost.
    pub const fn loss(meaning: &'static str) -> Self {
        Self { is_overall_loss: true, ..Self::rare("loss", meaning) }
    }

    /// One number without a unit.
    pub const fn new(name: &'static str, meaning: &'static str) -> Self {
        Self {
            name,
            meaning,
            unit: Unit::One,
            shape: Shape::Number,
            kind: Kind::Other,
            needs: None,
            is_overall_loss: false,
            is_on_request: false,
            indexed_by: &[],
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
        Self { shape, is_on_request: self.is_on_request || matches!(shape, Shape::Law), ..self }
    }

    /// The same as one distribution for each of these `things`, such as an input and an output.
    #[must_use]
    pub const fn laws_by(self, things: &'static [&'static str]) -> Self {
        Self { indexed_by: things, ..self.shape(Shape::Law) }
    }

    /// The same, given only if it is asked for by name.
    #[must_use]
    pub const fn on_request(self) -> Self {
        Self { is_on_request: true, ..self }
    }
}
