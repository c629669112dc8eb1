//! The burst modem: bytes to samples and back. docs/bursts.md has the format and the method.
//!
//! `format` says what is on the air, for both ends. `encoder` sends it, and `receiver` finds it again.

mod encoder;
mod format;
mod receiver;

pub use encoder::BurstEncoder;
pub use format::{BurstMode, MAX_BURST_PAYLOAD};
pub use receiver::{BurstCounts, BurstPacket, BurstReceiver, BurstReceiverBuilder};
