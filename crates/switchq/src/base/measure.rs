//! The physical quantities that slots and cells stand for.

use markov_core::describe::Unit;

/// What a column such as `mean_delay_seconds` is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Seconds,
    Bytes,
    Metres,
}

impl Measure {
    pub(crate) fn of(unit: Unit) -> Option<Self> {
        match unit {
            Unit::Slots => Some(Self::Seconds),
            Unit::Cells => Some(Self::Bytes),
            _ => None,
        }
    }

    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Seconds => "_seconds",
            Self::Bytes => "_bytes",
            Self::Metres => "_metres",
        }
    }

    /// A column's name without its measure, and that: `port_delay.0` of `port_delay_seconds.0`.
    pub(crate) fn split(column: &str) -> (String, Option<Self>) {
        let (name, indices) = column.split_at(column.find('.').unwrap_or(column.len()));
        let stripped = |measure: Self| {
            Some((format!("{}{indices}", name.strip_suffix(measure.suffix())?), Some(measure)))
        };
        let all = [Self::Seconds, Self::Bytes, Self::Metres];
        all.into_iter().find_map(stripped).unwrap_or((column.into(), None))
    }

    /// The size and the symbol of the largest unit that `x` has at least one of.
    pub(crate) fn readable(self, x: f64) -> (f64, &'static str) {
        let units: &[(f64, &str)] = match self {
            Self::Seconds => &[(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"), (1e-12, "ps")],
            Self::Bytes => &[(1e9, "GB"), (1e6, "MB"), (1e3, "kB"), (1.0, "B")],
            Self::Metres => &[(1e3, "km"), (1.0, "m"), (1e-3, "mm")],
        };
        let fits = |&&(size, _): &&(f64, &str)| if x == 0.0 { size == 1.0 } else { x >= size };
        *units.iter().find(fits).unwrap_or(&units[units.len() - 1])
    }
}
