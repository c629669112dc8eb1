//! Four lanes in plain Rust, for the compiler to vectorise as it can.

use super::define::vector_type;
use super::vector::{Vector, zip};

#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Register([u32; 4]);

vector_type!(Portable(Register) {
    Add::add(a, b: Self) => zip(a, b, |a: f32, b| a + b),
    Sub::sub(a, b: Self) => zip(a, b, |a: f32, b| a - b),
    Mul::mul(a, b: Self) => zip(a, b, |a: f32, b| a * b),
    Div::div(a, b: Self) => zip(a, b, |a: f32, b| a / b),
    BitAnd::bitand(a, b: Self) => zip(a, b, |a: u32, b| a & b),
    BitOr::bitor(a, b: Self) => zip(a, b, |a: u32, b| a | b),
    BitXor::bitxor(a, b: Self) => zip(a, b, |a: u32, b| a ^ b),
    Shl::shl(a, count: usize) => a.0.0.map(|lane| lane << count),
    Shr::shr(a, count: usize) => a.0.0.map(|lane| lane >> count),
});

impl Vector for Portable {
    type Narrow = Self;
    const PERMUTES: bool = false;

    #[inline(never)]
    fn call<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(bits: u32) -> Self {
        Self(Register([bits; 4]))
    }
}
