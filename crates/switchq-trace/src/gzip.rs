//! gzip as `gzip -d` reads it: any number of members, and zeros that fill the last block.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// flate2's own reader of several members takes the zeros for a damaged header.
pub(crate) struct Members<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Members<R> {
    pub(crate) fn new(source: R) -> Self {
        Self(Some(GzDecoder::new(BufReader::with_capacity(1 << 16, source))))
    }
}

impl<R: Read> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = skip_zeros(member.get_mut())?;
            let ended = self.0.take().filter(|_| has_more);
            self.0 = ended.map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Returns whether anything follows the zeros.
fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let chunk = source.fill_buf()?;
        let (zeros, length) = (chunk.iter().take_while(|&&byte| byte == 0).count(), chunk.len());
        source.consume(zeros);
        if zeros < length || length == 0 {
            return Ok(length > 0);
        }
    }
}
