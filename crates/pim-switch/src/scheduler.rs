use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::matcher::registry;

/// How inputs are matched with outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    /// Parallel iterative matching: each output picks an input that has a cell for it, and each
    /// picked input accepts one.
    #[default]
    Pim,
    /// The paper's modified PIM: the inputs pick, and the outputs accept.
    PimMirrored,
    /// As [`Pim`](Self::Pim) with round-robin pointers, which move after a first-iteration match.
    Islip,
    /// One queue per input. Each output draws one of the head cells that want it.
    Fifo,
    /// One queue per output, which any number of cells can reach in a slot.
    OutputQueued,
    /// The matching of greatest total queue length.
    MaxWeight,
    /// As [`Pim`](Self::Pim), but an output grants its longest queue, and an input accepts its longest.
    Ilqf,
    /// QPS-r: a free input proposes to an output drawn in proportion to its queues, taken or not. A
    /// free output accepts the longest queue that proposed.
    Qps,
    /// A [`Matcher`](crate::matcher::Matcher) that is given to `run_with`. It need not be named, since
    /// such a matcher takes the place of any scheduler.
    Custom,
    /// A matcher that was [registered](crate::matcher::register) under this name.
    Registered(&'static str),
}

const NAMES: [(&str, Scheduler); 8] = [
    ("pim", Scheduler::Pim),
    ("pim-mirrored", Scheduler::PimMirrored),
    ("islip", Scheduler::Islip),
    ("fifo", Scheduler::Fifo),
    ("output-queued", Scheduler::OutputQueued),
    ("max-weight", Scheduler::MaxWeight),
    ("ilqf", Scheduler::Ilqf),
    ("qps", Scheduler::Qps),
];

impl Scheduler {
    /// Its name in scenarios.
    pub fn name(self) -> &'static str {
        match self {
            Self::Registered(name) => name,
            _ => NAMES.iter().find(|known| known.1 == self).map_or("custom", |known| known.0),
        }
    }

    /// Whether it matches in a number of `iterations`, which must then be given.
    pub(crate) fn iterates(self) -> bool {
        matches!(self, Self::Pim | Self::PimMirrored | Self::Islip | Self::Ilqf | Self::Qps)
    }

    /// Every scheduler that a scenario can name.
    pub(crate) fn all() -> Vec<Self> {
        NAMES
            .iter()
            .map(|known| known.1)
            .chain(registry::names().into_iter().map(Self::Registered))
            .collect()
    }
}

impl Serialize for Scheduler {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Scheduler {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (name, all) = (String::deserialize(deserializer)?, Self::all());
        all.iter().copied().find(|known| known.name() == name).ok_or_else(|| {
            let names: Vec<&str> = all.iter().map(|known| known.name()).collect();
            // Serde's own words for this, which take only a list that is fixed when the program is built.
            D::Error::custom(format!(
                "unknown variant `{name}`, expected one of `{}`",
                names.join("`, `")
            ))
        })
    }
}
