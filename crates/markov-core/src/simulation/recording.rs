//! Measured packets, in slots.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::Line;
use crate::math::rounded;
use crate::{Error, ErrorKind, Result, check};

/// The greatest slot of a packet, and its greatest size. Sums of these fit 64 bits.
const MAX_SLOT: u64 = 10u64.pow(18);
const MAX_SIZE: u64 = 1_000_000_000;

struct Packets {
    slots: Vec<u64>,
    sizes: Vec<u32>,
}

/// A trace to be replayed: the slot in which each packet arrives, and its size in slots or cells.
///
/// Models of cells take it as a circle, whose end is one mean inter-arrival time before its start. A
/// turn is once round that circle. Clones share the packets.
///
/// ```
/// // Each packet as the slots since the one before, and its size.
/// let recording = markov_core::simulation::Recording::new([(1, 3), (10, 1), (10, 2)])?;
/// assert_eq!((recording.packets(), recording.slots(), recording.load()), (3, 30, 0.2));
/// # Ok::<(), markov_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Recording {
    all: Arc<Packets>,
    /// The packets and the slots of this part.
    own: Range<usize>,
    span: Range<u64>,
    cells: u64,
    turns: usize,
    line: Arc<OnceLock<Line>>,
}

impl Recording {
    /// The turns that a replay averages by default. More shrink only the noise of the random draws,
    /// and not the doubt about the traffic.
    pub const TURNS: usize = 16;

    /// From each packet's inter-arrival time and size, in slots. The first inter-arrival time plays no part.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] without packets, for a size outside 1 to 1e9, or beyond 1e18 slots.
    pub fn new(packets: impl IntoIterator<Item = (u64, u64)>) -> Result<Self> {
        let packets = packets.into_iter();
        let expected = packets.size_hint().0;
        let (mut slots, mut sizes) = (Vec::with_capacity(expected), Vec::with_capacity(expected));
        for (gap, size) in packets {
            let slot = slots.last().map_or(0, |last: &u64| last.saturating_add(gap));
            slots.push(check::within("slot", slot, 0..=MAX_SLOT)?);
            sizes.push(check::within("size", size, 1..=MAX_SIZE)? as u32);
        }
        let last = *slots.last().ok_or_else(|| Error::missing("packets", "give at least one"))?;
        let (count, mean_gap) = (slots.len(), last / (slots.len() as u64 - 1).max(1));
        Ok(Self::part_of(Arc::new(Packets { slots, sizes }), 0..count, 0..last + mean_gap.max(1)))
    }

    fn part_of(all: Arc<Packets>, own: Range<usize>, span: Range<u64>) -> Self {
        let cells = all.sizes[own.clone()].iter().map(|&size| u64::from(size)).sum();
        Self { all, own, span, cells, turns: Self::TURNS, line: Arc::default() }
    }

    /// The same, to be replayed so many `turns`, from 1 to 10,000.
    #[must_use]
    pub fn with_turns(&self, turns: usize) -> Self {
        Self { turns: turns.clamp(1, 10_000), ..self.clone() }
    }

    /// How often a model of cells replays it, each time with new random draws.
    pub fn turns(&self) -> usize {
        self.turns
    }

    /// The number of packets.
    pub fn packets(&self) -> usize {
        self.own.len()
    }

    /// The length of the circle.
    pub fn slots(&self) -> u64 {
        self.span.end - self.span.start
    }

    /// The cells per slot.
    pub fn load(&self) -> f64 {
        self.cells as f64 / self.slots().max(1) as f64
    }

    /// The sum of the sizes.
    pub fn cells(&self) -> u64 {
        self.cells
    }

    /// Each packet's slot, from the start of the circle, and its size.
    pub fn iter(&self) -> impl Iterator<Item = (u64, u32)> + Clone {
        let slots = self.all.slots[self.own.clone()].iter().map(|slot| slot - self.span.start);
        slots.zip(self.all.sizes[self.own.clone()].iter().copied())
    }

    /// Each packet's inter-arrival time and size, for a system that takes at most one packet in a
    /// slot. Any others in a slot move to the next free ones.
    pub fn bursts(&self) -> impl Iterator<Item = (u64, u64)> {
        self.iter().scan(0, |taken: &mut u64, (slot, size)| {
            let gap = (slot + 1).saturating_sub(*taken).max(1);
            *taken += gap;
            Some((gap, size.into()))
        })
    }

    /// Its time cut into so many equal parts, each a circle of its own. A part may have no packets.
    pub fn parts(&self, count: usize) -> Vec<Self> {
        let edge = |n: usize| {
            let slot =
                self.span.start + (u128::from(self.slots()) * n as u128 / count as u128) as u64;
            (self.all.slots.partition_point(|&other| other < slot), slot)
        };
        let part = |n: usize| {
            let (from, to) = (edge(n), edge(n + 1));
            Self {
                turns: self.turns,
                ..Self::part_of(self.all.clone(), from.0..to.0, from.1..to.1)
            }
        };
        (0..count).map(part).collect()
    }

    /// The packets as a line brings them, one cell in a slot.
    ///
    /// # Errors
    /// [`ErrorKind::Unstable`] at a load of 1 or more; [`ErrorKind::Invalid`] without packets.
    pub fn line(&self) -> Result<&Line> {
        if self.own.is_empty() {
            return Err(Error::missing("packets", "give at least one"));
        }
        if self.cells >= self.slots() {
            let message = format!(
                "the trace has a load of {}, but a line brings less than one cell per slot: check the \
                 line rate, or use smaller cells, since a packet is rounded up to whole ones",
                rounded(self.load(), 3)
            );
            return Err(Error::new(ErrorKind::Unstable, message));
        }
        Ok(self.line.get_or_init(|| Line::new(self.iter(), self.slots())))
    }
}

impl std::fmt::Debug for Recording {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Recording of {} packets in {} slots", self.packets(), self.slots())
    }
}
