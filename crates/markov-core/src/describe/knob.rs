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
    /// What else may help where none of its values meets a target.
    pub way_out: Option<&'static str>,
}

impl Knob {
    /// A knob that every method and metric can use.
    pub const fn new(key: &'static str, search: &'static str) -> Self {
        Self {
            key,
            search,
            drops: &[],
            replaces: &[],
            ignored_by: &[],
            only_for: None,
            way_out: None,
        }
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

    /// The same with a [`way_out`](Self::way_out), such as "more `wavelengths`".
    #[must_use]
    pub const fn or_try(self, way_out: &'static str) -> Self {
        Self { way_out: Some(way_out), ..self }
    }
}
