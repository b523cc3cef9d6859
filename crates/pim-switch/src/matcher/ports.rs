//! Sets of ports as bits.

use std::hint::select_unpredictable;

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

/// A set of ports, as bits: port p is bit p % 64 of word p / 64.
///
/// The sets that a switch shows are slices of words. For a set of your own, a `u64` serves up to 64
/// ports, and an array or a slice any number.
///
/// ```
/// use pim_switch::matcher::Ports;
/// let (requests, free) = (0b1011_u64, 0b1110_u64);
/// assert_eq!(requests.and(free).members().collect::<Vec<_>>(), [1, 3]);
/// assert_eq!([2, 4].map(|pointer| requests.first_from(pointer)), [Some(3), Some(0)]);
/// ```
pub trait Ports: Copy {
    /// The number of its words.
    fn words(self) -> usize;

    /// One of those words.
    fn word(self, n: usize) -> u64;

    /// The ports that are in `other` too.
    #[inline(always)]
    fn and<Other: Ports>(self, other: Other) -> Intersection<Self, Other> {
        Intersection(self, other)
    }

    /// Whether `port` is in it.
    #[inline(always)]
    fn has(self, port: usize) -> bool {
        port / 64 < self.words() && self.word(port / 64) >> (port % 64) & 1 == 1
    }

    /// Whether no port is in it.
    #[inline(always)]
    fn is_none(self) -> bool {
        (0..self.words()).all(|n| self.word(n) == 0)
    }

    /// The number of its ports.
    #[inline(always)]
    fn count(self) -> usize {
        (0..self.words()).map(|n| self.word(n).count_ones() as usize).sum()
    }

    /// Its ports, from the lowest.
    #[inline(always)]
    fn members(self) -> impl Iterator<Item = usize> {
        Members { set: self, n: 0, left: if self.words() > 0 { self.word(0) } else { 0 } }
    }

    /// The first port from `pointer` on, and past the last one from 0 again: a round-robin choice.
    #[inline(always)]
    fn first_from(self, pointer: usize) -> Option<usize> {
        let from_pointer = |n: usize| {
            self.word(n) & u64::MAX.unbounded_shl(pointer.saturating_sub(64 * n).min(64) as u32)
        };
        let lowest =
            |n: usize, word: u64| (word != 0).then(|| 64 * n + word.trailing_zeros() as usize);
        if self.words() == 1 {
            return lowest(
                0,
                select_unpredictable(from_pointer(0) != 0, from_pointer(0), self.word(0)),
            );
        }
        (0..self.words()).find_map(|n| lowest(n, from_pointer(n))).or_else(|| self.members().next())
    }

    /// A uniform one of its ports. The first one after a random pointer would favour those after a gap.
    #[inline(always)]
    fn random(self, stream: &mut Stream) -> Option<usize> {
        let mut rank = stream.below(self.count());
        for n in 0..self.words() {
            match rank.checked_sub(self.word(n).count_ones() as usize) {
                Some(rest) => rank = rest,
                None => return Some(64 * n + select(self.word(n), rank)),
            }
        }
        None
    }
}

struct Members<P> {
    set: P,
    /// The present word, and those of its bits that are still to come.
    n: usize,
    left: u64,
}

impl<P: Ports> Iterator for Members<P> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.left == 0 {
            self.n += 1;
            self.left = (self.n < self.set.words()).then(|| self.set.word(self.n))?;
        }
        let bit = self.left.trailing_zeros() as usize;
        self.left &= self.left - 1;
        Some(64 * self.n + bit)
    }
}

/// The ports that two sets have in common.
#[derive(Clone, Copy, Debug)]
pub struct Intersection<A, B>(A, B);

impl<A: Ports, B: Ports> Ports for Intersection<A, B> {
    #[inline(always)]
    fn words(self) -> usize {
        self.0.words().min(self.1.words())
    }

    #[inline(always)]
    fn word(self, n: usize) -> u64 {
        self.0.word(n) & self.1.word(n)
    }
}

impl Ports for u64 {
    #[inline(always)]
    fn words(self) -> usize {
        1
    }

    #[inline(always)]
    fn word(self, _: usize) -> u64 {
        self
    }
}

impl Ports for &[u64] {
    #[inline(always)]
    fn words(self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn word(self, n: usize) -> u64 {
        self[n]
    }
}

impl<const W: usize> Ports for [u64; W] {
    #[inline(always)]
    fn words(self) -> usize {
        W
    }

    #[inline(always)]
    fn word(self, n: usize) -> u64 {
        self[n]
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
