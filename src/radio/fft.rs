//! Fourier transforms of any size.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use num_complex::Complex32;
use rustfft::{FftDirection, FftPlanner};

/// A transform in place, without scaling. Plans are shared by the process, so a second of one size
/// is cheap to make. They are also kept, so keep to few sizes.
#[derive(Clone)]
pub(super) struct Fft {
    plan: Arc<dyn rustfft::Fft<f32>>,
    scratch: Vec<Complex32>,
}

impl Fft {
    /// Bin k is the sum of `values[i] * turn(-i * k / len)`.
    pub(super) fn forward(len: usize) -> Self {
        Self::new(len, FftDirection::Forward)
    }

    /// The same with `turn(i * k / len)`.
    pub(super) fn inverse(len: usize) -> Self {
        Self::new(len, FftDirection::Inverse)
    }

    fn new(len: usize, direction: FftDirection) -> Self {
        static PLANNER: LazyLock<Mutex<FftPlanner<f32>>> =
            LazyLock::new(|| Mutex::new(FftPlanner::new()));
        let plan = PLANNER.lock().unwrap_or_else(PoisonError::into_inner).plan_fft(len, direction);
        let scratch = plan.get_inplace_scratch_len().max(plan.get_immutable_scratch_len());
        Self { scratch: vec![Complex32::ZERO; scratch], plan }
    }

    /// The least size from `len` up that is quick: a power of two, or three times one.
    pub(super) fn quick_len(len: usize) -> usize {
        len.next_power_of_two().min(3 * len.div_ceil(3).next_power_of_two())
    }

    pub(super) fn len(&self) -> usize {
        self.plan.len()
    }

    /// The place of the bin with this number, which may be negative.
    pub(super) fn bin(&self, number: isize) -> usize {
        number.rem_euclid(self.len() as isize) as usize
    }

    /// Transforms each run of `len` values.
    pub(super) fn run(&mut self, values: &mut [Complex32]) {
        self.plan.process_with_scratch(values, &mut self.scratch);
    }

    /// The same, and leaves the values as they are.
    pub(super) fn run_into(&mut self, values: &[Complex32], out: &mut [Complex32]) {
        self.plan.process_immutable_with_scratch(values, out, &mut self.scratch);
    }
}
