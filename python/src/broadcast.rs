//! Between a 5G cell's MIB and the bits of its broadcast channel.

use polarfec::NrBroadcast;
use pyo3::prelude::*;

use crate::arguments::{In, unsigned};
use crate::run::Outcome;

#[pyfunction]
pub fn broadcast_to_payload(
    fields: (i128, i128, bool, bool, i128),
    cell: i128,
    l_max: i128,
) -> Outcome<[u8; 32]> {
    let fields = NrBroadcast {
        mib: unsigned("mib", fields.0)?,
        frame_low_bits: unsigned("frame_low_bits", fields.1)?,
        half_frame: fields.2,
        k_ssb_high_bit: fields.3,
        block_high_bits: unsigned("block_high_bits", fields.4)?,
    };
    Ok(fields.to_payload(unsigned("cell", cell)?, unsigned("l_max", l_max)?)?)
}

#[pyfunction]
pub fn broadcast_from_payload(
    payload: In<u8>,
    cell: i128,
    l_max: i128,
) -> Outcome<(u32, u32, bool, bool, u32)> {
    let (cell, l_max) = (unsigned("cell", cell)?, unsigned("l_max", l_max)?);
    let read = NrBroadcast::from_payload(payload.as_slice()?, cell, l_max)?;
    Ok((read.mib, read.frame_low_bits, read.half_frame, read.k_ssb_high_bit, read.block_high_bits))
}
