//! Decoding many frames in one call.

use std::mem::offset_of;

use libc::{c_char, c_void, size_t};

use super::arguments::{Buffer, Options, choose, exclusive, read_options, shared};
use super::decoder::polarfec_decoder;
use super::status::{
    Failure, Outcome, POLARFEC_CHECK_FAILED, POLARFEC_OK, guard, polarfec_status, status_after,
};
use crate::bits::Format;
use crate::{Frames, Report, SoftType};

/// Soft values are floats.
pub const POLARFEC_SOFT_FLOAT: u32 = 0;
/// Soft values are int16_t.
pub const POLARFEC_SOFT_INT16: u32 = 1;
/// Soft values are int8_t.
pub const POLARFEC_SOFT_INT8: u32 = 2;
/// Soft values are uint8_t, each of which stands for its value less 128. So 128 is unknown and 255 a
/// sure 0, or a sure 1 with `positive_is_one`, as Viterbi decoders have it.
pub const POLARFEC_SOFT_UINT8: u32 = 3;

/// The frame passed.
pub const POLARFEC_FAILURE_NONE: u32 = 0;
/// No path passed the CRC or the caller's check, or erasures remain.
pub const POLARFEC_FAILURE_CHECK: u32 = 1;
/// Fewer values say anything than the message has bits.
pub const POLARFEC_FAILURE_SILENT: u32 = 2;
/// A soft value is NaN. The best guess takes it as unknown.
pub const POLARFEC_FAILURE_NAN: u32 = 3;
/// Every value is 0 or 1. Taken as soft values, those would pass as the message of zeros.
pub const POLARFEC_FAILURE_HARD_BITS: u32 = 4;
/// Frame after frame fails, and would pass with the other sign. Only with `watch_sign`.
pub const POLARFEC_FAILURE_INVERTED: u32 = 5;
/// The frame is below `min_confidence` or `min_evidence`.
pub const POLARFEC_FAILURE_UNSURE: u32 = 6;

/// Frames that lie back to back, room for their messages, and what else is wanted of them. Start
/// from all zeros.
#[repr(C)]
pub struct polarfec_frames {
    /// sizeof(polarfec_frames)
    pub size: size_t,
    /// n values for each frame. Integers may have any scale, but should use their range: what was
    /// rounded to 0 is lost.
    pub soft: *const c_void,
    /// The number of those values.
    pub soft_len: size_t,
    /// k bytes for each frame or, if `packed`, (k + 7) / 8.
    pub messages: *mut u8,
    /// The number of those bytes.
    pub messages_len: size_t,
    /// NULL, or for a blind search the RNTIs under which a 5G DCI frame may pass.
    pub rntis: *const u16,
    /// The number of those.
    pub rntis_len: size_t,
    /// NULL, or room for each frame's polarfec_decoder_soft_output.
    pub soft_output: *mut f32,
    /// 0, or `soft_len`.
    pub soft_output_len: size_t,
    /// One of POLARFEC_SOFT_*.
    pub soft_type: u32,
    /// Writes eight bits to a byte.
    pub packed: bool,
    /// Fills in each report's `corrected_bits`.
    pub count_corrections: bool,
    /// Looks out, from call to call, for POLARFEC_FAILURE_INVERTED and for `one_sided`.
    pub watch_sign: bool,
}

// SAFETY: the other fields are integers and pointers.
unsafe impl Options for polarfec_frames {
    const FIRST_SIZE: usize = size_of::<Self>();
    const FLAGS: &[usize] = &[
        offset_of!(Self, packed),
        offset_of!(Self, count_corrections),
        offset_of!(Self, watch_sign),
    ];
}

/// What became of a frame.
#[repr(C)]
pub struct polarfec_report {
    /// POLARFEC_OK, POLARFEC_CHECK_FAILED or POLARFEC_ERROR_NAN.
    pub status: polarfec_status,
    /// One of POLARFEC_FAILURE_*.
    pub failure: u32,
    /// If it passed and they are counted, the soft values whose sign was wrong.
    pub corrected_bits: u32,
    /// In a blind search the RNTI under which it passed, else -1.
    pub rnti: i32,
    /// As from polarfec_decoder_confidence, or 0 without that option.
    pub confidence: f64,
    /// As from polarfec_decoder_evidence, or 0.
    pub evidence: f64,
    /// Frame after frame has held values of one sign only. Either the messages are zeros, or the
    /// values are not centred.
    pub one_sided: bool,
}

