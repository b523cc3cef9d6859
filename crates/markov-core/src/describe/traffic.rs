//! Which of a model's parameters state its traffic.

/// How a fitted trace is written into a model's parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fit {
    /// As `arrivals` of whole packets, and their `sizes`.
    Packets,
    /// As the `sizes` of trains of cells, and their `load`. The correlation of the arrivals is dropped.
    Trains,
    /// As `arrivals` of single cells, which keep the load in cells. The sizes are dropped.
    Cells,
}

/// Where a model's traffic stands, so that a program can set its load or put measured traffic in its place.
///
/// The keys `load`, `arrivals` and `sizes` mean the same in every model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrafficKeys {
    /// The list of classes that each have traffic of their own, if the keys stand in its entries.
    pub classes: Option<&'static str>,
    /// How a fitted trace is written.
    pub fit: Fit,
    /// The keys, beside `load` and `arrivals`, that say when cells come. A fit replaces them.
    pub alternatives: &'static [&'static str],
    /// A matrix of rates that stands in for the `load`, and that a `load` scales.
    pub matrix: Option<&'static str>,
    /// The key of the number of channels that share the packets, if the `load` is that of one of them.
    pub channels: Option<&'static str>,
}

impl TrafficKeys {
    /// The offered load.
    pub const LOAD: &str = "load";
    /// The [`Arrivals`](crate::Arrivals).
    pub const ARRIVALS: &str = "arrivals";
    /// The [`Sizes`](crate::Sizes).
    pub const SIZES: &str = "sizes";

    /// Traffic at the top of the parameters, which takes a fit in this way.
    pub const fn new(fit: Fit) -> Self {
        Self { classes: None, fit, alternatives: &[], matrix: None, channels: None }
    }

    /// The traffic of a model that does not declare its own, by the conventional names of the
    /// parameters that it `has`.
    pub fn conventional(has: impl Fn(&str) -> bool) -> Self {
        let usual = Self::new(Fit::Packets).or(&["mean_burst"]);
        match (has("ports.*.arrivals"), has(Self::SIZES)) {
            (true, _) => usual.in_each("ports"),
            (false, true) if has("rates") => Self::new(Fit::Trains).or(&["mean_burst", "rates"]),
            (false, true) => usual,
            (false, false) => Self { fit: Fit::Cells, ..usual },
        }
    }

    /// The same in each entry of the list `classes`.
    #[must_use]
    pub const fn in_each(self, classes: &'static str) -> Self {
        Self { classes: Some(classes), ..self }
    }

    /// The same with these [`alternatives`](Self::alternatives).
    #[must_use]
    pub const fn or(self, alternatives: &'static [&'static str]) -> Self {
        Self { alternatives, ..self }
    }

    /// The same with a [`matrix`](Self::matrix).
    #[must_use]
    pub const fn with_matrix(self, key: &'static str) -> Self {
        Self { matrix: Some(key), ..self }
    }

    /// The same with a number of [`channels`](Self::channels).
    #[must_use]
    pub const fn per_channel(self, key: &'static str) -> Self {
        Self { channels: Some(key), ..self }
    }

    /// Every key that says when cells or packets come.
    pub fn rate_keys(self) -> impl Iterator<Item = &'static str> + Clone {
        [Self::LOAD, Self::ARRIVALS].into_iter().chain(self.alternatives.iter().copied())
    }

    /// Whether the dotted `path` is that of a load.
    pub fn is_load(self, path: &str) -> bool {
        let parts: Vec<&str> = path.split('.').collect();
        match self.classes {
            Some(classes) => matches!(parts[..], [list, _, Self::LOAD] if list == classes),
            None => path == Self::LOAD,
        }
    }
}
