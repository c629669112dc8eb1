//! The operations that the kernels are written in.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Shl, Shr, Sub};

use bytemuck::{Pod, bytes_of, bytes_of_mut, cast_slice, cast_slice_mut};

/// The sign bit of a lane.
pub(crate) const SIGN: u32 = 1 << 31;
/// Those of its four bytes.
pub(crate) const BYTE_SIGNS: u32 = 0x8080_8080;

/// The indices of the ones in each byte.
static ONES: [[u32; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0);
    while byte < 256 {
        let (mut rest, mut at) = (byte, 0);
        while rest != 0 {
            table[byte][at] = rest.trailing_zeros();
            (rest, at) = (rest & (rest - 1), at + 1);
        }
        byte += 1;
    }
    table
};

/// The bits of each nibble, at the signs.
static NIBBLES: [[u32; 4]; 16] = {
    let (mut table, mut bits) = ([[0; 4]; 16], 0);
    while bits < 16 {
        table[bits as usize] = [bits << 31, bits << 30, bits << 29, bits << 28];
        bits += 1;
    }
    table
};

/// A register of 32-bit lanes. The operation decides whether they are floats, integers or bytes:
/// `+ - * /` are those of `f32`, and `& | ^ << >>` those of `u32`.
///
/// Each default method is both the definition of its operation and the plain Rust of `portable.rs`.
/// The other back ends override what their instructions do faster.
pub(crate) trait Vector:
    Pod
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    /// The type of at most eight lanes that the same CPU has. It is quicker for work that waits on
    /// shuffles, or would leave lanes idle.
    type Narrow: Vector;
    /// 4, 8 or 16.
    const LANES: usize = size_of::<Self>() / 4;
    /// Whether one instruction permutes the lanes. Otherwise [`gather`](Self::gather) is as quick.
    const PERMUTES: bool = true;
    /// Whether [`shl_each`](Self::shl_each) has an instruction. Only vectors of four may lack it.
    const SHIFTS_EACH: bool = true;
    /// Whether [`sum_of_products`](Self::sum_of_products) has an instruction.
    const MULTIPLIES_BITS: bool = false;

    /// Runs `kernel` as a function of its own, compiled for this back end's instructions.
    /// Whatever touches a vector must be inlined into one.
    fn call<R>(kernel: impl FnOnce() -> R) -> R;

    /// Needs no instructions, so the compiler can work it out once, and not at each use.
    #[inline]
    fn from_fn(lane: impl Fn(usize) -> u32) -> Self {
        let mut lanes = [0; 16];
        for (index, value) in lanes[..Self::LANES].iter_mut().enumerate() {
            *value = lane(index);
        }
        Self::load(&lanes)
    }

    #[inline]
    fn lane(self, index: usize) -> u32 {
        cast_slice(&[self])[index]
    }

    /// Reads the start of `source`, which needs no alignment.
    #[inline(always)]
    fn load<T: Pod>(source: &[T]) -> Self {
        assert!(size_of_val(source) >= size_of::<Self>());
        // SAFETY: in bounds, and both types are plain bytes. A safe cast does the same, but it is
        // inlined so often that it doubles the time to compile.
        unsafe { source.as_ptr().cast::<Self>().read_unaligned() }
    }

    fn splat(bits: u32) -> Self;

    #[inline(always)]
    fn float(value: f32) -> Self {
        Self::splat(value.to_bits())
    }

    /// 0, 1, 2, …
    #[inline(always)]
    fn indices() -> Self {
        // As a constant, not a load: only then do fixed permutes become the quicker shuffles.
        const INDICES: [u32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        // SAFETY: no vector has more lanes, and any bits are valid.
        const { unsafe { std::mem::transmute_copy(&INDICES) } }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self & Self::splat(!SIGN)
    }

    #[inline(always)]
    fn sign(self) -> Self {
        self & Self::splat(SIGN)
    }

    /// `self * factor + term`, fused where the CPU can.
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }

    /// The smaller of the two absolute values.
    #[inline(always)]
    fn min_abs(self, other: Self) -> Self {
        self.abs().min(other.abs())
    }

    /// The nearest float from `-limit` to `limit`. A NaN stays one.
    #[inline(always)]
    fn clamp(self, limit: Self) -> Self {
        zip(self, limit, |a: f32, limit| if a.abs() > limit { limit.copysign(a) } else { a })
    }

    /// Unsigned, which also orders floats that are not negative.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        zip(self, other, u32::min)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        zip(self, other, u32::max)
    }

    #[inline(always)]
    fn wrapping_add(self, other: Self) -> Self {
        zip(self, other, u32::wrapping_add)
    }

    #[inline(always)]
    fn wrapping_sub(self, other: Self) -> Self {
        zip(self, other, u32::wrapping_sub)
    }

    /// Signed integers as the nearest floats.
    #[inline(always)]
    fn to_float(self) -> Self {
        zip(self, self, |a: u32, _| (a as i32 as f32).to_bits())
    }

    /// All ones where `self` is the smaller signed integer, else zero.
    #[inline(always)]
    fn less(self, other: Self) -> Self {
        zip(self, other, |a: i32, b| -i32::from(a < b))
    }

    /// A count of 32 or more gives zero.
    #[inline(always)]
    fn shl_each(self, counts: Self) -> Self {
        zip(self, counts, |a: u32, count| a.unbounded_shl(count))
    }

    /// The same value in a register, about which the compiler may know nothing more.
    #[inline(always)]
    fn loaded(self) -> Self {
        self
    }

    /// Chooses by the sign bit of each lane.
    #[inline(always)]
    fn select(self, if_set: Self, if_clear: Self) -> Self {
        if_clear ^ ((if_set ^ if_clear) & self.less(Self::zeroed()))
    }

    /// Each lane takes the one of `pair` that its lowest bit names.
    #[inline(always)]
    fn choose(self, pair: &[u32; 2]) -> Self {
        (self << 31).select(Self::splat(pair[1]), Self::splat(pair[0]))
    }

    /// The sign bits, lane 0 lowest.
    #[inline]
    fn signs(self) -> u32 {
        (0..Self::LANES).fold(0, |signs, index| signs | (self.lane(index) >> 31) << index)
    }

    /// The sign bits of four vectors, one after the other.
    #[inline(always)]
    fn signs_of_four([a, b, c, d]: [Self; 4]) -> u64 {
        let (low, high) =
            (a.signs() | b.signs() << Self::LANES, c.signs() | d.signs() << Self::LANES);
        u64::from(low) | u64::from(high) << (2 * Self::LANES)
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        (self | Self::zeroed().wrapping_sub(self)).signs() == 0
    }

    /// Lane `i` takes lane `indices[i] % LANES`.
    #[inline]
    fn permute(self, indices: Self) -> Self {
        Self::from_fn(|index| self.lane(indices.lane(index) as usize % Self::LANES))
    }

    /// Like `permute`, from the lanes of `self` followed by those of `high`.
    #[inline(always)]
    fn permute_pair(self, high: Self, indices: Self) -> Self {
        let is_high = indices << (31 - Self::LANES.ilog2() as usize);
        is_high.select(high.permute(indices), self.permute(indices))
    }

    /// Each lane followed by that of `other`.
    #[inline(always)]
    fn weave(self, other: Self) -> [Self; 2] {
        let early = Self::from_fn(|lane| (lane / 2 + lane % 2 * Self::LANES) as u32);
        let late = early | Self::splat(Self::LANES as u32 / 2);
        [self.permute_pair(other, early), self.permute_pair(other, late)]
    }

    /// Starts with the lanes whose bit is set in `set`. The others hold anything.
    #[inline(always)]
    fn compress(self, set: u32) -> Self {
        self.permute(Self::load(&ONES[set as usize % ONES.len()]))
    }

    /// Lane `i` takes lane `indices[i]` of `table`, or its last if there is none such.
    #[inline]
    fn gather(table: &[Self], indices: Self) -> Self {
        let lanes: &[u32] = cast_slice(table);
        Self::from_fn(|lane| lanes[(indices.lane(lane) as usize).min(lanes.len() - 1)])
    }

    /// Fills `columns` with the transpose of the square whose rows start these slices.
    #[inline(always)]
    fn transpose<'a, T: Pod>(row: impl Fn(usize) -> &'a [T], columns: &mut [Self]) {
        let square = super::transposed(
            #[inline(always)]
            |index| Self::load(row(index)),
        );
        columns.copy_from_slice(&square[..Self::LANES]);
    }

    /// Lane `i` takes lane `i ^ distance`.
    #[inline(always)]
    fn swap(self, distance: usize) -> Self {
        self.permute(Self::indices() ^ Self::splat(distance as u32))
    }

    /// Joins lanes that are `from`, `2 * from`, … apart, short of `to`. Each gets the whole result.
    #[inline(always)]
    fn fold(mut self, from: usize, to: usize, join: impl Fn(Self, Self) -> Self) -> Self {
        super::unrolled!(for bit in 0..Self::LANES.ilog2(), {
            if from <= 1 << bit && 1 << bit < to {
                self = join(self, self.swap(1 << bit));
            }
        });
        self
    }

    /// The sum of the floats.
    #[inline(always)]
    fn sum(self) -> f32 {
        f32::from_bits(self.fold(1, Self::LANES, Self::add).lane(0))
    }

    #[inline(always)]
    fn add_i8(self, other: Self) -> Self {
        zip_bytes(self, other, i8::saturating_add)
    }

    #[inline(always)]
    fn sub_i8(self, other: Self) -> Self {
        zip_bytes(self, other, i8::saturating_sub)
    }

    #[inline(always)]
    fn min_i8(self, other: Self) -> Self {
        zip_bytes(self, other, i8::min)
    }

    #[inline(always)]
    fn max_i8(self, other: Self) -> Self {
        zip_bytes(self, other, i8::max)
    }

    /// Chooses by the sign bit of each byte.
    #[inline(always)]
    fn select_i8(self, if_set: Self, if_clear: Self) -> Self {
        if_clear ^ zip_bytes(if_set ^ if_clear, self, |change: i8, sign| change & (sign >> 7))
    }

    /// Saturating, on two signed integers in each lane.
    #[inline(always)]
    fn add_i16(self, other: Self) -> Self {
        zip(self, other, i16::saturating_add)
    }

    #[inline(always)]
    fn sub_i16(self, other: Self) -> Self {
        zip(self, other, i16::saturating_sub)
    }

    #[inline(always)]
    fn wrapping_sub_i16(self, other: Self) -> Self {
        zip(self, other, i16::wrapping_sub)
    }

    #[inline(always)]
    fn min_i16(self, other: Self) -> Self {
        zip(self, other, i16::min)
    }

    #[inline(always)]
    fn max_i16(self, other: Self) -> Self {
        zip(self, other, i16::max)
    }

    #[inline(always)]
    fn less_i16(self, other: Self) -> Self {
        zip(self, other, |a: i16, b| -i16::from(a < b))
    }

    /// Of every 16 bytes, byte `i` takes byte `indices[i]`, which is below 16.
    #[inline(always)]
    fn shuffle_bytes(self, indices: Self) -> Self {
        zip_bytes(self, indices, |bytes: [u8; 16], indices| {
            indices.map(|index| bytes[usize::from(index) % 16])
        })
    }

    /// Of every 16 bytes the first 8, each followed by that of `other`.
    #[inline(always)]
    fn weave_low_i8(self, other: Self) -> Self {
        weave(self, other, 0)
    }

    /// The same for the last 8.
    #[inline(always)]
    fn weave_high_i8(self, other: Self) -> Self {
        weave(self, other, 8)
    }

    /// The first `LANES` bytes as floats.
    #[inline(always)]
    fn widen(bytes: &[i8]) -> Self {
        Self::from_fn(|lane| f32::from(bytes[lane]).to_bits())
    }

    /// The floats of four vectors as bytes: the nearest, or the even one of two, with saturation. No
    /// magnitude may pass 2^15.
    #[inline(always)]
    fn narrow(floats: [Self; 4]) -> Self {
        let mut bytes = [0; 64];
        for (byte, &float) in bytes.iter_mut().zip(cast_slice::<_, f32>(&floats)) {
            // Adding this rounds to a whole number, which ends up in the low bits.
            *byte = (float.clamp(-128.0, 127.0) + (3 << 22) as f32).to_bits() as u8;
        }
        Self::load(&bytes)
    }

    /// Lanes that add up to the sum of the unsigned bytes.
    #[inline(always)]
    fn byte_sums(self) -> Self {
        let pairs =
            (self & Self::splat(0x00ff_00ff)).wrapping_add(self >> 8 & Self::splat(0x00ff_00ff));
        (pairs & Self::splat(0xffff)).wrapping_add(pairs >> 16)
    }

    /// The lowest bit of each byte, the first byte's lowest.
    #[inline(always)]
    fn pack_bits(bytes: &[u8; 64]) -> u64 {
        bytes.as_chunks().0.iter().rev().fold(0, |word, &eight| {
            let bits = u64::from_le_bytes(eight) & 0x0101_0101_0101_0101;
            word << 8 | bits.wrapping_mul(0x0102_0408_1020_4080) >> 56
        })
    }

    /// The inverse of `pack_bits`.
    #[inline(always)]
    fn unpack_bits(word: u64, bytes: &mut [u8; 64]) {
        for (eight, bits) in bytes.as_chunks_mut().0.iter_mut().zip(word.to_le_bytes()) {
            let spread = (u64::from(bits) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
            *eight = ((spread + 0x7f7f_7f7f_7f7f_7f7f) >> 7 & 0x0101_0101_0101_0101).to_le_bytes();
        }
    }

    /// The bits of `word` under `mask`, moved together at the low end.
    #[inline(always)]
    fn extract_bits(word: u64, mask: u64) -> u64 {
        extract_by_runs(word, mask)
    }

    /// The xor of the products of pairs of words, as polynomials over GF(2).
    #[inline(always)]
    fn sum_of_products(a: &[u64], b: &[u64]) -> u128 {
        let terms =
            |(&a, &b): (&u64, &u64)| (0..64).map(move |bit| u128::from(a * (b >> bit & 1)) << bit);
        a.iter().zip(b).flat_map(terms).fold(0, |sum, term| sum ^ term)
    }

    /// The inverse of `extract_bits`.
    #[inline(always)]
    fn deposit_bits(word: u64, mask: u64) -> u64 {
        deposit_by_runs(word, mask)
    }
}

