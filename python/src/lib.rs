//! `polarfec._native`: the library's calls on flat arrays of frames, which the caller allocates.
//! The Python files beside this crate see to shapes, types, locks and pickling.

mod arguments;
mod broadcast;
mod burst;
mod cells;
mod code;
mod decoder;
mod packet;
mod run;
mod symbols;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        broadcast::{broadcast_from_payload, broadcast_to_payload},
        burst::{BurstEncoder, BurstReceiver},
        cells::{CellScanner, cell_band, cell_sweep},
        code::{Code, Design},
        decoder::{Decoder, DecoderOptions, failure_texts},
        packet::{Assembler, packet_frames, packet_unwrap, packet_wrap},
        symbols::{SymbolDecoder, SymbolFormat, SymbolReceiver},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The name of the vector back end in use.
    #[pyfunction]
    fn simd() -> crate::run::Outcome<&'static str> {
        Ok(polarfec::BackEnd::chosen()?.name())
    }
}
