//! The 5G cell scanner.

use std::collections::VecDeque;
use std::ffi::CStr;
use std::mem::offset_of;

use libc::{c_char, size_t};

use super::cleaner::read_samples;
use crate::error::check_limit;
use crate::ffi::arguments::{
    Buffer, Options, exclusive, free_handle, new_handle, read_options, shared,
};
use crate::ffi::status::{POLARFEC_OK, guard, polarfec_status};
use crate::ffi::symbols::POLARFEC_NO_FRAME;
use crate::{CellBlock, CellScanner, Error, cell_band, cell_sweep};

/// Describes a scanner of 5G cells. Start from all zeros.
#[repr(C)]
pub struct polarfec_cell_scanner_options {
    /// sizeof(polarfec_cell_scanner_options)
    pub size: size_t,
    /// From 2.4e6 to 250e6 samples a second. It has no default.
    pub sample_rate: f64,
    /// Of the samples' centre, in Hz, or 0 if it is unknown.
    pub frequency: f64,
    /// Always searches the whole band, as carefully as it otherwise does at first.
    pub thorough: bool,
    /// Also gives the blocks that are surely there, but not `decoded`.
    pub report_failures: bool,
}

// SAFETY: the other fields are numbers.
unsafe impl Options for polarfec_cell_scanner_options {
    const FIRST_SIZE: usize = size_of::<Self>();
    const FLAGS: &[usize] = &[offset_of!(Self, thorough), offset_of!(Self, report_failures)];
}

/// A synchronisation block that was found. The MIB's fields are those of 3GPP TS 38.331.
#[repr(C)]
pub struct polarfec_cell_block {
    /// The physical cell's number, 0 to 1007.
    pub cell: u32,
    /// Of the block's subcarriers: 15000 or 30000.
    pub spacing: u32,
    /// Of the block's centre from the samples' centre, in Hz.
    pub offset: f64,
    /// Of the block's start, in seconds from the first sample.
    pub time: f64,
    /// The block's in Hz, or 0 if the centre's is unknown. With a `gscn` it is that of the point.
    pub frequency: f64,
    /// How fast the radio's oscillator runs against that point. NaN without a `gscn`.
    pub oscillator_ppm: f64,
    /// The point on the raster of TS 38.104 if only one fits, or else 0.
    pub gscn: u32,
    /// Whether I and Q were swapped. `offset` is the one after swapping them back.
    pub swapped: bool,
    /// If not, the fields below are zero. That needs the option `report_failures`.
    pub decoded: bool,
    /// Whether phones must keep off the cell.
    pub barred: bool,
    /// Whether they may then choose another on its frequency.
    pub intra_frequency_reselection: bool,
    /// For each subcarrier, in dB. Other cells count as noise.
    pub snr: f64,
    /// The block's index, which tells the beam: 0 to 7, or to 19 on an unlicensed band.
    pub block: u32,
    /// How many blocks were added up to decode it, 1 to 4. The other fields are the clearest one's.
    pub combined: u32,
    /// The MIB's 24 bits.
    pub mib: u32,
    /// The system frame number.
    pub frame: u32,
    /// 0 or 1.
    pub half_frame: u32,
    /// Of the cell's common channels: 15000 or 30000.
    pub common_spacing: u32,
    /// From the common resource blocks to this block, in subcarriers of 15 kHz.
    pub k_ssb: u32,
    /// 2 or 3.
    pub dmrs_type_a_position: u32,
    /// 0 to 15.
    pub coreset_zero: u32,
    /// 0 to 15.
    pub search_space_zero: u32,
    /// The floats that are set in `symbols`.
    pub symbols_len: size_t,
    /// The I and Q of the broadcast channel's QPSK symbols, equalised.
    pub symbols: [f32; 864],
}

impl From<CellBlock> for polarfec_cell_block {
    fn from(block: CellBlock) -> Self {
        let (mut symbols, floats) = ([0.0; 864], bytemuck::cast_slice(&block.symbols));
        symbols[..floats.len()].copy_from_slice(floats);
        Self {
            cell: block.cell,
            spacing: block.spacing,
            offset: block.offset,
            time: block.time,
            frequency: block.frequency.unwrap_or(0.0),
            oscillator_ppm: block.oscillator_ppm.unwrap_or(f64::NAN),
            gscn: block.gscn.unwrap_or(0),
            swapped: block.swapped,
            decoded: block.decoded,
            barred: block.barred,
            intra_frequency_reselection: block.intra_frequency_reselection,
            snr: block.snr,
            block: block.block,
            combined: block.combined,
            mib: block.mib,
            frame: block.frame,
            half_frame: block.half_frame,
            common_spacing: block.common_spacing,
            k_ssb: block.k_ssb,
            dmrs_type_a_position: block.dmrs_type_a_position,
            coreset_zero: block.coreset_zero,
            search_space_zero: block.search_space_zero,
            symbols_len: floats.len(),
            symbols,
        }
    }
}

