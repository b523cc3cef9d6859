use serde::{Deserialize, Serialize};

/// How a burst is given one of several wavelengths. A wavelength of horizon h offers the least delay
/// d ≥ h, if there is one, and the gap d − h, which is the void in front of the burst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Assignment {
    /// Any one, without looking.
    Random,
    /// Each in turn, without looking. A lost burst uses up its turn.
    RoundRobin,
    /// The least horizon.
    ShortestQueue,
    /// The least gap, and then the least delay.
    #[default]
    MinimumGap,
    /// The least delay, and then the least gap.
    MinimumLength,
    /// The least delay, also into a void between earlier bursts. Ties go to the least gap in front,
    /// and then behind.
    VoidFilling,
}

/// A gap is at most a million slots, which is below 2²⁰, and a delay below 2⁴⁰.
const GAP_BITS: u32 = 20;
const DELAY_BITS: u32 = 40;

impl Assignment {
    /// Whether it picks without looking at the wavelengths.
    pub(crate) fn is_blind(self) -> bool {
        matches!(self, Self::Random | Self::RoundRobin)
    }

    /// The order of the offers of wavelengths: the least wins.
    pub(crate) fn rank(self, horizon: u64, delay: u64) -> u64 {
        let gap = delay - horizon;
        match self {
            Self::MinimumGap => gap << DELAY_BITS | delay,
            Self::MinimumLength | Self::VoidFilling => delay << GAP_BITS | gap,
            Self::ShortestQueue | Self::Random | Self::RoundRobin => horizon,
        }
    }
}
