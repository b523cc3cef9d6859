/// What a number counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Nothing: a probability, a ratio, or a count of ports.
    One,
    /// Time.
    Slots,
    /// Room, for one slot of data each.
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