/// `None` for NULL with length 0.
fn given<T>(buffer: Buffer<T>) -> Option<Buffer<T>> {
    (!buffer.1.is_null() || buffer.2 > 0).then_some(buffer)
}

/// Writes what `entry` makes of each frame's status and report. `out` needs no alignment.
unsafe fn decode<T>(
    decoder: *mut polarfec_decoder,
    frames: &polarfec_frames,
    guesses_past_nan: bool,
    out: Buffer<T>,
    entry: impl Fn(polarfec_status, Report) -> T,
) -> Outcome {
    // SAFETY: the contract; no output overlaps another buffer, and `out` has `count` entries.
    unsafe {
        let decoder = &mut exclusive("decoder", decoder)?.0;
        let kind = choose("soft_type", frames.soft_type, "POLARFEC_SOFT_", SoftType::ALL)?;
        let (n, count) = (decoder.code().n(), out.2);
        let message_len = Format::packed_if(frames.packed).bytes_for(decoder.code().k());
        let soft = Buffer("soft", frames.soft.cast::<u8>(), frames.soft_len)
            .of_len(count.saturating_mul(n))?
            .in_bytes(kind.size());
        let messages = Buffer("messages", frames.messages, frames.messages_len)
            .of_len(count.saturating_mul(message_len))?;
        let rntis = Buffer("rntis", frames.rntis, frames.rntis_len);
        let llrs = Buffer("soft_output", frames.soft_output, frames.soft_output_len);
        let out = out.in_bytes(size_of::<T>()).apart_from(&soft)?.apart_from(&rntis)?;
        let messages = messages.apart_from(&soft)?.apart_from(&rntis)?.apart_from(&out)?;
        llrs.apart_from(&soft)?.apart_from(&rntis)?.apart_from(&out)?.apart_from(&messages)?;
        let out = out.start()?.cast::<T>();
        let mut call = Frames::from_bytes(kind, soft.read()?, messages.write()?)
            .packed(frames.packed)
            .count_corrections(frames.count_corrections)
            .watch_sign(frames.watch_sign);
        if let Some(rntis) = given(rntis) {
            call = call.rntis(rntis.read()?);
        }
        if let Some(llrs) = given(llrs) {
            call = call.soft_output(llrs.of_len(frames.soft_len)?.write()?);
        }
        call.guesses_past_nan = guesses_past_nan;
        let (soft, mut all) = (call.soft, POLARFEC_OK);
        decoder.decode_each(call, count, |index, report| {
            let status = match report.failure {
                Some(crate::Failure::NotANumber) => {
                    Failure::from(soft.part(index * n, n).nan_error("soft")).report()
                }
                failure => status_after(failure),
            };
            out.add(index).write_unaligned(entry(status, report));
            all = if status == POLARFEC_OK { all } else { POLARFEC_CHECK_FAILED };
        })?;
        Ok(all)
    }
}

/// Decodes `count` frames, and fills in a report for each. A frame that fails, even by a NaN, spoils
/// no other. Returns POLARFEC_OK if all passed, else POLARFEC_CHECK_FAILED.
///
/// SC, and the first attempts of an adaptive decoder, are several times as fast this way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_frames(
    decoder: *mut polarfec_decoder,
    frames: *const polarfec_frames,
    reports: *mut polarfec_report,
    count: size_t,
) -> polarfec_status {
    let entry = |status, report: Report| polarfec_report {
        status,
        failure: constant(report.failure),
        corrected_bits: report.corrected_bits,
        rnti: report.rnti.map_or(-1, i32::from),
        confidence: report.confidence.unwrap_or(0.0),
        evidence: report.evidence.unwrap_or(0.0),
        one_sided: report.one_sided,
    };
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        decode(decoder, &read_options(frames)?, true, Buffer("reports", reports, count), entry)
    })
}