/// The bits of `word` from `index * LANES` on, one at the sign of each lane.
#[inline(always)]
pub(crate) fn spread<V: Vector>(word: u32, index: usize) -> V {
    if const { !V::SHIFTS_EACH } {
        return V::load(&NIBBLES[(word >> (4 * index)) as usize % 16]);
    }
    let counts = V::splat((31 - index * V::LANES) as u32).wrapping_sub(V::indices());
    // The mask tells the compiler that no count is too large.
    V::splat(word).shl_each(counts & V::splat(31))
}

/// Applies `operation` to the elements of two vectors, seen as arrays of `T`.
#[inline]
pub(super) fn zip<V: Pod, T: Pod>(mut a: V, b: V, operation: impl Fn(T, T) -> T) -> V {
    let others: &[T] = cast_slice(bytes_of(&b));
    for (a, &b) in cast_slice_mut(bytes_of_mut(&mut a)).iter_mut().zip(others) {
        *a = operation(*a, b);
    }
    a
}

/// Sixteen operations at each use are slow to compile. That is not worth it where every CPU has a
/// faster back end.
#[cfg_attr(target_arch = "aarch64", inline(never))]
fn zip_bytes<V: Pod, T: Pod>(a: V, b: V, operation: impl Fn(T, T) -> T) -> V {
    zip(a, b, operation)
}

