//! PIM on up to 32 ports, with a lane of a vector for each, so that all choose at once.

use markov_core::simulation::Stream;
use pulp::{Arch, Simd, WithSimd};

use super::crossbar::pressure;
use super::lanes::Lanes;
use super::{Fabric, Lengths};
use crate::{Model, Scheduler};

/// A lane's draw has so many bits, below the five of a port. A choice is uniform to 3e-7 of itself.
const FRACTION: u32 = 27;
const BELOW_PORT: u32 = (1 << FRACTION) - 1;

/// `L` is 16 or 32, so that it fills whole vectors of any width.
#[derive(Clone)]
pub(crate) struct Narrow<const L: usize> {
    ports: usize,
    iterations: usize,
    /// Whether the inputs pick and the outputs accept.
    is_mirrored: bool,
    /// By picking port: the accepting ports with which it shares a non-empty queue, as bits.
    wanted: [u32; L],
}

impl<const L: usize> Narrow<L> {
    pub(crate) fn new(model: &Model) -> Self {
        let is_mirrored = model.scheduler == Scheduler::PimMirrored;
        Self { ports: model.ports, iterations: model.iterations, is_mirrored, wanted: [0; L] }
    }
}

/// A uniform one of each lane's `options`, in the top five bits. What the choice leaves of the draw
/// stands below it, to rank the picks of one port. The lane's own `number` settles a tie.
#[inline(always)]
fn pick<S: Simd, const L: usize>(options: Lanes<S>, draws: Lanes<S>, number: Lanes<S>) -> Lanes<S> {
    // The set bits in each stretch of 2, 4, 8 and 16.
    let twos = options - ((options >> 1) & 0x5555_5555);
    let fours = (twos & 0x3333_3333) + ((twos >> 2) & 0x3333_3333);
    let eights = (fours + (fours >> 4)) & 0x0f0f_0f0f;
    let sixteens = (eights + (eights >> 8)) & 0x00ff_00ff;
    let count = if L <= 16 { sixteens } else { (sixteens + (sixteens >> 16)) & 0xff };
    let scaled = (draws & BELOW_PORT) * count;
    let (mut rank, mut place) = (scaled >> FRACTION, options.all(0));
    for (width, counts) in [(16, sixteens), (8, eights), (4, fours), (2, twos), (1, options)] {
        if width < L as u32 {
            let lower = (counts >> place) & ((1 << width) - 1);
            (rank, place) = (rank.min(rank - lower), rank.if_below(lower, place, place + width));
        }
    }
    let pick = (place << FRACTION) | (scaled & (BELOW_PORT & !31)) | number;
    options.if_below(options.all(1), options, pick)
}

/// The port that each lane picked, as a bit, unless one of the `rivals` has picked it with a higher rank.
#[inline(always)]
fn accept<S: Simd>(options: Lanes<S>, picks: Lanes<S>, rivals: &[u32]) -> Lanes<S> {
    // Such a rival lies above the lane's pick, and no further than the top rank of that port.
    let mut nearest = [picks.all(u32::MAX); 4];
    for (n, &rival) in rivals.iter().enumerate() {
        nearest[n % 4] = nearest[n % 4].min(!picks + rival);
    }
    let nearest = nearest[0].min(nearest[1]).min(nearest[2].min(nearest[3]));
    nearest.if_below(
        !picks & BELOW_PORT,
        picks.all(0),
        options & (picks.all(1) << (picks >> FRACTION)),
    )
}

/// The iterations of one slot.
struct Matching<'a, const L: usize> {
    narrow: &'a Narrow<L>,
    stream: &'a mut Stream,
}

impl<const L: usize> WithSimd for Matching<'_, L> {
    /// By picker: its accepter as a bit, or 0.
    type Output = [u32; L];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> [u32; L] {
        let numbers: [u32; L] = const {
            let (mut numbers, mut lane) = ([0; L], 0);
            while lane < L {
                (numbers[lane], lane) = (lane as u32, lane + 1);
            }
            numbers
        };
        let union = |sets: &[u32; L]| sets.iter().fold(0, |all, set| all | set);
        let (mut options, mut matches) = (self.narrow.wanted, [0; L]);
        let (mut draws, mut picks, mut new) = ([0; L], [0; L], [0; L]);
        for _ in 0..self.narrow.iterations {
            for pair in draws.as_chunks_mut::<2>().0.iter_mut().take(self.narrow.ports.div_ceil(2))
            {
                let bits = self.stream.bits();
                *pair = [bits as u32, (bits >> 32) as u32];
            }
            for at in (0..L).step_by(S::U32_LANES) {
                let (options, draws) =
                    (Lanes::load(simd, &options[at..]), Lanes::load(simd, &draws[at..]));
                pick::<S, L>(options, draws, Lanes::load(simd, &numbers[at..]))
                    .store(&mut picks[at..]);
            }
            for at in (0..L).step_by(S::U32_LANES) {
                let (options, own) =
                    (Lanes::load(simd, &options[at..]), Lanes::load(simd, &picks[at..]));
                accept(options, own, &picks).store(&mut new[at..]);
            }
            let free = !union(&new);
            for at in (0..L).step_by(S::U32_LANES) {
                let (new, left) =
                    (Lanes::load(simd, &new[at..]), Lanes::load(simd, &options[at..]) & free);
                new.if_below(new.all(1), left, new.all(0)).store(&mut options[at..]);
                (new | Lanes::load(simd, &matches[at..])).store(&mut matches[at..]);
            }
            if union(&options) == 0 {
                break;
            }
        }
        matches
    }
}

