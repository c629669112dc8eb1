//! Four lanes on NEON, which every 64-bit ARM CPU has.

use std::arch::aarch64::*;
use std::mem::transmute as cast;

use bytemuck::Pod;

use super::define::{instructions, methods, vector_type};
use super::vector::Vector;

vector_type!(Neon(uint32x4_t) {
    Add::add(a, b: Self) => vaddq_f32(cast(a), cast(b)),
    Sub::sub(a, b: Self) => vsubq_f32(cast(a), cast(b)),
    Mul::mul(a, b: Self) => vmulq_f32(cast(a), cast(b)),
    Div::div(a, b: Self) => vdivq_f32(cast(a), cast(b)),
    BitAnd::bitand(a, b: Self) => vandq_u32(a.0, b.0),
    BitOr::bitor(a, b: Self) => vorrq_u32(a.0, b.0),
    BitXor::bitxor(a, b: Self) => veorq_u32(a.0, b.0),
    Shl::shl(a, count: usize) => vshlq_u32(a.0, vdupq_n_s32(count as i32)),
    Shr::shr(a, count: usize) => vshlq_u32(a.0, vdupq_n_s32(-(count as i32))),
});

impl Vector for Neon {
    type Narrow = Self;

    #[inline(never)]
    fn call<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(bits: u32) -> Self {
        instructions!(vdupq_n_u32(bits))
    }

    methods! {
        mul_add(a, b, c) => vfmaq_f32(cast(c), cast(a), cast(b)),
        clamp(a, limit) => vminq_f32(cast(limit), vmaxq_f32(vnegq_f32(cast(limit)), cast(a))),
        min(a, b) => vminq_u32(a, b),
        max(a, b) => vmaxq_u32(a, b),
        wrapping_add(a, b) => vaddq_u32(a, b),
        wrapping_sub(a, b) => vsubq_u32(a, b),
        to_float(a) => vcvtq_f32_s32(cast(a)),
        add_i8(a, b) => vqaddq_s8(cast(a), cast(b)),
        sub_i8(a, b) => vqsubq_s8(cast(a), cast(b)),
        min_i8(a, b) => vminq_s8(cast(a), cast(b)),
        max_i8(a, b) => vmaxq_s8(cast(a), cast(b)),
        add_i16(a, b) => vqaddq_s16(cast(a), cast(b)),
        sub_i16(a, b) => vqsubq_s16(cast(a), cast(b)),
        wrapping_sub_i16(a, b) => vsubq_s16(cast(a), cast(b)),
        min_i16(a, b) => vminq_s16(cast(a), cast(b)),
        max_i16(a, b) => vmaxq_s16(cast(a), cast(b)),
        less_i16(a, b) => vcltq_s16(cast(a), cast(b)),
        shuffle_bytes(a, indices) => vqtbl1q_u8(cast(a), cast(indices)),
        weave_low_i8(a, b) => vzip1q_u8(cast(a), cast(b)),
        weave_high_i8(a, b) => vzip2q_u8(cast(a), cast(b)),
        byte_sums(a) => vpaddlq_u16(vpaddlq_u8(cast(a))),
        less(a, b) => vcltq_s32(cast(a), cast(b)),
        shl_each(a, counts) => vshlq_u32(a, cast(vminq_u32(counts, vdupq_n_u32(32)))),
        select(sign, set, clear) => vbslq_u32(vcltzq_s32(cast(sign)), set, clear),
        select_i8(sign, set, clear) => vbslq_u8(vcltzq_s8(cast(sign)), cast(set), cast(clear)),
        permute(a, indices) => {
            let lanes = vandq_u32(indices, vdupq_n_u32(3));
            vqtbl1q_u8(cast(a), cast(vmlaq_n_u32(vdupq_n_u32(0x0302_0100), lanes, 0x0404_0404)))
        },
    }

    #[inline(always)]
    fn transpose<'a, T: Pod>(row: impl Fn(usize) -> &'a [T], columns: &mut [Self]) {
        let (a, b) = (Self::load(row(0)).0, Self::load(row(1)).0);
        let (c, d) = (Self::load(row(2)).0, Self::load(row(3)).0);
        let square: [Self; 4] = instructions!({
            let (ac, bd, eg, fh) =
                (vzip1q_u32(a, c), vzip1q_u32(b, d), vzip2q_u32(a, c), vzip2q_u32(b, d));
            [vzip1q_u32(ac, bd), vzip2q_u32(ac, bd), vzip1q_u32(eg, fh), vzip2q_u32(eg, fh)]
        });
        columns.copy_from_slice(&square);
    }

    #[inline(always)]
    fn widen(bytes: &[i8]) -> Self {
        let bytes: Self =
            Self::splat(bytemuck::pod_read_unaligned(bytemuck::cast_slice(&bytes[..4])));
        instructions!(vcvtq_f32_s32(vmovl_s16(vget_low_s16(vmovl_s8(vget_low_s8(cast(bytes)))))))
    }

    #[inline(always)]
    fn narrow([a, b, c, d]: [Self; 4]) -> Self {
        instructions!({
            let low = vqmovn_high_s32(vqmovn_s32(vcvtnq_s32_f32(cast(a))), vcvtnq_s32_f32(cast(b)));
            let high =
                vqmovn_high_s32(vqmovn_s32(vcvtnq_s32_f32(cast(c))), vcvtnq_s32_f32(cast(d)));
            vqmovn_high_s16(vqmovn_s16(low), high)
        })
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        instructions!(vaddvq_u32((self >> 31).shl_each(Self::indices()).0))
    }
}
