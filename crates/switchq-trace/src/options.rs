//! What a user can say about a file.

use std::ops::RangeInclusive;
use std::str::FromStr;

use derive_setters::Setters;
use markov_core::Watch;
use serde::{Deserialize, Serialize};

use crate::{Error, ErrorKind, Result};

/// From the least that IPv4 hosts must take to the most that its header can state.
const MTUS: RangeInclusive<u32> = 576..=65_535;

/// Settles what a file leaves open. An option that cannot apply to the file is refused.
///
/// ```
/// use switchq_trace::{Options, TimeUnit, Trace};
/// let text = "0 64\n250 1500\n1000 64\n".as_bytes();
/// assert!(Trace::read(text, &Options::default()).is_err());
/// let trace = Trace::read(text, &Options::default().with_time_unit(TimeUnit::Milliseconds))?;
/// assert_eq!(trace.duration(), Some(1.0));
/// # Ok::<(), switchq_trace::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, Setters)]
#[serde(default, deny_unknown_fields)]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Options {
    /// The column of the times, by name or by number from 1. `A+B` is seconds and their fraction.
    #[setters(into)]
    pub time_column: Option<String>,
    /// The column of the sizes, or `none` for times alone.
    #[setters(into)]
    pub size_column: Option<String>,
    /// The column of a size distribution's counts or shares.
    #[setters(into)]
    pub count_column: Option<String>,
    /// The rows are sizes and their counts or shares, not packets.
    pub histogram: bool,
    /// Whether the shares of a size distribution are cumulative, and what lies between its rows.
    pub cumulative: Option<Cumulative>,
    /// The unit of the times; of split seconds, that of the fraction.
    pub time_unit: Option<TimeUnit>,
    /// The bytes in one unit of the size column, such as 1460 for sizes in packets.
    pub size_unit: Option<u32>,
    /// The sizes are in bits.
    pub bits: bool,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// Each time is the gap since the packet before.
    pub gaps: bool,
    /// Put packets in order of time, rather than refuse one that is out of order.
    pub sort: bool,
    /// Leave out rows that cannot be read, with a warning, rather than refuse the file.
    pub skip_bad_rows: bool,
    /// Keep one interface of a capture, by name or number, one link of ns-2, as `FROM-TO`, or one
    /// vector of OMNeT++, by number.
    #[setters(into)]
    pub interface: Option<String>,
    /// Keep one direction of a capture that records it, or of sizes with signs.
    pub direction: Option<Direction>,
    /// Keep the packets from this address: in a capture, an Ethernet address.
    #[setters(into)]
    pub source: Option<String>,
    /// Keep the packets to this address.
    #[setters(into)]
    pub destination: Option<String>,
    /// Cut a capture's offloaded frames into packets of at most so many bytes of IP.
    pub mtu: Option<u32>,
    /// Lets another thread cancel the reading.
    #[serde(skip)]
    pub watch: Watch,
}

/// Declares an enum whose variants have the names that `from_str` reads.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($(#[$each:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$each])* #[serde(rename = $text)] $variant,)*
        }

        impl $name {
            /// The names that [`str::parse`] takes.
            pub const NAMES: &[&str] = &[$($text),*];
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text {
                    $($text => Ok(Self::$variant),)*
                    _ => Err(ErrorKind::Invalid
                        .because(format!("{text:?} must be one of {}", Self::NAMES.join(", ")))),
                }
            }
        }
    };
}

named! {
    /// The unit of a column of times.
    TimeUnit {
        /// `s`.
        Seconds = "s",
        /// `ms`.
        Milliseconds = "ms",
        /// `us`.
        Microseconds = "us",
        /// `ns`.
        Nanoseconds = "ns",
    }
}

named! {
    /// The mark before a number's fraction.
    Decimal {
        /// `point`, as in 1,234.5.
        Point = "point",
        /// `comma`, as in 1.234,5.
        Comma = "comma",
    }
}

named! {
    /// The way that a packet passed the capturing host.
    Direction {
        /// `in`: received.
        In = "in",
        /// `out`: sent.
        Out = "out",
    }
}

named! {
    /// How the shares of a size distribution are meant.
    Cumulative {
        /// `steps`: cumulative, and only the listed sizes occur.
        Steps = "steps",
        /// `linear`: cumulative, and sizes are uniform between two rows.
        Linear = "linear",
        /// `no`: each row has its own share.
        No = "no",
    }
}

impl TimeUnit {
    /// The unit is 10 to this power picoseconds.
    pub(crate) fn power(self) -> i32 {
        match self {
            Self::Seconds => 12,
            Self::Milliseconds => 9,
            Self::Microseconds => 6,
            Self::Nanoseconds => 3,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Seconds => "seconds",
            Self::Milliseconds => "milliseconds",
            Self::Microseconds => "microseconds",
            Self::Nanoseconds => "nanoseconds",
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<()> {
        let message = match (self.mtu, self.size_unit) {
            (Some(mtu), _) if !MTUS.contains(&mtu) => {
                format!("`--mtu` is {mtu}, but must be from {} to {}", MTUS.start(), MTUS.end())
            }
            (_, Some(0)) => "`--size-unit` is 0, but must be at least 1 byte".into(),
            (_, Some(_)) if self.bits => {
                "`--bits` and `--size-unit` both give the unit: leave one out".into()
            }
            _ => return Ok(()),
        };
        Err(ErrorKind::Invalid.because(message))
    }

    /// As [`allow_only`](Self::allow_only) for a tool's output, whose `unit` and numbers of the time
    /// and size `columns` are known. An option that only repeats them is allowed too.
    pub(crate) fn allow_agreeing(
        &self,
        columns: &[[usize; 2]],
        unit: TimeUnit,
        allowed: &[&str],
        what: &str,
    ) -> Result<()> {
        let names = |given: &Option<String>, which: usize| {
            let number = given.as_ref().and_then(|given| given.parse().ok());
            columns.iter().any(|pair| Some(pair[which]) == number)
        };
        let agreeing = [
            ("--time-column", names(&self.time_column, 0)),
            ("--size-column", names(&self.size_column, 1)),
            ("--time-unit", self.time_unit == Some(unit)),
        ];
        let agreeing = agreeing.into_iter().filter_map(|(flag, agrees)| agrees.then_some(flag));
        self.allow_only(&agreeing.chain(allowed.iter().copied()).collect::<Vec<_>>(), what)
    }

    /// Refuses every option but the `allowed`, in a file that is `what`. Any file may be sorted, and
    /// have its bad rows skipped.
    pub(crate) fn allow_only(&self, allowed: &[&str], what: &str) -> Result<()> {
        let given = [
            ("--time-column", self.time_column.is_some()),
            ("--size-column", self.size_column.is_some()),
            ("--count-column", self.count_column.is_some()),
            ("--histogram", self.histogram),
            ("--cumulative", self.cumulative.is_some()),
            ("--time-unit", self.time_unit.is_some()),
            ("--size-unit", self.size_unit.is_some()),
            ("--bits", self.bits),
            ("--decimal", self.decimal.is_some()),
            ("--gaps", self.gaps),
            ("--interface", self.interface.is_some()),
            ("--direction", self.direction.is_some()),
            ("--source", self.source.is_some()),
            ("--destination", self.destination.is_some()),
            ("--mtu", self.mtu.is_some()),
        ];
        match given.iter().find(|(flag, is_given)| *is_given && !allowed.contains(flag)) {
            Some((flag, _)) => Err(ErrorKind::Invalid
                .because(format!("`{flag}` does not apply to {what}: leave it out"))),
            None => Ok(()),
        }
    }
}
