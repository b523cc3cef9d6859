//! The physical quantities that slots and cells stand for.

use markov_core::describe::Unit;

/// What a column such as `mean_delay_seconds` is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub(crate) enum Measure {
    Seconds,
    Bytes,
    Metres,
}

impl Measure {
    const ALL: [Self; 3] = [Self::Seconds, Self::Bytes, Self::Metres];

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
        Self::ALL.into_iter().find_map(stripped).unwrap_or((column.into(), None))
    }

    /// Its units with their symbols, the largest first.
    fn units(self) -> &'static [(f64, &'static str)] {
        match self {
            Self::Seconds => &[(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"), (1e-12, "ps")],
            Self::Bytes => &[(1e9, "GB"), (1e6, "MB"), (1e3, "kB"), (1.0, "B")],
            Self::Metres => &[(1e3, "km"), (1.0, "m"), (1e-3, "mm")],
        }
    }

    /// The further symbols that people write.
    fn aliases(self) -> &'static [(f64, &'static str)] {
        match self {
            // The second is the Greek letter, which looks like the micro sign.
            Self::Seconds => &[(1e-6, "us"), (1e-6, "\u{3bc}s")],
            Self::Bytes => &[
                (1e3, "KB"),
                (1024.0, "KiB"),
                (1048576.0, "MiB"),
                (1073741824.0, "GiB"),
                (1.0, "bytes"),
            ],
            Self::Metres => &[(1e-2, "cm")],
        }
    }

    /// An amount as a user may write it.
    pub(crate) fn example(self) -> &'static str {
        match self {
            Self::Seconds => "2.5us",
            Self::Bytes => "64kB",
            Self::Metres => "50m",
        }
    }

    /// The amount in a `text` such as `2.5us` or `64 kB`, and what it measures.
    pub(crate) fn parse(text: &str) -> Option<(f64, Self)> {
        let in_measure = |measure: Self| {
            let amount = |&(size, symbol): &(f64, &str)| {
                Some(size * text.trim().strip_suffix(symbol)?.trim().parse::<f64>().ok()?)
            };
            Some((
                measure
                    .units()
                    .iter()
                    .chain(measure.aliases())
                    .find_map(amount)
                    .filter(|x| x.is_finite())?,
                measure,
            ))
        };
        Self::ALL.into_iter().find_map(in_measure)
    }

    /// The size and the symbol of the largest unit that `x` has at least one of.
    pub(crate) fn readable(self, x: f64) -> (f64, &'static str) {
        let units = self.units();
        let fits = |&&(size, _): &&(f64, &str)| if x == 0.0 { size == 1.0 } else { x >= size };
        *units.iter().find(fits).unwrap_or(&units[units.len() - 1])
    }
}

/// The share that a `text` such as `0.1%` stands for.
pub(crate) fn percentage(text: &str) -> Option<f64> {
    let percent: f64 = text.trim().strip_suffix('%')?.trim().parse().ok()?;
    // The digits leave out what the division has added.
    percent.is_finite().then(|| markov_core::math::rounded(percent / 100.0, 15))
}
