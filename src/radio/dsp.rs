//! Arithmetic on rows of samples, on vector instructions. Rows that differ in length count up to
//! the shortest.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice, cast_slice_mut};
use num_complex::{Complex32, Complex64};

use crate::BackEnd;
use crate::simd::{SIGN, Vector, vectorized};

/// A wrong `POLARFEC_SIMD` is reported when a decoder is built, so here any back end will do.
pub(super) fn back_end() -> BackEnd {
    static CHOSEN: LazyLock<BackEnd> = LazyLock::new(|| {
        BackEnd::chosen().ok().or(BackEnd::available().next()).expect("one back end is built")
    });
    *CHOSEN
}

/// The point of the unit circle after this many turns.
pub(super) fn turn(turns: f64) -> Complex32 {
    let (sine, cosine) = (((turns - turns.floor()) * TAU) as f32).sin_cos();
    Complex32::new(cosine, sine)
}

/// Writes a vector to the start of `floats`.
#[inline(always)]
pub(super) fn store<V: Vector, T: Pod>(vector: V, floats: &mut [T]) {
    cast_slice_mut(floats)[..size_of::<V>()].copy_from_slice(bytes_of(&vector));
}

/// The sum of the samples in a vector.
#[inline(always)]
pub(super) fn total<V: Vector>(samples: V) -> Complex32 {
    let sums = samples.fold(2, V::LANES, V::add);
    Complex32::new(f32::from_bits(sums.lane(0)), f32::from_bits(sums.lane(1)))
}

/// The products of two vectors of samples.
#[inline(always)]
fn times<V: Vector>(a: V, b: V) -> V {
    let (one, evens) = (V::splat(1), V::indices() & V::splat(!1));
    let (real, imaginary) = (b.permute(evens), b.permute(evens | one));
    let minus_on_i = (V::indices() ^ one) << 31 & V::splat(SIGN);
    a.mul_add(real, (a.swap(1) * imaginary) ^ minus_on_i)
}

/// The sum of `a[i] * conj(b[i])`.
pub(super) fn dot(a: &[Complex32], b: &[Complex32]) -> Complex32 {
    let len = a.len().min(b.len());
    vectorized!(back_end(), |V| {
        let (a, b) = (a[..len].chunks_exact(V::LANES), b[..len].chunks_exact(V::LANES));
        let rest = a.remainder().iter().zip(b.remainder()).map(|(a, b)| a * b.conj());
        let (mut along, mut across) = ([V::zeroed(); 2], [V::zeroed(); 2]);
        for (a, b) in a.zip(b) {
            for half in 0..2 {
                let (a, b) =
                    (V::load(&a[half * V::LANES / 2..]), V::load(&b[half * V::LANES / 2..]));
                along[half] = a.mul_add(b, along[half]);
                across[half] = a.swap(1).mul_add(b, across[half]);
            }
        }
        let across = total(across[0] + across[1]);
        Complex32::new((along[0] + along[1]).sum(), across.re - across.im) + rest.sum::<Complex32>()
    })
}

/// The sum of the powers.
pub(super) fn energy(values: &[Complex32]) -> f32 {
    dot(values, values).re
}

/// The sum of floats.
pub(super) fn sum(values: &[f32]) -> f32 {
    vectorized!(back_end(), |V| {
        let (vectors, mut sum) = (values.chunks_exact(V::LANES), V::zeroed());
        let rest: f32 = vectors.remainder().iter().sum();
        for values in vectors {
            sum = sum + V::load(values);
        }
        sum.sum() + rest
    })
}

/// `out[i] = a[i] * b[i]`
pub(super) fn multiply(a: &[Complex32], b: &[Complex32], out: &mut [Complex32]) {
    let len = a.len().min(b.len()).min(out.len());
    vectorized!(back_end(), |V| {
        let step = V::LANES / 2;
        let inputs = a[..len].chunks_exact(step).zip(b[..len].chunks_exact(step));
        for (out, (a, b)) in out[..len].chunks_exact_mut(step).zip(inputs) {
            store(times(V::load(a), V::load(b)), out);
        }
        (len - len % step..len).for_each(|at| out[at] = a[at] * b[at]);
    });
}

