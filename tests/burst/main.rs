//! The burst modem, on a channel that is written apart from it. `figures` prints what docs/bursts.md says.

#![cfg(feature = "radio")]

mod air;
mod bare;
mod damage;
mod figures;
mod forgery;
mod format;
mod hostile;
mod sensitivity;
mod stream;
