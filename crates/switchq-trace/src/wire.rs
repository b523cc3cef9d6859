//! From the size that a file records to the bytes and slots that a packet takes on the line.

use crate::{Link, Trace};

/// Ethernet pads a frame to so many bytes, before its check sequence.
pub(crate) const SHORTEST_FRAME: u32 = 60;

/// What a file tells of the layer that its sizes are measured at.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Layer {
    #[default]
    Unknown,
    /// Whole frames, of a link that the file does not name.
    Frames,
    /// Ethernet frames, which include so many bytes of check sequence.
    Ethernet { check_sequence: u32 },
}

/// A link, as it carries the packets of one trace.
#[derive(Clone, Copy)]
pub(crate) struct Wire {
    slot_bytes: u32,
    /// A shorter size is padded to this one.
    pub(crate) least: u32,
    /// The overhead, less any check sequence that the sizes include already.
    pub(crate) added: u32,
}

impl Wire {
    /// Without an overhead, sizes stay as they were recorded.
    pub(crate) fn new(trace: &Trace, link: &Link) -> Self {
        let overhead = link.overhead.unwrap_or(0);
        let (least, added) = match (trace.layer, overhead) {
            // Only Ethernet's whole overhead is known to have the check sequence in it.
            (Layer::Ethernet { check_sequence }, Link::ETHERNET_OVERHEAD..) => {
                (SHORTEST_FRAME + check_sequence, overhead.saturating_sub(check_sequence))
            }
            (Layer::Ethernet { check_sequence }, 1..) => {
                (SHORTEST_FRAME + check_sequence, overhead)
            }
            (Layer::Frames, Link::ETHERNET_OVERHEAD) => (SHORTEST_FRAME, overhead),
            _ => (0, overhead),
        };
        Self { slot_bytes: link.slot_bytes, least, added }
    }

    /// The bytes that a packet of this recorded `size` takes on the line.
    pub(crate) fn bytes(self, size: impl Into<f64>) -> f64 {
        size.into().max(self.least.into()) + f64::from(self.added)
    }

    /// Its slots, of which the last may be part full.
    pub(crate) fn slots(self, size: impl Into<f64>) -> u32 {
        (self.bytes(size) / f64::from(self.slot_bytes)).ceil() as u32
    }
}
