//! A smoother that finds its own width.

use num_complex::Complex32;

/// The share of its weight that an observation keeps from one place to the next, for each width.
const DECAYS: [f32; 8] = [0.25, 0.52, 0.74, 0.87, 0.94, 0.975, 0.991, 0.999];

/// For each width, the sums of I, of Q and of the weights.
type Sums = [[f32; DECAYS.len()]; 3];

/// An observation times its weight, and that weight.
pub type Observation = (Complex32, f32);

/// The weighted mean around each place, under a window that falls exponentially to both sides.
/// Its width is the one that best predicts each observation from the others.
pub fn smooth(observations: &[Observation]) -> Vec<Complex32> {
    let step = |sums: &mut Sums, &(value, weight): &Observation| {
        let before = *sums;
        for (sums, term) in sums.iter_mut().zip([value.re, value.im, weight]) {
            *sums = std::array::from_fn(|width| (sums[width] + term) * DECAYS[width]);
        }
        before
    };
    let mut sums = Sums::default();
    let mut others: Vec<Sums> = observations.iter().map(|seen| step(&mut sums, seen)).collect();

    let (mut sums, mut errors, mut count) = (Sums::default(), [0.0; DECAYS.len()], 0.0f32);
    for (others, seen) in others.iter_mut().zip(observations).rev() {
        let later = step(&mut sums, seen);
        others
            .as_flattened_mut()
            .iter_mut()
            .zip(later.as_flattened())
            .for_each(|(sum, x)| *sum += x);
        let (value, weight) = *seen;
        if weight > 1e-6 {
            let (mean, [i, q, weights]) = (value / weight, &*others);
            for width in 0..DECAYS.len() {
                let share = 1.0 / (weights[width] + 1e-20);
                let (i, q) = (mean.re - i[width] * share, mean.im - q[width] * share);
                errors[width] += weight * (i * i + q * q);
            }
            count += 1.0;
        }
    }
    // A narrow window must win by more than chance would let it.
    let enough = errors.iter().copied().fold(f32::MAX, f32::min) * (1.0 + 1.0 / count.max(1.0));
    let width = errors.iter().rposition(|&error| error <= enough).unwrap_or(0);
    let mean = |([i, q, weights], &(value, weight)): (&Sums, &Observation)| {
        (Complex32::new(i[width], q[width]) + value) / (weights[width] + weight + 1e-20)
    };
    others.iter().zip(observations).map(mean).collect()
}
