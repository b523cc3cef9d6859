//! A set of ports for each of `L` ports, as bits. `L` is 16 or 32, so that it fills whole vectors of any width.

use pulp::Simd;

use super::lanes::Lanes;
use crate::buffers::PortSets;
use crate::matcher::Stream;

/// The processor's vector unit, for arrays of `L` lanes.
#[derive(Clone, Copy)]
pub(super) struct Unit<S: Simd, const L: usize>(pub(super) S);

/// The part of an array that one vector holds.
#[derive(Clone, Copy)]
pub(super) struct Piece<S: Simd>(S, usize);

impl<S: Simd> Piece<S> {
    #[inline(always)]
    pub(super) fn of(self, numbers: &[u32]) -> Lanes<S> {
        Lanes::load(self.0, &numbers[self.1..])
    }

    /// The port of each lane.
    #[inline(always)]
    pub(super) fn ports(self) -> Lanes<S> {
        const PORTS: [u32; 32] = {
            let (mut ports, mut lane) = ([0; 32], 0);
            while lane < 32 {
                (ports[lane], lane) = (lane as u32, lane + 1);
            }
            ports
        };
        self.of(&PORTS)
    }

    /// `lanes`, but 0 at the ports outside the `set`.
    #[inline(always)]
    pub(super) fn only(self, set: u32, lanes: Lanes<S>) -> Lanes<S> {
        let is_member = (lanes.all(set) >> self.ports()) & 1;
        is_member.if_zero(is_member, lanes)
    }
}

impl<S: Simd, const L: usize> Unit<S, L> {
    /// The array that has `lanes` in each piece. The closure must be `#[inline(always)]`, or it loses the vector unit.
    #[inline(always)]
    pub(super) fn array(self, lanes: impl Fn(Piece<S>) -> Lanes<S>) -> [u32; L] {
        let mut numbers = [0; L];
        for at in (0..L).step_by(S::U32_LANES) {
            lanes(Piece(self.0, at)).store(&mut numbers[at..]);
        }
        numbers
    }

    /// Of the `sets`, only those of the `ports`, and of each only the `members`.
    #[inline(always)]
    pub(super) fn among(self, sets: &[u32; L], ports: u32, members: u32) -> [u32; L] {
        self.array(
            #[inline(always)]
            |piece| piece.only(ports, piece.of(sets) & members),
        )
    }

    /// By port: the ports whose set holds it.
    #[inline(always)]
    pub(super) fn transposed(self, sets: &[u32; L]) -> [u32; L] {
        self.array(
            #[inline(always)]
            |piece| {
                let own = piece.ports().all(1) << piece.ports();
                let mut holders = own.all(0);
                // In fours, so that few steps wait for the one before.
                for (n, four) in sets.as_chunks::<4>().0.iter().enumerate() {
                    let mut of_four = own.all(0);
                    for (port, &set) in four.iter().enumerate() {
                        of_four = (own & set).if_zero(of_four, of_four | (1 << port));
                    }
                    holders = holders | (of_four << (4 * n as u32));
                }
                holders
            },
        )
    }

    #[inline(always)]
    pub(super) fn joined(self, sets: &[u32; L], others: &[u32; L]) -> [u32; L] {
        self.array(
            #[inline(always)]
            |piece| piece.of(sets) | piece.of(others),
        )
    }
}

#[inline(always)]
pub(super) fn narrowed<const L: usize>(sets: &PortSets) -> [u32; L] {
    let words = &sets.words[..L];
    std::array::from_fn(|port| words[port] as u32)
}

#[inline(always)]
pub(super) fn union<const L: usize>(sets: &[u32; L]) -> u32 {
    sets.iter().fold(0, |all, set| all | set)
}

/// 32 random bits for each of the first `ports` lanes.
#[inline(always)]
pub(super) fn draw<const L: usize>(draws: &mut [u32; L], ports: usize, stream: &mut Stream) {
    for pair in draws.as_chunks_mut::<2>().0.iter_mut().take(ports.div_ceil(2)) {
        let bits = stream.bits();
        *pair = [bits as u32, (bits >> 32) as u32];
    }
}
