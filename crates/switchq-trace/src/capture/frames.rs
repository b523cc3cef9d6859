//! From captured frames to the packets that were on the wire.

use std::collections::BTreeSet;

use super::headers::{self, ETHERNET, ETHERNET_HEADER};
use super::offload::segments;
use crate::select::Selector;
use crate::sink::Sink;
use crate::stations::Ends;
use crate::warnings::{DROPPED, LINK_TYPE, OFFLOAD, PSEUDO_HEADER};
use crate::wire::Layer;
use crate::words::{list, some_packets};
use crate::{Direction, ErrorKind, Options, Result};

/// Ethernet's MTU, and room for the labels, tags and check sequence that some captures keep.
const USUAL_MTU: u64 = 1500;
const SLACK: u64 = 40;
/// Twice the largest frame that Linux offloads. A greater length is damage, and is not cut.
const MAX_OFFLOADED: u64 = 1 << 20;

pub(crate) struct Frame<'a> {
    /// In picoseconds.
    pub(crate) time: i128,
    pub(crate) link_type: u16,
    /// Its interface's place in the selector.
    pub(crate) place: usize,
    pub(crate) direction: Option<Direction>,
    pub(crate) ends: Option<Ends<'a>>,
    /// As recorded.
    pub(crate) length: u64,
    /// The bytes that the capturing host put in front; `None` if too little was captured to tell.
    pub(crate) pseudo_header: Option<u32>,
    /// The bytes before the IP header on the wire, and whether `length` has them.
    pub(crate) link_header: (u32, bool),
    /// The bytes of check sequence that the capture declares to be in `length`.
    pub(crate) check_sequence: u32,
    /// What was captured from the IP header on.
    pub(crate) ip: &'a [u8],
}

fn name(link_type: &u16) -> String {
    headers::name(*link_type).map_or(format!("number {link_type}"), Into::into)
}

pub(crate) struct Frames<'a> {
    pub(crate) selector: Selector<'a>,
    /// The packets that the capture says it missed.
    pub(crate) dropped: u64,
    link_types: BTreeSet<u16>,
    /// The link types whose lengths were corrected.
    corrected: BTreeSet<u16>,
    /// The frames above the usual MTU, and the largest of them.
    oversized: (usize, u64),
}

impl<'a> Frames<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self {
            selector: Selector::new(options),
            dropped: 0,
            link_types: BTreeSet::new(),
            corrected: BTreeSet::new(),
            oversized: (0, 0),
        }
    }

    /// Returns whether the frame is one of those wanted.
    pub(crate) fn take(
        &mut self,
        place: impl Fn() -> String,
        frame: &Frame,
        sink: &mut Sink,
    ) -> Result<bool> {
        if !self.selector.keeps(frame.place, frame.direction, frame.ends) {
            return Ok(false);
        }
        self.link_types.insert(frame.link_type);
        let Some(sent) =
            frame.pseudo_header.and_then(|extra| frame.length.checked_sub(extra.into()))
        else {
            let why = "the pseudo-header of its link type is cut short or damaged";
            return sink.bad_row(&place(), why).map(|()| true);
        };
        if sent != frame.length {
            self.corrected.insert(frame.link_type);
        }
        let (link_header, is_recorded) = frame.link_header;
        if frame.link_type == ETHERNET || link_header >= ETHERNET_HEADER {
            // Where only some frames declare a check sequence, the overhead is given to all.
            let check_sequence = match sink.trace.layer {
                Layer::Ethernet { check_sequence } => check_sequence.min(frame.check_sequence),
                _ => frame.check_sequence,
            };
            sink.trace.layer = Layer::Ethernet { check_sequence };
        }
        let link_header = u64::from(link_header);
        let bytes = if is_recorded { sent } else { sent.saturating_add(link_header) };
        let framing = link_header + u64::from(frame.check_sequence);
        let ip_bytes = bytes.saturating_sub(framing);
        match sink.options.mtu.map(u64::from) {
            Some(_) if !headers::may_offload(frame.link_type) => {
                let message = format!(
                    "`--mtu` does not apply to link type {}: leave it out",
                    name(&frame.link_type)
                );
                return Err(ErrorKind::Invalid.because(message));
            }
            Some(mtu) if ip_bytes > mtu + SLACK && bytes <= MAX_OFFLOADED => {
                let before = sink.trace.packets();
                for segment in segments(ip_bytes, frame.ip, mtu) {
                    sink.packet(&place, frame.time, Some(framing + segment))?;
                }
                sink.trace.segments += (sink.trace.packets() - before).saturating_sub(1);
                return Ok(true);
            }
            Some(_) if bytes > MAX_OFFLOADED => {
                let why = format!("its length of {bytes} bytes is more than any card offloads");
                return sink.bad_row(&place(), &why).map(|()| true);
            }
            None if ip_bytes > USUAL_MTU + SLACK && headers::may_offload(frame.link_type) => {
                self.oversized = (self.oversized.0 + 1, self.oversized.1.max(bytes));
            }
            _ => {}
        }
        sink.packet(place, frame.time, Some(bytes)).map(|()| true)
    }

    pub(crate) fn finish(self, sink: &mut Sink) -> Result<()> {
        self.selector.finish(sink)?;

        sink.trace.reading.link_type = Some(list(self.link_types.iter().map(name)));
        if !self.corrected.is_empty() {
            let message = format!(
                "the link type is {}, whose pseudo-header was never sent. It was taken off each \
                 size{}: give what else the link adds with `--overhead`",
                list(self.corrected.iter().map(name)),
                if sink.trace.layer != Layer::Unknown {
                    ", and Ethernet's header put back"
                } else {
                    ""
                }
            );
            sink.warn(&PSEUDO_HEADER, message);
        }
        for kind in self.link_types.iter().filter(|&&kind| headers::name(kind).is_none()) {
            let message = format!(
                "link type {kind} is not known here, so its lengths may include bytes that were \
                 never sent: export the right length with `tshark -T fields`"
            );
            sink.warn(&LINK_TYPE, message);
        }
        if let (count @ 1.., largest) = self.oversized {
            let message = format!(
                "{} exceed an MTU of {USUAL_MTU}, with up to {largest} bytes. Unless they are jumbo \
                 frames, segmentation offload joined them, and the wire had more and smaller packets: \
                 give the link's MTU, as `--mtu {USUAL_MTU}`, to cut them",
                some_packets(count, sink.trace.packets().max(count))
            );
            sink.warn(&OFFLOAD, message);
        }
        if self.dropped > 0 {
            let message = format!(
                "the capture records that it dropped {} packets, beside the {} that were read. Drops \
                 come in bursts, so load and burstiness are too low: capture again with a larger \
                 buffer, or fewer bytes of each packet",
                self.dropped,
                sink.trace.packets()
            );
            sink.warn(&DROPPED, message);
        }
        Ok(())
    }
}
