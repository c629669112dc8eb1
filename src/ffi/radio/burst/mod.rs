//! The burst modem.

mod encoder;
mod receiver;

/// The longest payload of a burst.
pub const POLARFEC_MAX_BURST_PAYLOAD: libc::size_t = 65535;
const _: () = assert!(POLARFEC_MAX_BURST_PAYLOAD == crate::MAX_BURST_PAYLOAD);

/// An option in which zero stands for the default.
fn given<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
}

fn samples_per_symbol(option: f64) -> f64 {
    given(option).unwrap_or(4.0)
}
