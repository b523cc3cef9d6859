//! The records of pcap and the blocks of pcapng, as frames with times.

use pcap_parser::{
    Block, InterfaceDescriptionBlock, LegacyPcapBlock, PcapBlockOwned, PcapNGOption,
};

use super::frames::{Frame, Frames};
use super::headers;
use crate::sink::Sink;
use crate::trace::SECOND;
use crate::warnings::NANOSECONDS;
use crate::words::duration;
use crate::{Direction, ErrorKind, Options, Result};

/// Codes of options, from the pcapng specification.
const IF_NAME: u16 = 2;
const IF_FCSLEN: u16 = 13;
const IF_TSOFFSET: u16 = 14;
const EPB_FLAGS: u16 = 2;
const EPB_DROPCOUNT: u16 = 4;
const ISB_DROPS: [u16; 2] = [5, 7];
/// The type of the obsolete packet block, as the parser gives it in either byte order.
const OLD_PACKET: [u32; 2] = [2, 2 << 24];
/// What the header of a second pcap file looks like when it is read as a record.
const PCAP_MAGICS: [u32; 2] = [0xa1b2_c3d4, 0xa1b2_3c4d];
const MICROS: i128 = 1_000_000;
const NANOS: i128 = 1_000_000_000;

struct Interface {
    link_type: u16,
    ticks_per_second: i128,
    offset_seconds: i128,
    /// The bytes of check sequence that it declares for its packets.
    check_sequence: u32,
    /// Its place in the selector.
    place: usize,
    is_kept: bool,
    /// The packets and the statistics may both tell of the same drops.
    dropped_by_packets: u64,
    dropped_by_statistics: u64,
}

/// A packet as any of the three kinds of record has it.
struct Record<'a> {
    interface: usize,
    ticks: i128,
    length: u32,
    data: &'a [u8],
    /// pcapng's flags of a packet; 0 says nothing.
    flags: u64,
    dropped: u64,
}

pub(super) struct Blocks<'a> {
    pub(super) packets: usize,
    frames: Frames<'a>,
    /// Those of all sections; the current one's begin at `section`.
    interfaces: Vec<Interface>,
    section: usize,
    is_big_endian: bool,
    /// For a pcap file that states microseconds.
    fractions: Option<Fractions>,
}

/// Some programs write nanoseconds under the microsecond magic number. Fractions are taken as
/// nanoseconds until the end of the file shows which they are.
#[derive(Default)]
struct Fractions {
    /// The packets whose fraction is too large for microseconds, and the first of them.
    beyond: usize,
    first: Option<(usize, u32)>,
}

