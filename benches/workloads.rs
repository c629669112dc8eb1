//! `cargo bench -- [FILTER]` times the workloads of docs/performance.md.

#[path = "common/bursts.rs"]
#[cfg(feature = "radio")]
mod bursts;
mod common;
#[path = "common/symbols.rs"]
mod symbols;
#[path = "common/timing.rs"]
mod timing;

fn main() {
    let mut criterion = timing::criterion();
    timing::measure_all(&mut criterion, &common::workloads::main());
    symbols::measure_all(&mut criterion);
    #[cfg(feature = "radio")]
    bursts::measure_all(&mut criterion);
}