#[inline(always)]
fn weave<V: Pod>(a: V, b: V, first: usize) -> V {
    zip_bytes(a, b, |a: [u8; 16], b| std::array::from_fn(|at| [a, b][at % 2][first + at / 2]))
}

/// The last index into the lanes of `table` that a gather instruction takes as positive.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn last_lane<V: Vector>(table: &[V]) -> u32 {
    assert!(!table.is_empty());
    (table.len() * V::LANES - 1) as u32 & !SIGN
}

/// Each run of ones in `mask`, and the number of zeros below it. A polar code's masks have few.
#[inline(always)]
fn runs(mut mask: u64) -> impl Iterator<Item = (u64, u32)> {
    let mut ones = 0;
    std::iter::from_fn(move || {
        let start = (mask != 0).then(|| mask.trailing_zeros())?;
        let (run, zeros) = (mask & !mask.wrapping_add(1 << start), start - ones);
        ones += (run >> start).trailing_ones();
        mask ^= run;
        Some((run, zeros))
    })
}

#[inline(always)]
pub(super) fn extract_by_runs(word: u64, mask: u64) -> u64 {
    runs(mask).fold(0, |bits, (run, zeros)| bits | (word & run) >> zeros)
}

#[inline(always)]
pub(super) fn deposit_by_runs(word: u64, mask: u64) -> u64 {
    runs(mask).fold(0, |bits, (run, zeros)| bits | word << zeros & run)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::BackEnd;
    use crate::simd::vectorized;

    #[test]
    fn products_have_no_carries() {
        for back_end in BackEnd::available() {
            let (a, b) = ([0b11, 1 << 63 | 1], [0b111, 1 << 63]);
            let sum = vectorized!(back_end, |V| V::sum_of_products(&a, &b));
            assert_eq!(sum, 0b1001 ^ (1 << 126 | 1 << 63), "{back_end}");
        }
    }
}
