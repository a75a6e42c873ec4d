//! Whole-batch arithmetic. No other module knows about vector instructions.
//!
//! [`Lanes`] is a plain array whose operations the compiler turns into vector code inside [`vectorized`].
//! Only correctly rounded operations are used, so every instruction set gives the same bits.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// The size of a batch: one AVX-512 register, two of AVX2, or four of NEON.
pub const WIDTH: usize = 16;

/// Runs `work` compiled for the widest instructions that this processor has.
///
/// Only code that is inlined gains, so mark the closure and all it calls `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// `N` numbers worked on at once. With `N` = 1 the same code is scalar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lanes<const N: usize = WIDTH>(pub [f32; N]);

impl<const N: usize> From<f32> for Lanes<N> {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self([value; N])
    }
}

impl<const N: usize> Default for Lanes<N> {
    #[inline(always)]
    fn default() -> Self {
        Self([0.0; N])
    }
}

impl<const N: usize> Lanes<N> {
    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f32) -> Self {
        let mut lanes = Self::default();
        for (lane, slot) in lanes.0.iter_mut().enumerate() {
            *slot = value(lane);
        }
        lanes
    }

    #[inline(always)]
    fn zip(self, other: impl Into<Self>, combine: impl Fn(f32, f32) -> f32) -> Self {
        let other = other.into();
        Self::from_fn(
            #[inline(always)]
            |lane| combine(self.0[lane], other.0[lane]),
        )
    }

    /// Unlike `f32::min`, this is one instruction; it gives `other` for a NaN.
    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        self.max(low).min(high)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.zip(0.0, |a, _| a.abs())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.zip(0.0, |a, _| a.sqrt())
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn hypot(self, other: Self) -> Self {
        (self.squared() + other.squared()).sqrt()
    }

    /// 1 where less than `other`, else 0.
    #[inline(always)]
    pub fn below(self, other: impl Into<Self>) -> Self {
        self.zip(other, |a, b| if a < b { 1.0 } else { 0.0 })
    }

    /// `self` with the sign of `other`.
    #[inline(always)]
    pub fn copysign(self, other: Self) -> Self {
        self.zip(other, f32::copysign)
    }

    /// The arc cosine within 1e-4 rad (Abramowitz and Stegun 1964, 4.4.45).
    #[inline(always)]
    pub fn acos(self) -> Self {
        use std::f32::consts::FRAC_PI_2;
        let x = self.abs().min(1.0);
        let acute =
            (-x + 1.0).sqrt() * (((x * -0.018_729_3 + 0.074_261) * x - 0.212_114_4) * x + 1.570_728_8);
        (-acute + FRAC_PI_2).copysign(-self) + FRAC_PI_2
    }

    /// The nearest whole numbers to values from 0 to 2²², as floats and as integers.
    #[inline(always)]
    pub fn round(self) -> (Self, [u32; N]) {
        // Adding 2²³ pushes the fraction out of the mantissa. Unlike `as`, that vectorises.
        const SHIFT: f32 = 8_388_608.0;
        let (shifted, mut whole) = (self + SHIFT, [0; N]);
        for (slot, value) in whole.iter_mut().zip(shifted.0) {
            *slot = value.to_bits() & 0x7f_ffff;
        }
        (shifted - SHIFT, whole)
    }

    /// Whether any lane is less than `bound`.
    #[inline(always)]
    pub fn any_below(self, bound: f32) -> bool {
        let mut any = false;
        for value in self.0 {
            any |= value < bound;
        }
        any
    }

    #[inline(always)]
    pub fn least(mut self) -> f32 {
        // Halving keeps the comparisons independent, so they vectorise.
        let mut count = N;
        while count > 1 {
            for lane in 0..count / 2 {
                let (a, b) = (self.0[lane], self.0[count - 1 - lane]);
                self.0[lane] = if a < b { a } else { b };
            }
            count = count.div_ceil(2);
        }
        self.0[0]
    }

    /// The first lane with the least value, and that value.
    #[inline(always)]
    pub fn argmin(self) -> (usize, f32) {
        let mut least = (0, f32::INFINITY);
        for (lane, value) in self.0.into_iter().enumerate() {
            if value < least.1 {
                least = (lane, value);
            }
        }
        least
    }
}

macro_rules! operator {
    ($Trait:ident, $method:ident) => {
        impl<const N: usize, T: Into<Self>> $Trait<T> for Lanes<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.zip(other, f32::$method)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<const N: usize, T: Into<Self>> AddAssign<T> for Lanes<N> {
    #[inline(always)]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl<const N: usize> Neg for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.zip(0.0, |a, _| -a)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn acos_and_round_agree_with_the_standard_library() {
        let x = Lanes::<201>::from_fn(|lane| lane as f32 / 100.0 - 1.0);
        let (angles, (_, whole)) = vectorized(|| (x.acos(), (x.abs() * 33.3).round()));
        for (lane, whole) in whole.into_iter().enumerate() {
            assert!((angles.0[lane] - x.0[lane].acos()).abs() < 1e-4);
            assert_eq!(whole, (x.0[lane].abs() * 33.3).round_ties_even() as u32);
        }
    }
}
