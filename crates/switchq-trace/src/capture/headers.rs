//! What a frame's first bytes say, by link type. The numbers are those of tcpdump.org's list.

use crate::Direction;
use crate::stations::Ends;

pub(crate) const ETHERNET: u16 = 1;
pub(crate) const COOKED: u16 = 113;
pub(crate) const COOKED_2: u16 = 276;
const LOOPBACK: [u16; 2] = [0, 108];
const RAW_IP: [u16; 5] = [12, 14, 101, 228, 229];
const PRISM: u16 = 119;
const RADIOTAP: u16 = 127;
const AVS: u16 = 163;
const PPI: u16 = 192;
const ERF: u16 = 197;
const PKTAP: u16 = 258;

/// Two addresses and a type.
pub(crate) const ETHERNET_HEADER: u32 = 14;
const VLAN_TYPES: [u32; 3] = [0x8100, 0x88a8, 0x9100];
/// Linux's hardware types whose frames have an Ethernet header: Ethernet and loopback.
const LIKE_ETHERNET: [u32; 2] = [1, 772];
/// Linux's packet type of what the host sends.
const OUTGOING: u32 = 4;

/// ERF's types of record for Ethernet, and for what is no packet: counters, metadata and padding.
const ERF_ETHERNET: [u8; 4] = [2, 11, 16, 20];
const ERF_NO_PACKET: [u8; 4] = [13, 14, 27, 48];
/// An ERF record of Ethernet includes the check sequence.
const CHECK_SEQUENCE: u32 = 4;

/// The name of a link type whose lengths are understood.
pub(super) fn name(link_type: u16) -> Option<&'static str> {
    Some(match link_type {
        ETHERNET => "Ethernet",
        COOKED => "Linux cooked",
        COOKED_2 => "Linux cooked v2",
        PRISM => "802.11 with Prism",
        RADIOTAP => "802.11 with radiotap",
        AVS => "802.11 with AVS",
        PPI => "PPI",
        ERF => "ERF",
        PKTAP => "PKTAP",
        6 => "Token Ring",
        9 | 50 => "PPP",
        10 => "FDDI",
        104 => "Cisco HDLC",
        105 => "802.11",
        107 => "Frame Relay",
        _ if LOOPBACK.contains(&link_type) => "BSD loopback",
        _ if RAW_IP.contains(&link_type) => "raw IP",
        _ => return None,
    })
}

/// Whether the frames of such a link may be offloaded, and their IP header can be found.
pub(super) fn may_offload(link_type: u16) -> bool {
    [&[ETHERNET, COOKED, COOKED_2][..], &RAW_IP, &LOOPBACK]
        .iter()
        .any(|kinds| kinds.contains(&link_type))
}

#[derive(Default)]
pub(super) struct Head<'a> {
    /// The bytes that the capturing host put in front; `None` if too little was captured to tell.
    pub(super) pseudo_header: Option<u32>,
    /// The bytes before the IP header on the wire, and whether the capture has them.
    pub(super) link_header: (u32, bool),
    /// What was captured from the IP header on.
    pub(super) ip: &'a [u8],
    pub(super) direction: Option<Direction>,
    pub(super) interface: Option<u32>,
    /// Ethernet's destination and source address.
    pub(super) addresses: Option<&'a [u8; 12]>,
    /// The length on the wire, where the header has it and the record's own is another.
    pub(super) length: Option<u32>,
    pub(super) check_sequence: Option<u32>,
}

/// Whether a record only tells of the capture.
pub(super) fn is_metadata(link_type: u16, data: &[u8]) -> bool {
    link_type == ERF && data.get(8).is_some_and(|kind| ERF_NO_PACKET.contains(&(kind & 0x7f)))
}

/// Time (8 bytes), type, flags, and the record's length, losses and length on the wire (2 each).
/// The top bit of the type, and of each extension of 8 bytes, says that an extension follows.
fn erf(data: &[u8]) -> Option<Head<'_>> {
    let (&[.., kind, flags, _, _, _, _, high, low], mut rest) = data.split_first_chunk::<16>()?;
    let mut has_extension = kind >= 0x80;
    while has_extension {
        has_extension = rest.first().is_some_and(|&first| first >= 0x80);
        rest = rest.get(8..).unwrap_or(&[]);
    }
    let head = match ERF_ETHERNET.contains(&(kind & 0x7f)) {
        // Two bytes align the frame.
        true => Head {
            check_sequence: Some(CHECK_SEQUENCE),
            ..inspect(ETHERNET, rest.get(2..).unwrap_or(&[]))
        },
        false => Head { pseudo_header: Some(0), ..Head::default() },
    };
    let (length, port) = (u16::from_be_bytes([high, low]).into(), (flags & 3).into());
    Some(Head { length: Some(length), interface: Some(port), ..head })
}

/// Source and destination as tcpdump prints them, written into `text`.
pub(super) fn ends<'a>(addresses: &[u8; 12], text: &'a mut [u8; 36]) -> Option<Ends<'a>> {
    let digit = |value: u8| b"0123456789abcdef"[usize::from(value)];
    for (byte, place) in addresses.iter().zip(text.as_chunks_mut().0) {
        *place = [digit(byte >> 4), digit(byte & 15), b':'];
    }
    let text = str::from_utf8(text).ok()?;
    Some([&text[18..35], &text[..17]])
}

pub(super) fn inspect(link_type: u16, data: &[u8]) -> Head<'_> {
    let push = |number: u32, byte: &u8| number << 8 | u32::from(*byte);
    let big = |at: usize, bytes: usize| Some(data.get(at..at + bytes)?.iter().fold(0, push));
    let little = |at: usize, bytes: usize| Some(data.get(at..at + bytes)?.iter().rfold(0, push));
    let from = |at: u32| data.get(at as usize..).unwrap_or(&[]);
    let behind = |pseudo_header| Head { pseudo_header, ..Head::default() };
    // A cooked header stands in place of the link's own.
    let cooked = |length: u32, hardware: Option<u32>, kind: Option<u32>, interface| {
        let is_ethernet = hardware.is_none_or(|hardware| LIKE_ETHERNET.contains(&hardware));
        Head {
            pseudo_header: Some(length),
            link_header: (if is_ethernet { ETHERNET_HEADER } else { 0 }, false),
            ip: from(length),
            direction: kind
                .map(|kind| if kind == OUTGOING { Direction::Out } else { Direction::In }),
            interface,
            ..Head::default()
        }
    };
    match link_type {
        ETHERNET => {
            let is_tag =
                |n: &usize| big(12 + 4 * n, 2).is_some_and(|kind| VLAN_TYPES.contains(&kind));
            let length = ETHERNET_HEADER + 4 * (0..2).take_while(is_tag).count() as u32;
            Head {
                link_header: (length, true),
                addresses: data.first_chunk(),
                ip: from(length),
                ..behind(Some(0))
            }
        }
        COOKED => cooked(16, big(2, 2), big(0, 2), None),
        COOKED_2 => cooked(20, big(8, 2), big(10, 1), big(4, 4)),
        RADIOTAP | PPI => behind(little(2, 2)),
        ERF => erf(data).unwrap_or_default(),
        AVS => behind(big(4, 4)),
        PRISM => behind(Some(144)),
        PKTAP => behind(little(0, 4)),
        _ if LOOPBACK.contains(&link_type) => Head { ip: from(4), ..behind(Some(4)) },
        _ if RAW_IP.contains(&link_type) => Head { ip: data, ..behind(Some(0)) },
        _ => behind(Some(0)),
    }
}
