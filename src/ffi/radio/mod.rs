//! The samples of a radio. A sample is two floats, I and then Q, and buffers count floats.

mod burst;
mod cells;
mod cleaner;
mod survey;
