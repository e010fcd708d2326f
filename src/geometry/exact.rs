//! Binary numbers of any length: the last resort of every predicate.

use super::Sign;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use std::ops::{Add, Mul, Neg, Sub};

/// `mantissa * 2^exponent`. Sums and products neither round, overflow nor underflow.
#[derive(Clone, Debug, Default)]
pub struct Exact {
    mantissa: IBig,
    exponent: i32,
}

impl From<f64> for Exact {
    fn from(value: f64) -> Self {
        if value == 0.0 {
            return Self::default();
        }
        let bits = value.to_bits();
        let (biased, fraction) = ((bits >> 52 & 0x7ff) as i32, (bits & ((1 << 52) - 1)) as i64);
        let magnitude = if biased == 0 { fraction } else { fraction | 1 << 52 };
        let zeros = magnitude.trailing_zeros();
        let mantissa = if value < 0.0 { -(magnitude >> zeros) } else { magnitude >> zeros };
        Self { mantissa: mantissa.into(), exponent: biased.max(1) - 1075 + zeros as i32 }
    }
}

impl Exact {
    pub fn sign(&self) -> Sign {
        self.mantissa.cmp(&IBig::ZERO).into()
    }

    /// The `f64` nearest to `self / divisor`, ties to even. Equal quotients therefore give equal results.
    pub fn divided_by(&self, divisor: &Self) -> f64 {
        let sign = self.sign() * divisor.sign();
        if sign == Sign::Zero {
            return 0.0;
        }
        let (top, bottom): (UBig, UBig) = ((&self.mantissa).unsigned_abs(), (&divisor.mantissa).unsigned_abs());
        // The quotient gets 62 or 63 bits, and one more at the end that says whether anything was left.
        let shift = 62 + bottom.bit_len() as i32 - top.bit_len() as i32;
        let (top, bottom) = (top << shift.max(0) as usize, bottom << (-shift).max(0) as usize);
        let quotient = &top / &bottom;
        let inexact = &quotient * &bottom != top;
        let bits = u64::try_from(&quotient).unwrap_or(u64::MAX) << 1 | u64::from(inexact);
        let exponent = (self.exponent - divisor.exponent - shift - 1).clamp(-2000, 2000);
        let power = |exponent: i32| f64::from_bits(((exponent + 1023) as u64) << 52);
        // A subnormal has fewer than 53 bits, and must be rounded to those at once.
        let below_least = (-1074 - exponent).min(100);
        let magnitude = if below_least > 11 - bits.leading_zeros() as i32 {
            let odd = u128::from(bits) >> below_least & 1;
            f64::from_bits(((u128::from(bits) + (1 << (below_least - 1)) - 1 + odd) >> below_least) as u64)
        } else {
            bits as f64 * power(exponent / 2) * power(exponent - exponent / 2)
        };
        if sign == Sign::Negative { 0.0 - magnitude } else { magnitude }
    }

    /// Combines the mantissas once they share an exponent.
    fn aligned(&self, other: &Self, combine: fn(&IBig, &IBig) -> IBig) -> Self {
        let gap = self.exponent.abs_diff(other.exponent) as usize;
        if other.mantissa.is_zero() || gap == 0 {
            Self { mantissa: combine(&self.mantissa, &other.mantissa), exponent: self.exponent }
        } else if self.mantissa.is_zero() || self.exponent > other.exponent {
            Self { mantissa: combine(&(&self.mantissa << gap), &other.mantissa), exponent: other.exponent }
        } else {
            Self { mantissa: combine(&self.mantissa, &(&other.mantissa << gap)), exponent: self.exponent }
        }
    }
}

impl Add for &Exact {
    type Output = Exact;

    fn add(self, other: Self) -> Exact {
        self.aligned(other, |a, b| a + b)
    }
}

impl Sub for &Exact {
    type Output = Exact;

    fn sub(self, other: Self) -> Exact {
        self.aligned(other, |a, b| a - b)
    }
}

impl Mul for &Exact {
    type Output = Exact;

    fn mul(self, other: Self) -> Exact {
        Exact { mantissa: &self.mantissa * &other.mantissa, exponent: self.exponent + other.exponent }
    }
}

impl Neg for &Exact {
    type Output = Exact;

    fn neg(self) -> Exact {
        Exact { mantissa: -&self.mantissa, exponent: self.exponent }
    }
}
