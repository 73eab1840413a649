//! SIMD lanes, chosen at run time.
//!
//! A kernel is written once over [`Real`] or [`Column`], marked `#[inline(always)]` all the way
//! down, and entered through [`with_simd!`] or [`with_simd_columns!`]. It must hold no closure: one that
//! is not inlined is compiled without the instruction set. Build arrays with [`each!`] instead.
#![allow(unsafe_code)]

pub mod column;
mod dual;
pub mod powers;
pub mod real;
mod row;
mod storage;
mod transpose;
mod vector;

use std::mem::MaybeUninit;

pub use self::column::{Column, Node};
pub use self::dual::{Dual, Number};
pub use self::real::Scalar;
pub use self::row::{Reader, RowView, RowViewMut, Writer, prefetch};
pub use self::storage::Real;
pub use self::transpose::{by_lane, from_lanes};
pub use self::vector::SimdVector;
use super::error::{Error, Result};

/// The lanes of the widest [`Real`]. Rows are padded to a multiple of it.
pub const WIDEST: usize = 8;

/// Whether kernels are compiled for dual numbers too, which about doubles the time of a build. No
/// solver takes exact products yet, so only the tests pay for them.
pub const HAS_DUAL_KERNELS: bool = cfg!(test);

/// An instruction set, with the proof that this processor has it.
#[derive(Clone, Copy, Debug)]
pub enum Simd {
    Plain,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
}

impl Simd {
    /// What this processor can run, narrowest first.
    pub fn available() -> Vec<Self> {
        let mut levels = vec![Self::Plain];
        #[cfg(target_arch = "x86_64")]
        {
            levels.extend(pulp::x86::V3::try_new().map(Self::Avx2));
            levels.extend(pulp::x86::V4::try_new().map(Self::Avx512));
        }
        #[cfg(target_arch = "aarch64")]
        levels.extend(pulp::aarch64::Neon::try_new().map(Self::Neon));
        levels
    }

    /// The level that `FULMAR_SIMD` names, or else the widest.
    pub fn detect() -> Result<Self> {
        let levels = Self::available();
        let Ok(wanted) = std::env::var("FULMAR_SIMD") else {
            return Ok(levels[levels.len() - 1]);
        };
        let found = levels.iter().find(|level| level.name().eq_ignore_ascii_case(wanted.trim()));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = levels.iter().map(|level| level.name()).collect();
            Error::Input(format!(
                "FULMAR_SIMD is `{wanted}`, but this processor offers {}. Choose one, or unset it.",
                names.join(", ")
            ))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
        }
    }
}

/// Evaluates `$body` with the instruction set of `$proof` enabled and `$name` standing for `$lanes`.
#[allow(unused_macros, reason = "some processors have only the plain level")]
macro_rules! enabled {
    ($proof:expr, $name:ident = $lanes:ty, $body:expr) => {
        $proof.vectorize($crate::base::simd::once(
            #[inline(always)]
            || {
                type $name = $lanes;
                $body
            },
        ))
    };
}

