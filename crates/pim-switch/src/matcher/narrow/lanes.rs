//! A vector of 32-bit lanes with the operators of one, as wide as the processor has.

use std::ops::{Add, BitAnd, BitOr, Mul, Not, Shl, Shr, Sub};

use pulp::Simd;

#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd>(S, S::u32s);

impl<S: Simd> Lanes<S> {
    /// The first of `numbers`.
    #[inline(always)]
    pub(super) fn load(simd: S, numbers: &[u32]) -> Self {
        Self(simd, S::as_simd_u32s(numbers).0[0])
    }

    #[inline(always)]
    pub(super) fn store(self, numbers: &mut [u32]) {
        S::as_mut_simd_u32s(numbers).0[0] = self.1;
    }

    /// A vector like this one, with `number` in every lane.
    #[inline(always)]
    pub(super) fn all(self, number: u32) -> Self {
        Self(self.0, self.0.splat_u32s(number))
    }

    #[inline(always)]
    pub(super) fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_u32s(self.1, other.1))
    }

    /// The low and the high halves of the products.
    #[inline(always)]
    pub(super) fn widening_mul(self, other: Self) -> (Self, Self) {
        let (low, high) = self.0.widening_mul_u32s(self.1, other.1);
        (Self(self.0, low), Self(self.0, high))
    }

    /// `then` in the lanes that are 0, and `otherwise` in the others.
    #[inline(always)]
    pub(super) fn if_zero(self, then: Self, otherwise: Self) -> Self {
        self.if_below(self.all(1), then, otherwise)
    }

    /// `then` in the lanes that are below `limit`, and `otherwise` in the others.
    #[inline(always)]
    pub(super) fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        Self(
            self.0,
            self.0.select_u32s(self.0.less_than_u32s(self.1, limit.1), then.1, otherwise.1),
        )
    }
}

impl<S: Simd> Not for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0, self.0.not_u32s(self.1))
    }
}

/// Each wraps around, and takes a vector or one number on its right.
macro_rules! operators {
    ($($name:ident $method:ident $in_lanes:ident,)*) => {$(
        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$in_lanes(self.1, other.1))
            }
        }

        impl<S: Simd> $name<u32> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: u32) -> Self {
                self.$method(self.all(other))
            }
        }
    )*};
}

operators! {
    Add add add_u32s,
    Sub sub sub_u32s,
    Mul mul mul_u32s,
    BitAnd bitand and_u32s,
    BitOr bitor or_u32s,
    Shl shl wrapping_dyn_shl_u32s,
    Shr shr wrapping_dyn_shr_u32s,
}
