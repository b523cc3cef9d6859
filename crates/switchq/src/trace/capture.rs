//! pcap and pcapng files.

use std::io::Read;

use pcap_parser::{Block, PcapBlockOwned, PcapError, create_reader};

use super::Sink;

/// Room for the largest block.
const BUFFER: usize = 1 << 22;
const PICOSECONDS: i128 = 1_000_000_000_000;

pub(super) fn is_capture(start: &[u8]) -> bool {
    matches!(
        start,
        [0xd4, 0xc3, 0xb2, 0xa1, ..]
            | [0x4d, 0x3c, 0xb2, 0xa1, ..]
            | [0x34, 0xcd, 0xb2, 0xa1, ..]
            | [0xa1, 0xb2, 0xc3, 0xd4, ..]
            | [0xa1, 0xb2, 0x3c, 0x4d, ..]
            | [0x0a, 0x0d, 0x0d, 0x0a, ..]
    )
}

/// Sizes are the lengths on the wire, however little of a packet was captured.
pub(super) fn read(mut source: impl Read + Send, sink: &mut Sink) -> Result<(), String> {
    // The parser wants the whole header from its first read, which a pipe does not promise.
    let mut start = Vec::new();
    source.by_ref().take(1 << 16).read_to_end(&mut start).map_err(|error| error.to_string())?;
    let mut reader = create_reader(BUFFER, start.chain(source))
        .map_err(|_| "the capture's header is damaged")?;
    // By interface: ticks per second, and seconds to add.
    let (mut clocks, mut number) = (Vec::<(i128, i128)>::new(), 0);
    loop {
        let (length, block) = match reader.next() {
            Ok(found) => found,
            Err(PcapError::Eof) => return Ok(()),
            Err(PcapError::Incomplete(_)) => {
                let before = reader.data().len();
                if reader.refill().is_ok() && (reader.data().len() > before || before == 0) {
                    continue;
                }
                break;
            }
            Err(_) => break,
        };
        let packet = match block {
            PcapBlockOwned::LegacyHeader(header) => {
                clocks = vec![(
                    if header.is_nanosecond_precision() { 1_000_000_000 } else { 1_000_000 },
                    0,
                )];
                None
            }
            PcapBlockOwned::Legacy(packet) => {
                Some((0, packet.ts_sec, packet.ts_usec.into(), packet.origlen))
            }
            PcapBlockOwned::NG(Block::SectionHeader(_)) => {
                clocks.clear();
                None
            }
            PcapBlockOwned::NG(Block::InterfaceDescription(interface)) => {
                let (base, exponent) = match interface.if_tsresol {
                    decimal @ ..0x80 => (10i128, decimal),
                    binary => (2, binary - 0x80),
                };
                let ticks = base
                    .checked_pow(exponent.into())
                    .ok_or("an interface's time resolution is damaged")?;
                clocks.push((ticks, interface.if_tsoffset.into()));
                None
            }
            PcapBlockOwned::NG(Block::EnhancedPacket(packet)) => {
                let ticks = i128::from(packet.ts_high) << 32 | i128::from(packet.ts_low);
                Some((packet.if_id as usize, 0, ticks, packet.origlen))
            }
            PcapBlockOwned::NG(Block::SimplePacket(_)) => {
                return Err("the capture's packets have no times".into());
            }
            PcapBlockOwned::NG(_) => None,
        };
        if let Some((interface, seconds, ticks, bytes)) = packet {
            number += 1;
            let Some(&(per_second, offset)) = clocks.get(interface) else { break };
            let time =
                (offset + i128::from(seconds)) * PICOSECONDS + ticks * PICOSECONDS / per_second;
            sink.packet(|| format!("packet {number}"), time, bytes.into())?;
        }
        reader.consume_noshift(length);
    }
    sink.bad_row(&format!("all after packet {number}"), "the capture is cut short or damaged")
}