fn constant(failure: Option<crate::Failure>) -> u32 {
    failure.map_or(POLARFEC_FAILURE_NONE, |failure| failure as u32)
}

/// One of POLARFEC_FAILURE_*: why the last call for a single frame or source failed. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decoder_failure(decoder: *const polarfec_decoder) -> u32 {
    // SAFETY: the caller keeps the header's contract.
    let decoder = unsafe { shared("decoder", decoder) };
    decoder.map_err(Failure::report).map_or(0, |decoder| constant(decoder.0.failure()))
}

/// Says what one of POLARFEC_FAILURE_* means, and what to do about it. It is "" for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn polarfec_failure_text(failure: u32) -> *const c_char {
    let known = crate::Failure::ALL.iter().find(|&&known| known as u32 == failure);
    known.map_or(c"", |known| known.c_text()).as_ptr()
}

unsafe fn decode_batch<T>(
    decoder: *mut polarfec_decoder,
    (soft_type, packed): (u32, bool),
    (soft, soft_len): (*const T, usize),
    (messages, messages_len): (*mut u8, usize),
    (each, count): (*mut polarfec_status, usize),
) -> polarfec_status {
    // SAFETY: zero is the default of every field, and the caller keeps the header's contract.
    guard(|| unsafe {
        let (soft, rest) = (soft.cast(), std::mem::zeroed());
        let frames =
            polarfec_frames { soft, soft_len, messages, messages_len, soft_type, packed, ..rest };
        decode(decoder, &frames, false, Buffer("each", each, count), |status, _| status)
    })
}

/// polarfec_decode_frames on floats, which gives `each` only the status of each frame. After
/// POLARFEC_ERROR_NAN its message is left as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch(
    decoder: *mut polarfec_decoder,
    soft: *const f32,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let form = (POLARFEC_SOFT_FLOAT, false);
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        decode_batch(decoder, form, (soft, soft_len), (messages, messages_len), (each, frames))
    }
}

/// Like polarfec_decode_batch, on POLARFEC_SOFT_INT8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_i8(
    decoder: *mut polarfec_decoder,
    soft: *const i8,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let form = (POLARFEC_SOFT_INT8, false);
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        decode_batch(decoder, form, (soft, soft_len), (messages, messages_len), (each, frames))
    }
}

/// Like polarfec_decode_batch, on POLARFEC_SOFT_UINT8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_u8(
    decoder: *mut polarfec_decoder,
    soft: *const u8,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let form = (POLARFEC_SOFT_UINT8, false);
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        decode_batch(decoder, form, (soft, soft_len), (messages, messages_len), (each, frames))
    }
}

/// Like polarfec_decode_batch, with (k + 7) / 8 bytes for each message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_packed(
    decoder: *mut polarfec_decoder,
    soft: *const f32,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let form = (POLARFEC_SOFT_FLOAT, true);
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        decode_batch(decoder, form, (soft, soft_len), (messages, messages_len), (each, frames))
    }
}

/// Like polarfec_decode_batch, on POLARFEC_SOFT_INT8, with (k + 7) / 8 bytes for each message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_i8_packed(
    decoder: *mut polarfec_decoder,
    soft: *const i8,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let form = (POLARFEC_SOFT_INT8, true);
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        decode_batch(decoder, form, (soft, soft_len), (messages, messages_len), (each, frames))
    }
}

/// Like polarfec_decode_batch, on POLARFEC_SOFT_UINT8, with (k + 7) / 8 bytes for each message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_decode_batch_u8_packed(
    decoder: *mut polarfec_decoder,
    soft: *const u8,
    soft_len: size_t,
    messages: *mut u8,
    messages_len: size_t,
    each: *mut polarfec_status,
    frames: size_t,
) -> polarfec_status {
    let form = (POLARFEC_SOFT_UINT8, true);
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        decode_batch(decoder, form, (soft, soft_len), (messages, messages_len), (each, frames))
    }
}
