//! What a design knows about a code, without building it.

use libc::size_t;

use super::arguments::{Buffer, exclusive, read_options};
use super::code::polarfec_code_options;
use super::status::{Outcome, POLARFEC_OK, guard, polarfec_status};
use crate::{Crc, Design, MatchedDesign, memory};

/// Reads the options and the width of their CRC.
unsafe fn read(options: *const polarfec_code_options) -> Outcome<(polarfec_code_options, usize)> {
    // SAFETY: the contract.
    unsafe {
        let options = read_options(options)?;
        let crc_width = options.crc()?.map_or(0, Crc::width);
        Ok((options, crc_width))
    }
}

impl polarfec_code_options {
    fn matched_design(&self) -> Outcome<MatchedDesign> {
        Ok(self.design()?.rate_matching(self.rate_matching()?))
    }

    fn designed_order(&self, crc_width: usize) -> Outcome<Vec<u32>> {
        Ok(self.matched_design()?.order(self.n, self.k, self.k.saturating_add(crc_width))?)
    }
}

/// Writes all n positions of u, least reliable first. A code freezes the first
/// n - k - the CRC's width of them. The options' `frozen` and `order` are not used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_design_order(
    options: *const polarfec_code_options,
    order: *mut u32,
    order_len: size_t,
) -> polarfec_status {
    // SAFETY: the contract. The options are a copy, and their CRC is read before `order` is written.
    guard(|| unsafe {
        let (options, crc_width) = read(options)?;
        let found = options.designed_order(crc_width)?;
        Buffer("order", order, order_len).of_len(options.n)?.write()?.copy_from_slice(&found);
        Ok(POLARFEC_OK)
    })
}

/// Writes, for each of the n positions of u, the probability that SC decides it wrongly on the
/// design's channel when all earlier positions are right. Tal-Vardy gives a close upper bound,
/// Bhattacharyya a loose one, and Gaussian an estimate. The other designs know no noise level, and
/// return POLARFEC_ERROR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_design_error_probabilities(
    options: *const polarfec_code_options,
    probabilities: *mut f64,
    probabilities_len: size_t,
) -> polarfec_status {
    // SAFETY: the contract. The options are a copy, and their CRC is read before anything is written.
    guard(|| unsafe {
        let (options, crc_width) = read(options)?;
        // The CRC only decides how the length is reached, so it need not fit.
        let (n, k) = (options.n, options.k);
        let unfrozen = k.saturating_add(crc_width).min(n);
        let found = options.matched_design()?.error_probabilities(n, k, unfrozen)?;
        let out = Buffer("probabilities", probabilities, probabilities_len).of_len(options.n)?;
        out.write()?.copy_from_slice(&found);
        Ok(POLARFEC_OK)
    })
}

/// Writes the union bound on SC's frame error rate on the design's channel: the sum of the error
/// probabilities of the unfrozen positions, and at most 1. If the options hold `frozen` or `order`
/// as well as a design, the bound is for that code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_design_union_bound(
    options: *const polarfec_code_options,
    bound: *mut f64,
) -> polarfec_status {
    // SAFETY: the contract. All that the options point to is read before `bound` is written.
    guard(|| unsafe {
        let (options, crc_width) = read(options)?;
        let (design, n, k) = (options.matched_design()?, options.n, options.k);
        let found = match (options.frozen()?, options.order()?) {
            (Some(frozen), None) => design.union_bound(n, k, frozen)?,
            (None, None) => design.union_bound(
                n,
                k,
                &options.designed_order(crc_width)?[..n - k - crc_width],
            )?,
            (_, Some(_)) => {
                let code = options.builder()?.design(Design::Default).build()?;
                let frozen = memory::first(n - k - crc_width, code.frozen())?;
                design.union_bound(n, k, &frozen)?
            }
        };
        *exclusive("bound", bound)? = found;
        Ok(POLARFEC_OK)
    })
}

/// Writes the largest k whose code has a union bound of at most `target`, or 0 if not even one bit
/// can be sent. The options' own k is not used, and `k` may point to it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_design_largest_k(
    options: *const polarfec_code_options,
    target: f64,
    k: *mut size_t,
) -> polarfec_status {
    // SAFETY: the contract. The options are a copy, and their CRC is read before `k` is written.
    guard(|| unsafe {
        let (options, crc_width) = read(options)?;
        let k = exclusive("k", k)?;
        *k = options.matched_design()?.largest_k(options.n, crc_width, target)?;
        Ok(POLARFEC_OK)
    })
}
