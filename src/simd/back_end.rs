//! Choosing an instruction set at run time.

use std::ffi::CStr;
use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use crate::{Error, Result};

/// An instruction set that this CPU has.
///
/// All back ends give the same codewords. Their decoders differ only in rounding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BackEnd(InstructionSet);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Sse4,
    #[cfg(target_arch = "aarch64")]
    Neon,
    Portable,
}

impl InstructionSet {
    const fn name(self) -> &'static CStr {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => c"avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => c"avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Sse4 => c"sse4",
            #[cfg(target_arch = "aarch64")]
            Self::Neon => c"neon",
            Self::Portable => c"portable",
        }
    }

    /// The kernels are most of the build, so a contributor may compile them for one back end:
    /// `POLARFEC_BUILD_ONLY=avx2 cargo test`.
    pub(crate) const fn is_built(self) -> bool {
        match option_env!("POLARFEC_BUILD_ONLY") {
            Some(only) => only.as_bytes().eq_ignore_ascii_case(self.name().to_bytes()),
            None => true,
        }
    }
}

impl BackEnd {
    /// The names of all back ends, for whichever CPU.
    pub const NAMES: &[&str] = &["avx512", "avx2", "sse4", "neon", "portable"];

    /// The back ends that can run here, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        super::avx2::prepare();
        let sets = [
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx512, super::avx512::is_available()),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx2, super::avx2::is_available()),
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Sse4, super::sse4::is_available()),
            #[cfg(target_arch = "aarch64")]
            (InstructionSet::Neon, true),
            (InstructionSet::Portable, true),
        ];
        sets.into_iter().filter(|&(set, runs)| runs && set.is_built()).map(|(set, _)| Self(set))
    }

    /// The back end that encoders and decoders use unless told otherwise: the one that the
    /// environment variable `POLARFEC_SIMD` names, else the fastest. The variable is read once.
    ///
    /// # Errors
    ///
    /// If the variable names no back end that can run here.
    pub fn chosen() -> Result<Self> {
        static CHOSEN: OnceLock<Result<BackEnd>> = OnceLock::new();
        let choose = || match std::env::var_os("POLARFEC_SIMD").filter(|name| !name.is_empty()) {
            Some(name) => Self::named("POLARFEC_SIMD", &name.to_string_lossy()),
            None => Self::available().next().ok_or_else(|| {
                Error::invalid("POLARFEC_BUILD_ONLY", "left no back end that this CPU runs")
            }),
        };
        CHOSEN.get_or_init(choose).clone()
    }

    /// One of [`NAMES`](Self::NAMES).
    pub fn name(self) -> &'static str {
        self.c_name().to_str().unwrap_or_default()
    }

    pub(crate) fn c_name(self) -> &'static CStr {
        self.0.name()
    }

    fn named(parameter: &'static str, name: &str) -> Result<Self> {
        Self::available().find(|set| set.name().eq_ignore_ascii_case(name.trim())).ok_or_else(
            || {
                let names = Self::available().map(Self::name).collect::<Vec<_>>().join(", ");
                Error::invalid(parameter, format!("is {name:?}, but this CPU runs only: {names}"))
            },
        )
    }

    /// The back end for a list of `size`. On AVX-512 a list of 8 would leave half of the lanes idle,
    /// and take longer than on AVX2. A CPU that has the one has the other.
    pub(crate) fn for_list(self, size: usize) -> Self {
        match (self.0, size) {
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx512, ..=8) if InstructionSet::Avx2.is_built() => {
                Self(InstructionSet::Avx2)
            }
            _ => self,
        }
    }

    #[inline(always)]
    pub(crate) fn instruction_set(self) -> InstructionSet {
        self.0
    }
}

impl FromStr for BackEnd {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::named("back end", name)
    }
}

impl fmt::Display for BackEnd {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// `vectorized!(back_end, |V| body)` evaluates `body` with `V` as that back end's vector type.
///
/// No other code may name a vector type: that is what makes their safe methods sound.
macro_rules! vectorized {
    ($back_end:expr, |$V:ident| $body:expr) => {{
        use $crate::simd::{InstructionSet as Set, types};
        match $back_end.instruction_set() {
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => $crate::simd::vectorized!(@on Avx512, $V, $body),
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => $crate::simd::vectorized!(@on Avx2, $V, $body),
            #[cfg(target_arch = "x86_64")]
            Set::Sse4 => $crate::simd::vectorized!(@on Sse4, $V, $body),
            #[cfg(target_arch = "aarch64")]
            Set::Neon => $crate::simd::vectorized!(@on Neon, $V, $body),
            Set::Portable => $crate::simd::vectorized!(@on Portable, $V, $body),
        }
    }};
    (@on $name:ident, $V:ident, $body:expr) => {
        if const { Set::$name.is_built() } {
            type $V = types::$name;
            $crate::simd::compiled!($V, $body)
        } else {
            unreachable!("a back end that is not built is not available")
        }
    };
}

/// `compiled!(V, body)` evaluates `body` as a function of its own, for the instructions of `V`.
/// With `move` before the body, it takes what it uses by value, which is quicker to reach.
macro_rules! compiled {
    ($V:ty, move $body:expr) => {
        <$V as $crate::simd::Vector>::call(
            #[inline(always)]
            move || $body,
        )
    };
    ($V:ty, $body:expr) => {
        <$V as $crate::simd::Vector>::call(
            #[inline(always)]
            || $body,
        )
    };
}

/// `unrolled!(for i in 0..count, body)` is that loop, written out. `count` is a constant up to 8.
macro_rules! unrolled {
    (for $i:ident in 0..$count:expr, $body:expr) => {
        $crate::simd::unrolled!(@each [0 1 2 3 4 5 6 7] $i, $count, $body)
    };
    (@each [$($index:literal)*] $i:ident, $count:expr, $body:expr) => {{
        $(if const { $index < $count } {
            let $i: usize = $index;
            $body;
        })*
    }};
}

/// `array!([V; LEN], |i| vector)` is `std::array::from_fn` for vectors. A closure that the standard library
/// calls loses the CPU's features whenever that call is not inlined, and its intrinsics become calls.
macro_rules! array {
    ([$V:ty; $len:expr], |$i:ident| $vector:expr) => {{
        let mut array = [<$V as bytemuck::Zeroable>::zeroed(); $len];
        for ($i, slot) in array.iter_mut().enumerate() {
            *slot = $vector;
        }
        array
    }};
}

pub(crate) use {array, compiled, unrolled, vectorized};
