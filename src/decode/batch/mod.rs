//! Many frames in one call (inter-frame vectorisation). SC takes them side by side in the lanes, and
//! the integer list in pairs.

mod each;
mod frames;
mod harvest;
mod lanes;
mod transpose;
mod watch;

pub(super) use each::Batch;
pub use frames::Frames;

use super::{Check, Decoder, Failure, Report};
use crate::Result;

impl Decoder {
    /// Decodes one frame for each of `reports`. A frame that fails, even by a NaN, spoils no other.
    ///
    /// SC, and the first attempts of an adaptive decoder, are several times as fast this way.
    ///
    /// ```
    /// use polarfec::{Code, Crc, Decoder, Failure, Frames, Report};
    ///
    /// let mut decoder = Decoder::new(&Code::builder(64, 24).crc(Crc::CRC16).build()?)?;
    /// let mut soft = [[100i16; 64], [0; 64]];
    /// soft[0][7] = -20;
    /// let (mut messages, mut reports) = ([0; 2 * 3], [Report::default(); 2]);
    /// let frames = Frames::new(soft.as_flattened(), &mut messages);
    /// decoder.decode_frames(frames.packed(true).count_corrections(true), &mut reports)?;
    /// assert_eq!((reports[0].corrected_bits, reports[1].failure), (1, Some(Failure::Silent)));
    /// # Ok::<(), polarfec::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a length is wrong, soft output is asked of a decoder without confidence, or RNTIs are given
    /// for a code that has none.
    pub fn decode_frames(&mut self, frames: Frames, reports: &mut [Report]) -> Result<()> {
        self.decode_each(frames, reports.len(), |index, report| reports[index] = report)
    }

    /// [`decode_frames`](Self::decode_frames), with only a check for each frame, or for a NaN the error.
    fn check_frames(&mut self, frames: Frames, each: &mut [Result<Check>]) -> Result<()> {
        let (soft, n) = (frames.soft, self.code.n());
        self.decode_each(
            Frames { guesses_past_nan: false, ..frames },
            each.len(),
            |index, report| {
                each[index] = match report.failure {
                    Some(Failure::NotANumber) => Err(soft.part(index * n, n).nan_error("soft")),
                    _ => Ok(report.check()),
                }
            },
        )
    }
}

macro_rules! batch_calls {
    ($($name:ident($type:ty, packed: $packed:literal),)*) => {
        impl Decoder {$(
            /// [`decode_frames`](Self::decode_frames), with only a check for each frame. That of a
            /// frame with a NaN is the error, and its message is left as it was.
            ///
            /// # Errors
            ///
            /// If a length is wrong.
            pub fn $name(
                &mut self,
                soft: &[$type],
                messages: &mut [u8],
                each: &mut [Result<Check>],
            ) -> Result<()> {
                self.check_frames(Frames::new(soft, messages).packed($packed), each)
            }
        )*}
    };
}

batch_calls! {
    decode_batch(f32, packed: false),
    decode_batch_i8(i8, packed: false),
    decode_batch_u8(u8, packed: false),
    decode_batch_packed(f32, packed: true),
    decode_batch_i8_packed(i8, packed: true),
    decode_batch_u8_packed(u8, packed: true),
}