/// `with_simd!(simd, V => kernel::<V>(..))` runs a kernel with `V` as the [`Real`] of `simd`.
macro_rules! with_simd {
    ($simd:expr, $name:ident => $body:expr) => {{
        #[allow(unused_imports, reason = "a kernel may need either trait's methods")]
        use $crate::base::simd::{Real as _, Scalar as _, Simd, enabled, real::Pack};
        match $simd {
            Simd::Plain => {
                type $name = f64;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2(proof) => enabled!(proof, $name = Pack<pulp::x86::V3, 2>, $body),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512(proof) => enabled!(proof, $name = Pack<pulp::x86::V4, 1>, $body),
            #[cfg(target_arch = "aarch64")]
            Simd::Neon(proof) => enabled!(proof, $name = Pack<pulp::aarch64::Neon, 2>, $body),
        }
    }};
}

/// As [`with_simd!`], but on dual numbers if `$output`, a field or a row, has derivatives. They are
/// compiled for one instruction set only, which halves what they add to the build.
macro_rules! with_simd_or_dual {
    ($simd:expr, $output:expr, $name:ident => $body:expr) => {{
        #[allow(unused_imports, reason = "a kernel may need either trait's methods")]
        use $crate::base::simd::{Dual, Real as _, Scalar as _, enabled, real::Pack};
        if $crate::base::simd::HAS_DUAL_KERNELS && $output.is_dual() {
            match () {
                #[cfg(target_arch = "x86_64")]
                () => enabled!(
                    pulp::x86::V3::try_new().expect("exact derivatives need AVX2"),
                    $name = Dual<Pack<pulp::x86::V3, 1>>,
                    $body
                ),
                #[cfg(not(target_arch = "x86_64"))]
                () => {
                    type $name = Dual<f64>;
                    $body
                }
            }
        } else {
            $crate::base::simd::with_simd!($simd, $name => $body)
        }
    }};
}

/// `with_number!(field, T => ..)` evaluates the rest with `T` as the [`Number`] that a field holds.
macro_rules! with_number {
    ($field:expr, $name:ident => $body:expr) => {
        if $crate::base::simd::HAS_DUAL_KERNELS && $field.is_dual() {
            type $name = $crate::base::simd::Dual<f64>;
            $body
        } else {
            type $name = f64;
            $body
        }
    };
}

/// `with_simd_columns!(simd, C => kernel::<C>(..))` runs a kernel with `C` as the [`Column`] of `simd`.
macro_rules! with_simd_columns {
    ($simd:expr, $name:ident => $body:expr) => {{
        use $crate::base::simd::{Simd, column::Registers, enabled};
        match $simd {
            Simd::Plain => {
                type $name = Registers<pulp::Scalar, 8>;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2(proof) => enabled!(proof, $name = Registers<pulp::x86::V3, 1>, $body),
            // A column fills half of an AVX-512 register, so the narrower ones serve.
            #[cfg(target_arch = "x86_64")]
            Simd::Avx512(proof) => enabled!(*proof, $name = Registers<pulp::x86::V3, 1>, $body),
            #[cfg(target_arch = "aarch64")]
            Simd::Neon(proof) => enabled!(proof, $name = Registers<pulp::aarch64::Neon, 2>, $body),
        }
    }};
}

/// `each!(c in D => a[c] + b[c])` is `array::from_fn` without the closure.
macro_rules! each {
    ($index:ident in $count:expr => $value:expr) => {{
        let mut array = $crate::base::simd::Filling::<_, { $count }>::new();
        for $index in 0..$count {
            array.push($value);
        }
        array.finish()
    }};
}

pub(crate) use {each, enabled, with_number, with_simd, with_simd_columns, with_simd_or_dual};

/// An array that [`each!`] is filling.
pub struct Filling<T: Copy, const N: usize>([MaybeUninit<T>; N], usize);

impl<T: Copy, const N: usize> Filling<T, N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self([MaybeUninit::uninit(); N], 0)
    }

    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.0[self.1].write(value);
        self.1 += 1;
    }

    #[inline(always)]
    pub fn finish(self) -> [T; N] {
        assert!(self.1 == N);
        // SAFETY: every item has been written.
        unsafe { std::mem::transmute_copy(&self.0) }
    }
}

/// The token that stands for an instruction set.
#[inline(always)]
fn token<S: pulp::Simd>() -> S {
    const { assert!(size_of::<S>() == 0) };
    // SAFETY: the token has no bytes, and only `with_simd!` and `with_simd_columns!` name the lane types
    // that come here, each in the arm that holds the proof for `S`.
    unsafe { std::mem::zeroed() }
}

/// Makes a closure `FnOnce` and no more. Any other kind is called through a shim that may not be
/// inlined, and then loses the instruction set.
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}