/// `values[i] *= first * turn(i * frequency)`
pub(super) fn mix(values: &mut [Complex32], first: Complex32, frequency: f64) {
    // One piece of the tone serves all, turned in double precision so that no error adds up.
    const PIECE: usize = 32;
    let step = Complex64::cis(TAU * frequency);
    let single = |value: Complex64| Complex32::new(value.re as f32, value.im as f32);
    let (mut piece, mut stride) = ([first; PIECE], Complex64::ONE);
    for value in &mut piece {
        *value *= single(stride);
        stride *= step;
    }
    vectorized!(back_end(), |V| {
        let (mut phase, step) = (Complex64::ONE, V::LANES / 2);
        let (pieces, rest) = values.as_chunks_mut::<PIECE>();
        for values in pieces {
            let turned = V::load(&[single(phase); 8]);
            for (values, tone) in values.chunks_exact_mut(step).zip(piece.chunks_exact(step)) {
                store(times(times(V::load(values), V::load(tone)), turned), values);
            }
            phase *= stride;
        }
        rest.iter_mut().zip(piece).for_each(|(value, tone)| *value *= tone * single(phase));
    });
}

/// `out[i] = |values[i]|²`
pub(super) fn powers(values: &[Complex32], out: &mut [f32]) {
    let len = values.len().min(out.len());
    vectorized!(back_end(), |V| {
        let floats: &[f32] = cast_slice(&values[..len]);
        let evens = V::indices() << 1;
        for (out, both) in out.chunks_exact_mut(V::LANES).zip(floats.chunks_exact(2 * V::LANES)) {
            let (early, late) = (V::load(both), V::load(&both[V::LANES..]));
            let (early, late) = (early * early, late * late);
            store((early + early.swap(1)).permute_pair(late + late.swap(1), evens), out);
        }
        (len - len % V::LANES..len).for_each(|at| out[at] = values[at].norm_sqr());
    });
}

/// The largest of values that are not negative, or 0 if there are none.
pub(super) fn largest(values: &[f32]) -> f32 {
    // Such values order as their bits do, and only the maximum of integers vectorises by itself.
    vectorized!(back_end(), |V| {
        f32::from_bits(values.iter().fold(0, |most, x| most.max(x.to_bits() as i32)) as u32)
    })
}

/// The place and size of the first of the largest values, which are not negative.
pub(super) fn peak(values: &[f32]) -> (usize, f32) {
    let most = largest(values);
    (values.iter().position(|&value| value == most).unwrap_or(0), most)
}

/// Where the parabola through three neighbours has its top, from −½ to ½ about the middle one.
pub(super) fn vertex(before: f32, middle: f32, after: f32) -> f64 {
    let bend = 2.0 * middle - before - after;
    if bend > 0.0 { f64::from((after - before) / bend / 2.0).clamp(-0.5, 0.5) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(len: usize, seed: f64) -> Vec<Complex32> {
        (0..len).map(|at| turn(seed * (at * at) as f64) * (1 + at % 3) as f32).collect()
    }

    #[test]
    fn each_equals_its_plain_loop_at_every_length() {
        let is_near = |a: Complex32, b: Complex32| (a - b).norm() < 1e-3;
        for len in 0..100 {
            let (a, b) = (row(len, 0.137), row(len, 0.291));
            assert!(is_near(dot(&a, &b), a.iter().zip(&b).map(|(a, b)| a * b.conj()).sum()));

            let (mut product, mut mixed, mut power) = (a.clone(), a.clone(), vec![0.0; len]);
            multiply(&a, &b, &mut product);
            mix(&mut mixed, turn(0.2), -0.31);
            powers(&a, &mut power);
            for at in 0..len {
                assert!(is_near(product[at], a[at] * b[at]));
                assert!(is_near(mixed[at], a[at] * turn(0.2 - 0.31 * at as f64)));
                assert!(is_near(power[at].into(), a[at].norm_sqr().into()));
            }
            assert!(is_near(sum(&power).into(), energy(&a).into()));
            assert_eq!(largest(&power), power.iter().copied().fold(0.0, f32::max));
        }
    }
}
