//! Codes.

use std::ffi::CStr;
use std::mem::offset_of;

use libc::{c_char, size_t};

use super::arguments::{Buffer, Options, choose, free_handle, new_handle, read_options, shared};
use super::status::{Outcome, POLARFEC_OK, guard, polarfec_status};
use crate::error::check_limit;
use crate::{
    ChannelModel, Code, CodeBuilder, Crc, Design, DesignMethod, MAX_LENGTH, NrChannel, RateMatching,
};

/// The 5G order for powers of two up to 1024; else the Gaussian approximation near the threshold.
pub const POLARFEC_DESIGN_DEFAULT: u32 = 0;
/// The order of 3GPP TS 38.212, for n up to 1024.
pub const POLARFEC_DESIGN_NR: u32 = 1;
/// The Gaussian approximation, for AWGN.
pub const POLARFEC_DESIGN_GAUSSIAN: u32 = 2;
/// The Bhattacharyya bound, for any channel.
pub const POLARFEC_DESIGN_BHATTACHARYYA: u32 = 3;
/// Tal and Vardy's density evolution, for any channel.
pub const POLARFEC_DESIGN_TAL_VARDY: u32 = 4;
/// By row weight, which gives the Reed-Muller codes.
pub const POLARFEC_DESIGN_REED_MULLER: u32 = 5;
/// One order for every noise level of any channel, for polarfec_disclose. It takes no point.
pub const POLARFEC_DESIGN_RATELESS: u32 = 6;

/// BPSK with white Gaussian noise. Its point is Eb/N0 in dB per payload bit.
pub const POLARFEC_CHANNEL_AWGN: u32 = 0;
/// The binary symmetric channel. Its point is the crossover probability.
pub const POLARFEC_CHANNEL_BSC: u32 = 1;
/// The binary erasure channel. Its point is the erasure probability.
pub const POLARFEC_CHANNEL_BEC: u32 = 2;

/// Puncture if at most half of the n positions are unfrozen, else shorten.
pub const POLARFEC_RATE_MATCHING_AUTO: u32 = 0;
/// Leave out the last bits of the next longer power of two, which are made zeros.
pub const POLARFEC_RATE_MATCHING_SHORTEN: u32 = 1;
/// Leave out its first bits.
pub const POLARFEC_RATE_MATCHING_PUNCTURE: u32 = 2;

/// The 5G broadcast channel: a = 32, e = 864.
pub const POLARFEC_NR_BCH: u32 = 0;
/// 5G downlink control information: a from 1 to 140.
pub const POLARFEC_NR_DCI: u32 = 1;
/// 5G uplink control information: a from 12 to 1706.
pub const POLARFEC_NR_UCI: u32 = 2;

/// A code. It never changes, and threads may share it.
pub struct polarfec_code(pub(super) Code);

/// Describes a code. Start from all zeros.
#[repr(C)]
pub struct polarfec_code_options {
    /// sizeof(polarfec_code_options)
    pub size: size_t,
    /// Codeword bits: any number from 2 to 2^24.
    pub n: size_t,
    /// Payload bits. k plus the CRC's width positions are unfrozen.
    pub k: size_t,
    /// NULL or "" for none, a name (crc6 crc8 crc11 crc16 crc24a crc24b crc24c crc32), or a
    /// polynomial of degree 1 to 32 with all its terms, such as "0x11021".
    pub crc: *const c_char,
    /// One of POLARFEC_DESIGN_*.
    pub design: u32,
    /// One of POLARFEC_CHANNEL_*. The default, 5G and Reed-Muller designs refuse a channel or a point.
    pub design_channel: u32,
    /// The point of that channel. The rateless design refuses one.
    pub design_point: f64,
    /// NULL, or in place of a design the frozen positions of u, below n and in any order.
    pub frozen: *const u32,
    /// n - k - the CRC's width, or 0 with a design.
    pub frozen_len: size_t,
    /// NULL for zeros. Else a bit for each entry of `frozen` or, without that, for each frozen
    /// position in ascending order.
    pub frozen_values: *const u8,
    /// The number of those bits.
    pub frozen_values_len: size_t,
    /// Puts the message and its CRC in the codeword, at the unfrozen positions of the natural order.
    pub systematic: bool,
    /// Sends the codeword in the order of the paper and of GNU Radio's own coders. That needs a
    /// power of two.
    pub bit_reversed: bool,
    /// 0, or the convolution of a PAC code, such as 0133 in octal. Its highest bit is the tap on the
    /// present input. Up to 32 bits.
    pub convolution: size_t,
    /// One of POLARFEC_RATE_MATCHING_*: how a length that is no power of two is reached.
    pub rate_matching: u32,
    /// n, or 0 without `order`.
    pub order_len: u64,
    /// NULL, or in place of a design all positions of u, least reliable first. With what
    /// polarfec_design_order wrote, the code is that design's, and discloses as it does.
    pub order: *const u32,
}

// SAFETY: the other fields are integers, floats and pointers.
unsafe impl Options for polarfec_code_options {
    const FIRST_SIZE: usize =
        (offset_of!(Self, bit_reversed) + 1).next_multiple_of(align_of::<Self>());
    const FLAGS: &[usize] = &[offset_of!(Self, systematic), offset_of!(Self, bit_reversed)];
}

impl polarfec_code_options {
    pub(super) fn design(&self) -> Outcome<Design> {
        let method = choose("design", self.design, "POLARFEC_DESIGN_", DesignMethod::ALL)?;
        let channel =
            choose("design_channel", self.design_channel, "POLARFEC_CHANNEL_", ChannelModel::ALL)?;
        Ok(method.at(channel, self.design_point)?)
    }

