//! Counts of errors, and the rates and intervals that follow from them.

/// The normal quantile for intervals of 95%.
const Z: f64 = 1.959_963_984_540_054;
/// Errors come from a few doubtful frames. A prediction that has met none is far too low.
const LEAST_PREDICTED: f64 = 2.0;

/// What a run has counted.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    /// Frames that were run.
    pub frames: u64,
    /// Frames that were wrong, or that failed their check.
    pub frame_errors: u64,
    /// Wrong frames that the decoder reported as good.
    pub undetected_errors: u64,
    /// Wrong bits of the payload, or of the source.
    pub bit_errors: u64,
    /// The sum over frames of their bit errors squared, for the spread of the bit error rate.
    pub bit_errors_squared: u64,
    /// Time in the decoder, summed over threads.
    pub decoder_seconds: f64,
    /// The frames whose confidence is known.
    pub predicted_frames: u64,
    /// The sum of 1 − confidence over those.
    pub predicted_errors: f64,
    /// The sum of the list sizes at which frames ended, outside batches.
    pub paths: u64,
    /// With a [step](super::Experiment::step), the tries at all frames.
    pub rounds: u64,
    /// The bits that were sent for those: syndromes, and all that was disclosed.
    pub leaked_bits: u64,
}

/// A rate with its 95% interval.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    /// The rate that was counted.
    pub rate: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

impl Tally {
    /// Adds the counts of other frames.
    pub fn add(&mut self, other: &Self) {
        self.frames = self.frames.saturating_add(other.frames);
        self.frame_errors = self.frame_errors.saturating_add(other.frame_errors);
        self.undetected_errors = self.undetected_errors.saturating_add(other.undetected_errors);
        self.bit_errors = self.bit_errors.saturating_add(other.bit_errors);
        self.bit_errors_squared = self.bit_errors_squared.saturating_add(other.bit_errors_squared);
        self.decoder_seconds += other.decoder_seconds;
        self.predicted_frames = self.predicted_frames.saturating_add(other.predicted_frames);
        self.predicted_errors += other.predicted_errors;
        self.paths = self.paths.saturating_add(other.paths);
        self.rounds = self.rounds.saturating_add(other.rounds);
        self.leaked_bits = self.leaked_bits.saturating_add(other.leaked_bits);
    }

    /// The frame error rate, with Wilson's interval.
    pub fn fer(&self) -> Estimate {
        let (errors, frames) = (self.frame_errors as f64, self.frames as f64);
        let rate = errors / frames.max(1.0);
        let (centre, reach) =
            (errors + Z * Z / 2.0, Z * (errors * (1.0 - rate) + Z * Z / 4.0).sqrt());
        let low = if self.frame_errors == 0 { 0.0 } else { (centre - reach) / (frames + Z * Z) };
        Estimate { rate, low, high: ((centre + reach) / (frames + Z * Z)).min(1.0) }
    }

    /// The frame error rate that the decoder expects of itself, without knowing what was sent. There is
    /// none until it expects two errors.
    pub fn predicted_fer(&self) -> Option<f64> {
        let rate = self.predicted_errors / self.predicted_frames as f64;
        (self.predicted_errors >= LEAST_PREDICTED).then_some(rate)
    }

    /// Bit errors come in bursts, so the interval rests on their spread from frame to frame.
    pub fn ber(&self, bits_a_frame: usize) -> Estimate {
        if self.bit_errors == 0 {
            return Estimate { rate: 0.0, low: 0.0, high: self.fer().high };
        }
        let (errors, frames) = (self.bit_errors as f64, self.frames as f64);
        let rate = errors / frames / bits_a_frame as f64;
        let variance = (self.bit_errors_squared as f64 - errors * errors / frames).max(0.0);
        let factor = (Z * variance.sqrt() / errors).exp();
        Estimate { rate, low: rate / factor, high: (rate * factor).min(1.0) }
    }

    /// Millions of bits a second, for one core in the decoder alone.
    pub fn decoder_mbps(&self, bits_a_frame: usize) -> f64 {
        let bits = self.frames as f64 * bits_a_frame as f64;
        if self.decoder_seconds > 0.0 { bits / self.decoder_seconds / 1e6 } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wilson_interval_ends_where_the_score_test_rejects() {
        for (frame_errors, frames) in [(0, 20), (1, 29), (81, 263), (100, 1_000_000)] {
            let fer = Tally { frames, frame_errors, ..Tally::default() }.fer();
            let score = |p: f64| (fer.rate - p) / (p * (1.0 - p) / frames as f64).sqrt();
            assert!((score(fer.high) + 1.96).abs() < 1e-3);
            assert!(fer.low == 0.0 && frame_errors == 0 || (score(fer.low) - 1.96).abs() < 1e-3);
        }
    }
}
