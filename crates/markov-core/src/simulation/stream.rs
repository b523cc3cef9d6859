/// A stream of random numbers: the xoshiro256++ generator of Blackman and Vigna.
///
/// ```
/// use markov_core::simulation::Stream;
/// assert_eq!(Stream::new(7).below(1000), Stream::new(7).below(1000));
/// ```
#[derive(Clone, Debug)]
pub struct Stream([u64; 4]);

/// The output function of SplitMix64: a bijection that spreads every bit over the word.
fn mix(x: u64) -> u64 {
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

impl Stream {
    /// The stream of `seed`. Nearby seeds give unrelated streams.
    pub fn new(seed: u64) -> Self {
        Self(std::array::from_fn(|i| Self::bits_at(seed, i as u64 + 1)))
    }

    /// The output of this `number` of SplitMix64.
    #[inline(always)]
    pub(super) fn bits_at(seed: u64, number: u64) -> u64 {
        mix(seed.wrapping_add(GOLDEN.wrapping_mul(number)))
    }

    /// A seed for the part of a study that `label` names, unrelated to those of other labels.
    pub fn derive_seed(seed: u64, label: &[u8]) -> u64 {
        label.iter().fold(mix(seed), |hash, &byte| mix(hash.wrapping_add(GOLDEN) ^ u64::from(byte)))
    }

    /// 64 random bits.
    #[inline(always)]
    pub fn bits(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        let (c, d_mixed) = (c ^ a, d ^ b);
        self.0 = [a ^ d_mixed, b ^ c, c ^ (b << 17), d_mixed.rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// Uniform on (0, 1], in steps of 2⁻⁵³.
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        ((self.bits() >> 11) as i64 + 1) as f64 / (1u64 << 53) as f64
    }

    /// Exactly uniform on 0 to `n` − 1, by Lemire's method; 0 if `n` is 0.
    #[inline(always)]
    pub fn below(&mut self, n: usize) -> usize {
        let n = n as u64;
        loop {
            let wide = u128::from(self.bits()) * u128::from(n);
            if wide as u64 >= n || wide as u64 >= n.wrapping_neg() % n {
                return (wide >> 64) as usize;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn generator_and_seeding_match_their_authors_reference_outputs() {
        let mut stream = Stream([1, 2, 3, 4]);
        let draws = [(); 4].map(|()| stream.bits());
        assert_eq!(draws, [41943041, 58720359, 3588806011781223, 3591011842654386]);
        assert_eq!(Stream::new(0).0[0], 0xe220_a839_7b1d_cdaf);
    }
}