/// Finds the 5G synchronisation blocks of FR1 in a stream of samples, and decodes their MIB, for one
/// thread at a time. Unlike the decoders it allocates as it goes, up to a bound.
pub struct polarfec_cell_scanner {
    scanner: CellScanner,
    waiting: VecDeque<CellBlock>,
}

/// Makes a scanner.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cell_scanner_new(
    options: *const polarfec_cell_scanner_options,
    out: *mut *mut polarfec_cell_scanner,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    unsafe {
        new_handle(out, || {
            let options = read_options(options)?;
            let frequency = Some(options.frequency).filter(|&hertz| hertz != 0.0);
            let scanner = CellScanner::new(options.sample_rate, frequency)?
                .thorough(options.thorough)
                .report_failures(options.report_failures);
            Ok(polarfec_cell_scanner { scanner, waiting: VecDeque::new() })
        })
    }
}

/// Takes the next samples of the stream, as the I and Q of each; `samples_len` counts floats. Any
/// values will do, NaNs too. The blocks that it finds wait for polarfec_cell_next_block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cell_receive(
    scanner: *mut polarfec_cell_scanner,
    samples: *const f32,
    samples_len: size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let handle = exclusive("scanner", scanner)?;
        let samples = read_samples(Buffer("samples", samples, samples_len))?;
        handle.waiting.extend(handle.scanner.receive(samples));
        Ok(POLARFEC_OK)
    })
}

/// Says that `count` samples were lost here. The cells that it knows stay known, and later times
/// count the lost samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cell_skip(
    scanner: *mut polarfec_cell_scanner,
    count: u64,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let handle = exclusive("scanner", scanner)?;
        handle.waiting.extend(handle.scanner.skip(count));
        Ok(POLARFEC_OK)
    })
}

/// Ends the stream, and so finds its last blocks. The next samples start a new one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cell_flush(
    scanner: *mut polarfec_cell_scanner,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let handle = exclusive("scanner", scanner)?;
        handle.waiting.extend(handle.scanner.flush());
        Ok(POLARFEC_OK)
    })
}

/// Gives the oldest block that waits, or returns POLARFEC_NO_FRAME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cell_next_block(
    scanner: *mut polarfec_cell_scanner,
    block: *mut polarfec_cell_block,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (handle, out) = (exclusive("scanner", scanner)?, Buffer("block", block, 1).start()?);
        let Some(next) = handle.waiting.pop_front() else { return Ok(POLARFEC_NO_FRAME) };
        out.write(next.into());
        Ok(POLARFEC_OK)
    })
}

/// Frees a scanner.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cell_scanner_free(scanner: *mut polarfec_cell_scanner) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free_handle(scanner) }
}

/// Gives the frequencies, in Hz, between which the blocks of a band of FR1 such as "n78" lie.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cell_band(
    name: *const c_char,
    low: *mut f64,
    high: *mut f64,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract. The outputs are written after `name` is read.
    guard(|| unsafe {
        let (low, high) = (Buffer("low", low, 1).start()?, Buffer("high", high, 1).start()?);
        shared("name", name)?;
        let band = cell_band(&CStr::from_ptr(name).to_string_lossy())?;
        low.write(*band.start());
        high.write(*band.end());
        Ok(POLARFEC_OK)
    })
}

/// No sweep has more steps.
pub const POLARFEC_MAX_CELL_SWEEP: size_t = 8192;

/// Gives the fewest frequencies to tune a radio to, so that it hears a block on each point of the
/// raster from `low` to `high`, and sets `*count` to their number. All are in Hz. It is an error if
/// `tunings` has too little room.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_cell_sweep(
    low: f64,
    high: f64,
    sample_rate: f64,
    tunings: *mut f64,
    tunings_len: size_t,
    count: *mut size_t,
) -> polarfec_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let (count, steps) =
            (Buffer("count", count, 1).start()?, cell_sweep(low..=high, sample_rate)?);
        check_limit("the number of steps", steps.len(), POLARFEC_MAX_CELL_SWEEP)?;
        let too_short =
            Error::Length { name: "tunings", actual: tunings_len, expected: steps.len() };
        let room = Buffer("tunings", tunings, tunings_len).write()?;
        room.get_mut(..steps.len()).ok_or(too_short)?.copy_from_slice(&steps);
        count.write(steps.len());
        Ok(POLARFEC_OK)
    })
}
