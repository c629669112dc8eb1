//! What the scanner says of a block.

use num_complex::Complex32;

use super::raster::{SymbolTurn, certain_point, frequency_of};
use super::receiver::Received;
use crate::NrBroadcast;

/// A 5G synchronisation block that was found. The MIB's fields are those of 3GPP TS 38.331.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct CellBlock {
    /// The physical cell's number, 0 to 1007.
    pub cell: u32,
    /// Of the block's centre from the samples' centre, in Hz.
    pub offset: f64,
    /// Of the block's subcarriers: 15000 or 30000.
    pub spacing: u32,
    /// Of the block's start, in seconds from the first sample.
    pub time: f64,
    /// Whether I and Q were swapped. `offset` is the one after swapping them back.
    pub swapped: bool,
    /// The block's in Hz, if the centre's is known. With a `gscn` it is that of the raster's point.
    pub frequency: Option<f64>,
    /// The point on the raster of TS 38.104, if only one fits.
    pub gscn: Option<u32>,
    /// How fast the radio's oscillator runs against that point.
    pub oscillator_ppm: Option<f64>,
    /// If not, the fields below are zero. Only a scanner that
    /// [reports failures](super::CellScanner::report_failures) gives such blocks.
    pub decoded: bool,
    /// The block's index, which tells the beam: 0 to 7, or to 19 on an unlicensed band.
    pub block: u32,
    /// For each subcarrier, in dB. Other cells count as noise.
    pub snr: f64,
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
    /// Whether phones must keep off the cell.
    pub barred: bool,
    /// Whether they may then choose another on its frequency.
    pub intra_frequency_reselection: bool,
    /// The QPSK symbols of the broadcast channel, equalised: up to 432.
    pub symbols: Vec<Complex32>,
}

impl CellBlock {
    /// Fills in what follows from the frequency of the samples' centre.
    pub(super) fn locate(&mut self, centre: f64, received: Option<&Received>) {
        let spacing = self.spacing.into();
        let turn =
            received.map(|block| SymbolTurn { spacing, turns: block.symbol_turn, snr: block.snr });
        self.gscn = certain_point(centre, self.offset, turn);
        let (seen, point) = (centre + self.offset, self.gscn.map(frequency_of));
        self.frequency = Some(point.unwrap_or(seen));
        self.oscillator_ppm = point.map(|point| (point / seen - 1.0) * 1e6);
    }

    pub(super) fn with_contents(self, received: Received, sent: NrBroadcast) -> Self {
        let mib = sent.mib;
        Self {
            decoded: true,
            block: 8 * sent.block_high_bits + received.index as u32,
            snr: 10.0 * received.snr.log10(),
            combined: received.combined as u32,
            mib,
            frame: (mib >> 17 & 63) << 4 | sent.frame_low_bits,
            half_frame: sent.half_frame.into(),
            common_spacing: 15_000 << (mib >> 16 & 1),
            k_ssb: u32::from(sent.k_ssb_high_bit) << 4 | mib >> 12 & 15,
            dmrs_type_a_position: 2 + (mib >> 11 & 1),
            coreset_zero: mib >> 7 & 15,
            search_space_zero: mib >> 3 & 15,
            barred: mib >> 2 & 1 == 0,
            intra_frequency_reselection: mib >> 1 & 1 == 0,
            symbols: received.symbols,
            ..self
        }
    }
}
