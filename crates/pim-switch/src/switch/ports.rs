//! Sets of ports as bits.

use markov_core::simulation::Stream;

const BYTES: u64 = 0x0101_0101_0101_0101;

/// `[byte][k]`: the place of the byte's k-th set bit.
static PLACES: [[u8; 8]; 256] = {
    let mut places = [[0; 8]; 256];
    let mut at = 0;
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            places[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u8;
        }
        at += 1;
    }
    places
};

/// Byte k of the result counts the set bits in bytes 0 to k.
#[inline(always)]
fn running_counts(word: u64) -> u64 {
    let pairs = word - (word >> 1 & (0x55 * BYTES));
    let nibbles = (pairs & (0x33 * BYTES)) + (pairs >> 2 & (0x33 * BYTES));
    ((nibbles + (nibbles >> 4)) & (0x0f * BYTES)).wrapping_mul(BYTES)
}

/// The place of the set bit of that `rank`, without a branch.
#[inline(always)]
fn select(word: u64, rank: usize) -> usize {
    let counts = running_counts(word);
    let beyond = !(((rank as u64 * BYTES) | (0x80 * BYTES)) - counts) & (0x80 * BYTES);
    let shift = beyond.trailing_zeros() & 56;
    let before = (counts << 8 >> shift) as u8;
    shift as usize
        + usize::from(PLACES[usize::from((word >> shift) as u8)][(rank - usize::from(before)) % 8])
}

/// A set of up to 64·`W` ports.
#[derive(Clone, Copy)]
pub(crate) struct Ports<const W: usize>([u64; W]);

impl<const W: usize> Ports<W> {
    pub(crate) const EMPTY: Self = Self([0; W]);

    #[inline(always)]
    pub(crate) fn below(end: usize) -> Self {
        Self(std::array::from_fn(|w| !u64::MAX.unbounded_shl(end.saturating_sub(64 * w) as u32)))
    }

    #[inline(always)]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == [0; W]
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.0.iter().map(|&word| (running_counts(word) >> 56) as usize).sum()
    }

    #[inline(always)]
    pub(crate) fn insert_if(&mut self, port: usize, condition: bool) {
        self.0[port / 64 % W] |= u64::from(condition) << (port % 64);
    }

    #[inline(always)]
    pub(crate) fn remove_if(&mut self, port: usize, condition: bool) {
        self.0[port / 64 % W] &= !(u64::from(condition) << (port % 64));
    }

    #[inline(always)]
    pub(crate) fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|w| self.0[w] & other.0[w]))
    }

    /// Takes out the lowest port.
    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<usize> {
        let w = self.0.iter().position(|&word| word != 0)?;
        let bit = self.0[w].trailing_zeros() as usize;
        self.0[w] &= self.0[w] - 1;
        Some(64 * w + bit)
    }

    /// A uniform member. The first one after a random offset would favour those after a gap.
    #[inline(always)]
    pub(crate) fn random(self, stream: &mut Stream) -> usize {
        let mut rank = stream.below(self.len());
        for (w, &word) in self.0[..W - 1].iter().enumerate() {
            match rank.checked_sub((running_counts(word) >> 56) as usize) {
                Some(rest) => rank = rest,
                None => return 64 * w + select(word, rank),
            }
        }
        64 * (W - 1) + select(self.0[W - 1], rank)
    }

    /// The first member from `pointer` on, cyclically.
    #[inline(always)]
    pub(crate) fn first_from(mut self, pointer: usize) -> usize {
        let mut later = self.and(Self(Self::below(pointer).0.map(|word| !word)));
        later.pop().or(self.pop()).unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn select_finds_every_set_bit_in_order() {
        let mut stream = Stream::new(1);
        let words: Vec<u64> = (0..200).map(|_| stream.bits() & stream.bits()).collect();
        for word in words.into_iter().chain([1, 1 << 63, u64::MAX]) {
            for (rank, place) in (0..64).filter(|bit| word >> bit & 1 == 1).enumerate() {
                assert_eq!(select(word, rank), place);
            }
        }
    }
}