    pub(super) fn rate_matching(&self) -> Outcome<RateMatching> {
        choose("rate_matching", self.rate_matching, "POLARFEC_RATE_MATCHING_", RateMatching::ALL)
    }

    pub(super) unsafe fn crc(&self) -> Outcome<Option<Crc>> {
        // SAFETY: by the contract it is a string, unless it is NULL.
        let text = (!self.crc.is_null()).then(|| unsafe { CStr::from_ptr(self.crc) });
        let text = text.filter(|text| !text.is_empty());
        Ok(text.map(|text| text.to_string_lossy().parse()).transpose()?)
    }

    pub(super) unsafe fn frozen(&self) -> Outcome<Option<&[u32]>> {
        // SAFETY: the caller keeps the header's contract.
        unsafe { optional(Buffer("frozen", self.frozen, self.frozen_len)) }
    }

    pub(super) unsafe fn order(&self) -> Outcome<Option<&[u32]>> {
        let len = self.order_len.try_into().unwrap_or(usize::MAX);
        // SAFETY: the caller keeps the header's contract.
        unsafe { optional(Buffer("order", self.order, len)) }
    }

    pub(super) unsafe fn builder(&self) -> Outcome<CodeBuilder<'_>> {
        check_limit("convolution", self.convolution, u32::MAX as usize)?;
        // SAFETY: the caller keeps the header's contract.
        unsafe {
            let mut builder = Code::builder(self.n, self.k)
                .crc(self.crc()?)
                .design(self.design()?)
                .rate_matching(self.rate_matching()?)
                .systematic(self.systematic)
                .bit_reversed(self.bit_reversed)
                .convolution(self.convolution as u32);
            if let Some(frozen) = self.frozen()? {
                builder = builder.frozen(frozen);
            }
            if let Some(order) = self.order()? {
                builder = builder.order(order);
            }
            let values = Buffer("frozen_values", self.frozen_values, self.frozen_values_len);
            if let Some(values) = optional(values)? {
                builder = builder.frozen_values(values);
            }
            Ok(builder)
        }
    }
}

/// `None` for NULL with length 0.
unsafe fn optional<'a, T>(buffer: Buffer<T>) -> Outcome<Option<&'a [T]>> {
    let Buffer(name, start, len) = buffer;
    check_limit(name, len, MAX_LENGTH)?;
    // SAFETY: the caller keeps the header's contract.
    (!start.is_null() || len > 0).then(|| unsafe { buffer.read() }).transpose()
}

/// Builds a code. The options and what they point to are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_code_new(
    options: *const polarfec_code_options,
    out: *mut *mut polarfec_code,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe { new_handle(out, || Ok(polarfec_code(read_options(options)?.builder()?.build()?))) }
}

/// Builds the 5G code that sends `a` payload bits in `e` bits. `channel` is one of POLARFEC_NR_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_code_new_nr(
    channel: u32,
    a: size_t,
    e: size_t,
    out: *mut *mut polarfec_code,
) -> polarfec_status {
    let build = || {
        Ok(polarfec_code(Code::nr(
            choose("channel", channel, "POLARFEC_NR_", NrChannel::ALL)?,
            a,
            e,
        )?))
    };
    // SAFETY: the caller keeps the header's contract.
    unsafe { new_handle(out, build) }
}

/// A property of a code, or 0 for NULL.
unsafe fn property<T: Default>(code: *const polarfec_code, of: impl Fn(&Code) -> T) -> T {
    // SAFETY: the caller keeps the header's contract.
    let code = unsafe { shared("code", code) };
    code.map_err(|failure| failure.report()).map(|code| of(&code.0)).unwrap_or_default()
}

/// The number of bits sent, which is e for a 5G code. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_code_n(code: *const polarfec_code) -> size_t {
    // SAFETY: the caller keeps the header's contract.
    unsafe { property(code, Code::n) }
}

/// The number of payload bits, which is a for a 5G code. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_code_k(code: *const polarfec_code) -> size_t {
    // SAFETY: the caller keeps the header's contract.
    unsafe { property(code, Code::k) }
}

/// The number of CRC bits. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_code_crc_width(code: *const polarfec_code) -> size_t {
    // SAFETY: the caller keeps the header's contract.
    unsafe { property(code, |code| code.crc().map_or(0, Crc::width)) }
}

/// POLARFEC_RATE_MATCHING_SHORTEN or _PUNCTURE, as the code is. 0 for a power of two, a 5G code or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_code_rate_matching(code: *const polarfec_code) -> u32 {
    let constant = |code: &Code| match code.rate_matching() {
        Some(RateMatching::Shorten) => POLARFEC_RATE_MATCHING_SHORTEN,
        Some(_) => POLARFEC_RATE_MATCHING_PUNCTURE,
        None => 0,
    };
    // SAFETY: the caller keeps the header's contract.
    unsafe { property(code, constant) }
}

/// The number of frozen positions. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_code_frozen_len(code: *const polarfec_code) -> size_t {
    // SAFETY: the caller keeps the header's contract.
    unsafe { property(code, |code| code.frozen().count()) }
}

/// Writes the frozen positions of u, ascending. For a 5G code they are those of its mother code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_code_frozen(
    code: *const polarfec_code,
    positions: *mut u32,
    positions_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let code = &shared("code", code)?.0;
        let positions =
            Buffer("positions", positions, positions_len).of_len(code.frozen().count())?;
        positions
            .write()?
            .iter_mut()
            .zip(code.frozen())
            .for_each(|(slot, position)| *slot = position);
        Ok(POLARFEC_OK)
    })
}

/// Frees a code. Its encoders and decoders keep working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_code_free(code: *mut polarfec_code) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(code) }
}