impl<'a> Blocks<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        let (frames, interfaces) = (Frames::new(options), Vec::new());
        Self { packets: 0, frames, interfaces, section: 0, is_big_endian: false, fractions: None }
    }

    /// Returns whether the block made sense.
    pub(super) fn take(&mut self, block: &PcapBlockOwned, sink: &mut Sink) -> Result<bool> {
        let record = match block {
            PcapBlockOwned::LegacyHeader(header) => {
                sink.trace.reading.format = "pcap".into();
                self.fractions = (!header.is_nanosecond_precision()).then(Fractions::default);
                // If bit 26 of the field is set, its top four bits count the check sequence in
                // words of two bytes.
                let field = header.network.0.cast_unsigned();
                let check_sequence = (field >> 26 & 1) * 2 * (field >> 28);
                let place = self.frames.selector.place(None, "");
                self.add(place, field as u16, check_sequence, NANOS, 0);
                return Ok(true);
            }
            PcapBlockOwned::Legacy(packet) => return self.legacy(packet, sink),
            PcapBlockOwned::NG(Block::SectionHeader(header)) => {
                sink.trace.reading.format = "pcapng".into();
                sink.joints.push(sink.trace.packets());
                (self.section, self.is_big_endian) = (self.interfaces.len(), header.big_endian());
                return Ok(true);
            }
            PcapBlockOwned::NG(Block::InterfaceDescription(block)) => {
                return Ok(self.describe(block));
            }
            PcapBlockOwned::NG(Block::InterfaceStatistics(block)) => {
                let drops = ISB_DROPS.map(|code| self.option(&block.options, code).unwrap_or(0));
                if let Some(interface) =
                    self.interfaces[self.section..].get_mut(block.if_id as usize)
                {
                    interface.dropped_by_statistics = drops[0].saturating_add(drops[1]);
                }
                return Ok(true);
            }
            PcapBlockOwned::NG(Block::EnhancedPacket(packet)) => Some(Record {
                interface: packet.if_id as usize,
                ticks: i128::from(packet.ts_high) << 32 | i128::from(packet.ts_low),
                length: packet.origlen,
                data: packet.data.get(..packet.caplen as usize).unwrap_or(packet.data),
                flags: self.option(&packet.options, EPB_FLAGS).unwrap_or(0),
                dropped: self.option(&packet.options, EPB_DROPCOUNT).unwrap_or(0),
            }),
            PcapBlockOwned::NG(Block::Unknown(block)) if OLD_PACKET.contains(&block.block_type) => {
                self.old_packet(block.data)
            }
            PcapBlockOwned::NG(Block::SimplePacket(_)) => {
                return Err(ErrorKind::Data.because("the capture's packets have no times"));
            }
            PcapBlockOwned::NG(_) => return Ok(true),
        };
        record.map_or(Ok(false), |record| self.packet(&record, sink))
    }

    /// A whole number in the section's byte order. The parser's own accessors ignore that order.
    fn number(&self, bytes: &[u8]) -> u64 {
        let push = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        if self.is_big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    }

    fn option(&self, options: &[PcapNGOption], code: u16) -> Option<u64> {
        Some(self.number(options.iter().find(|option| option.code.0 == code)?.as_bytes().ok()?))
    }

    fn add(
        &mut self,
        place: usize,
        link_type: u16,
        check_sequence: u32,
        ticks_per_second: i128,
        offset_seconds: i128,
    ) {
        self.interfaces.push(Interface {
            link_type,
            ticks_per_second,
            offset_seconds,
            check_sequence,
            place,
            is_kept: false,
            dropped_by_packets: 0,
            dropped_by_statistics: 0,
        });
    }

    fn describe(&mut self, block: &InterfaceDescriptionBlock) -> bool {
        let (base, exponent) = match block.if_tsresol {
            decimal @ ..0x80 => (10i128, decimal),
            binary => (2, binary - 0x80),
        };
        let Some(ticks) = base.checked_pow(exponent.into()) else { return false };
        let name = block.options.iter().find(|option| option.code.0 == IF_NAME);
        let name =
            String::from_utf8_lossy(name.and_then(|name| name.as_bytes().ok()).unwrap_or(&[]));
        let number = Some((self.interfaces.len() - self.section) as u32);
        let offset = self.option(&block.options, IF_TSOFFSET).unwrap_or(0).cast_signed();
        // The specification says bits, but its example and some programs give bytes.
        let check_sequence = match self.option(&block.options, IF_FCSLEN).unwrap_or(0) as u8 {
            bytes @ ..8 => bytes,
            bits => bits / 8,
        };
        let place = self.frames.selector.place(number, name.trim_end_matches('\0'));
        self.add(place, block.linktype.0 as u16, check_sequence.into(), ticks, offset.into());
        true
    }

    /// Interface and drops in two bytes each; time, captured length and length; data; options.
    fn old_packet<'b>(&self, body: &'b [u8]) -> Option<Record<'b>> {
        let (head, rest) = body.split_at_checked(20)?;
        let field = |at: usize, bytes: usize| self.number(&head[at..at + bytes]);
        let data = rest.get(..field(12, 4) as usize)?;
        let (mut options, mut flags) = (rest.get(data.len().next_multiple_of(4)..)?, None);
        while let Some((option, rest)) = options.split_at_checked(4) {
            let length = self.number(&option[2..]) as usize;
            if self.number(&option[..2]) == u64::from(EPB_FLAGS) {
                flags = rest.get(..length).map(|value| self.number(value));
            }
            options = rest.get(length.next_multiple_of(4)..).unwrap_or(&[]);
        }
        Some(Record {
            interface: field(0, 2) as usize,
            ticks: i128::from(field(4, 4) << 32 | field(8, 4)),
            length: field(16, 4) as u32,
            data,
            flags: flags.unwrap_or(0),
            // All ones stands for an unknown count.
            dropped: Some(field(2, 2)).filter(|&drops| drops != 0xffff).unwrap_or(0),
        })
    }

    fn legacy(&mut self, packet: &LegacyPcapBlock, sink: &mut Sink) -> Result<bool> {
        if PCAP_MAGICS.contains(&packet.ts_sec) && packet.origlen == 0 {
            return Err(ErrorKind::Format.because(format!(
                "another capture begins after packet {}: join pcap files with `mergecap`, not `cat`",
                self.packets
            )));
        }
        let fraction = i128::from(packet.ts_usec);
        if fraction > NANOS {
            self.packets += 1;
            let why = format!("the fraction of its second is {fraction}, which is too large");
            return sink.bad_row(&format!("packet {}", self.packets), &why).map(|()| true);
        }
        // Exactly a million is what rounding without a carry gives.
        if let Some(fractions) = self.fractions.as_mut().filter(|_| fraction > MICROS) {
            fractions.beyond += 1;
            fractions.first.get_or_insert((self.packets + 1, packet.ts_usec));
        }
        let ticks = i128::from(packet.ts_sec) * NANOS + fraction;
        let (length, data) = (packet.origlen, packet.data);
        self.packet(&Record { interface: 0, ticks, length, data, flags: 0, dropped: 0 }, sink)
    }

    fn packet(&mut self, record: &Record, sink: &mut Sink) -> Result<bool> {
        let Some(interface) = self.interfaces[self.section..].get_mut(record.interface) else {
            return Ok(false);
        };
        self.packets += 1;
        if headers::is_metadata(interface.link_type, record.data) {
            return Ok(true);
        }
        let time = match interface.ticks_per_second {
            // The usual clocks are spared a slow division.
            MICROS => record.ticks * (SECOND / MICROS),
            NANOS => record.ticks * (SECOND / NANOS),
            other => record.ticks * SECOND / other,
        };
        let head = headers::inspect(interface.link_type, record.data);
        // Bits 5 to 8 of the flags overrule the interface's length of the check sequence.
        let flagged = Some((record.flags >> 5 & 15) as u32).filter(|&bytes| bytes > 0);
        let mut addresses = [0; 36];
        let frame = Frame {
            time: interface.offset_seconds * SECOND + time,
            link_type: interface.link_type,
            place: head
                .interface
                .map_or(interface.place, |n| self.frames.selector.place(Some(n), "")),
            direction: head.direction.or(direction(record.flags)),
            ends: head.addresses.and_then(|bytes| headers::ends(bytes, &mut addresses)),
            length: head.length.unwrap_or(record.length).into(),
            check_sequence: flagged.or(head.check_sequence).unwrap_or(interface.check_sequence),
            pseudo_header: head.pseudo_header,
            link_header: head.link_header,
            ip: head.ip,
        };
        let number = self.packets;
        interface.is_kept |= self.frames.take(|| format!("packet {number}"), &frame, sink)?;
        interface.dropped_by_packets = interface.dropped_by_packets.saturating_add(record.dropped);
        Ok(true)
    }

    pub(super) fn finish(mut self, sink: &mut Sink) -> Result<()> {
        let kept = || self.interfaces.iter().filter(|interface| interface.is_kept);
        let drops = kept().map(|each| each.dropped_by_packets.max(each.dropped_by_statistics));
        self.frames.dropped = drops.fold(0, u64::saturating_add);
        let mut ticks = kept().map(|interface| interface.ticks_per_second).min().unwrap_or(NANOS);
        match self.fractions {
            Some(Fractions { first: None, .. }) => {
                sink.retime(|time| time + time % SECOND * (NANOS / MICROS - 1));
                ticks = MICROS;
            }
            Some(Fractions { beyond, first: Some((packet, fraction)) }) => {
                let fact = format!(
                    "the capture states microseconds, but packet {packet} has {fraction} of them in \
                     its second"
                );
                // Nanoseconds are below a million in only the first thousandth of each second.
                if 2 * beyond < self.packets {
                    return Err(ErrorKind::Data.because(format!(
                        "{fact}, and too few others do for nanoseconds: remove it with `editcap FILE \
                         new.pcap {packet}`"
                    )));
                }
                let message = format!("{fact}. Most do, so all were read as nanoseconds");
                sink.warn(&NANOSECONDS, message);
            }
            None => {}
        }
        sink.trace.stated_tick = (SECOND / ticks) as i64;
        sink.trace.reading.time_unit = Some(format!("ticks of {}", duration(1.0 / ticks as f64)));
        self.frames.finish(sink)
    }
}

/// From the lowest two bits of a packet's flags.
fn direction(flags: u64) -> Option<Direction> {
    [None, Some(Direction::In), Some(Direction::Out), None][flags as usize & 3]
}