impl<const L: usize> Fabric for Narrow<L> {
    fn queues(&self) -> usize {
        self.ports.pow(2)
    }

    #[inline(always)]
    fn pressure(&self, lengths: &Lengths) -> f32 {
        pressure(self.ports, lengths)
    }

    #[inline(always)]
    fn offer(&mut self, input: usize, output: usize, lengths: &mut Lengths) {
        let (picker, accepter) = if self.is_mirrored { (input, output) } else { (output, input) };
        lengths.offer(picker * self.ports + accepter);
        self.wanted[picker % L] |= 1 << accepter;
    }

    #[inline(always)]
    fn serve(&mut self, lengths: &mut Lengths, stream: &mut Stream) {
        let matches = Arch::new().dispatch(Matching { narrow: self, stream });
        let mut pickers =
            (0..L).fold(0u32, |all, lane| all | u32::from(matches[lane] != 0) << lane);
        while pickers != 0 {
            let picker = pickers.trailing_zeros() as usize % L;
            let left =
                lengths.send(picker * self.ports + matches[picker].trailing_zeros() as usize);
            self.wanted[picker] &= !(matches[picker] * u32::from(left == 0));
            pickers &= pickers - 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn narrow<const L: usize>(iterations: usize, wanted: [u32; L]) -> Narrow<L> {
        Narrow { ports: L, iterations, is_mirrored: false, wanted }
    }

    #[test]
    fn a_matching_is_valid_maximal_in_the_end_and_the_same_on_any_vector_unit() {
        fn check<const L: usize>(stream: &mut Stream) {
            let wanted = [(); L].map(|()| (stream.bits() & stream.bits()) as u32 >> (32 - L));
            let narrow = &narrow(L, wanted);
            let scalar =
                Matching { narrow, stream: &mut stream.clone() }.with_simd(pulp::Scalar::new());
            let matches = Arch::new().dispatch(Matching { narrow, stream });
            assert_eq!(matches, scalar);
            let taken = matches.iter().fold(0, |all, port| all | port);
            assert_eq!(
                taken.count_ones() as usize,
                matches.iter().filter(|&&port| port != 0).count()
            );
            for (port, wanted) in matches.into_iter().zip(wanted) {
                assert!(if port == 0 { wanted & !taken == 0 } else { port & wanted == port });
            }
        }
        let stream = &mut Stream::new(1);
        for _ in 0..200 {
            check::<16>(stream);
            check::<32>(stream);
        }
    }

    #[test]
    fn picks_and_acceptances_are_uniform() {
        // Three pickers want port 0 alone, and the last wants it among four.
        let (mut wanted, stream, rounds) = ([0; 32], &mut Stream::new(2), 100_000);
        (wanted[0], wanted[1], wanted[20], wanted[31]) = (1, 1, 1, 0x8001_0101);
        let (narrow, mut shares) = (&narrow(1, wanted), [[0.0; 32]; 32]);
        for _ in 0..rounds {
            let matches = Arch::new().dispatch(Matching { narrow, stream });
            for (picker, port) in matches.into_iter().enumerate().filter(|pair| pair.1 != 0) {
                shares[picker][port.trailing_zeros() as usize] += 16.0 / f64::from(rounds);
            }
        }
        for (picker, port, sixteenths) in [
            (0, 0, 5.0),
            (1, 0, 5.0),
            (20, 0, 5.0),
            (31, 0, 1.0),
            (31, 8, 4.0),
            (31, 16, 4.0),
            (31, 31, 4.0),
        ] {
            assert!((shares[picker][port] - sixteenths).abs() < 0.1, "{picker} and {port}");
        }
    }
}
