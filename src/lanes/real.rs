//! Double-precision numbers, one or several at a time.

use std::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::{Pod, Zeroable};

use super::token;

/// What a formula needs of a number. Plain `f64` is the one-lane case.
pub trait Real:
    Pod
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    const LANES: usize = size_of::<Self>() / size_of::<f64>();

    fn splat(value: f64) -> Self;
    /// `self * factor + addend`, fused where the processor can.
    fn fma(self, factor: Self, addend: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// In each lane, `then` where `self < limit`, and `otherwise` elsewhere.
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self;
    fn at_least(self, floor: Self) -> Self;
    fn at_most(self, ceiling: Self) -> Self;

    #[inline(always)]
    fn zero() -> Self {
        Self::zeroed()
    }

    #[inline(always)]
    fn recip(self) -> Self {
        Self::splat(1.0) / self
    }

    #[inline(always)]
    fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    fn cubed(self) -> Self {
        self * self * self
    }

    #[inline(always)]
    fn dot<const D: usize>(a: [Self; D], b: [Self; D]) -> Self {
        let mut sum = a[0] * b[0];
        for c in 1..D {
            sum = a[c].fma(b[c], sum);
        }
        sum
    }
}

impl Real for f64 {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn fma(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        if self < limit { then } else { otherwise }
    }

    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        if self > floor { self } else { floor }
    }

    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        if self < ceiling { self } else { ceiling }
    }
}

/// A register of the instruction set `S`. Name it only in `on_lanes!`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Pack<S: pulp::Simd>(S::f64s);

// SAFETY: a transparent wrapper of a `Pod` type.
unsafe impl<S: pulp::Simd> Zeroable for Pack<S> {}
// SAFETY: as above.
unsafe impl<S: pulp::Simd> Pod for Pack<S> {}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: pulp::Simd> $name for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(token::<S>().$instruction(self.0, other.0))
            }
        }

        impl<S: pulp::Simd> $name<f64> for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(other))
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: pulp::Simd> Neg for Pack<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(token::<S>().neg_f64s(self.0))
    }
}

impl<S: pulp::Simd> Real for Pack<S> {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(token::<S>().splat_f64s(value))
    }

    #[inline(always)]
    fn fma(self, factor: Self, addend: Self) -> Self {
        Self(token::<S>().mul_add_e_f64s(self.0, factor.0, addend.0))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(token::<S>().sqrt_f64s(self.0))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(token::<S>().abs_f64s(self.0))
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        let simd = token::<S>();
        Self(simd.select_f64s(simd.less_than_f64s(self.0, limit.0), then.0, otherwise.0))
    }

    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        Self(token::<S>().max_f64s(self.0, floor.0))
    }

    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        Self(token::<S>().min_f64s(self.0, ceiling.0))
    }
}
