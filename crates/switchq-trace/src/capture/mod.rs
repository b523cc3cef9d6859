//! pcap and pcapng files. Sizes are the lengths on the wire, however little was captured.

mod blocks;
mod frames;
mod headers;
mod offload;

use std::io::Read;

use pcap_parser::{PcapError, create_reader};

use crate::sink::Sink;
use crate::{ErrorKind, Result};
use blocks::Blocks;
pub(crate) use frames::{Frame, Frames};
pub(crate) use headers::{COOKED, COOKED_2, ETHERNET, ETHERNET_HEADER};

/// The parser holds a whole block. Its buffer starts with room for any usual one, and doubles up
/// to twice the 128 MB that libpcap allows a packet.
const FIRST_BUFFER: usize = 1 << 22;
const MAX_BUFFER: usize = 1 << 28;

/// Keeps the reason why reading failed, which the parser drops.
struct Filling<'a, R>(R, &'a mut Option<String>);

impl<R: Read> Read for Filling<'_, R> {
    /// Fills the buffer, since the parser wants the whole header from its first read.
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() && self.1.is_none() {
            match self.0.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => *self.1 = Some(error.to_string()),
            }
        }
        Ok(filled)
    }
}

pub(crate) fn read(source: impl Read + Send, sink: &mut Sink) -> Result<()> {
    let allowed = ["--interface", "--direction", "--source", "--destination", "--mtu"];
    sink.options.allow_only(&allowed, "a capture")?;
    sink.other_cure = ", or `--interface` if it has several";
    let (mut blocks, mut failure) = (Blocks::new(sink.options), None);
    let is_whole = each_block(Filling(source, &mut failure), &mut blocks, sink)?;
    if !is_whole || failure.is_some() {
        let cause = failure.map_or(String::new(), |why| format!(" ({why})"));
        let why = format!("the capture is cut short or damaged{cause}");
        sink.bad_row(&format!("all after packet {}", blocks.packets), &why)?;
    }
    blocks.finish(sink)
}

/// Whether the blocks went on to the end of the file.
fn each_block(source: impl Read + Send, blocks: &mut Blocks, sink: &mut Sink) -> Result<bool> {
    let mut capacity = FIRST_BUFFER;
    let mut reader = create_reader(capacity, source)
        .map_err(|_| ErrorKind::Data.because("the capture's header is cut short or damaged"))?;
    loop {
        match reader.next() {
            Ok((length, block)) => {
                if !blocks.take(&block, sink)? {
                    return Ok(false);
                }
                reader.consume_noshift(length);
            }
            Err(PcapError::Eof) => return Ok(true),
            Err(PcapError::Incomplete(_) | PcapError::BufferTooSmall) => {
                let held = reader.data().len();
                // It grows only when full, so a damaged length asks for no more than the file has.
                if held == capacity && capacity < MAX_BUFFER {
                    capacity *= 2;
                    reader.grow(capacity);
                }
                if reader.refill().is_err() || reader.data().len() == held {
                    return Ok(held == 0);
                }
            }
            Err(_) => return Ok(false),
        }
    }
}
