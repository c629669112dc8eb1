//! From the names that users type to the header's constants.

use std::ffi::CStr;
use std::str::FromStr;

use libc::c_char;

use super::arguments::exclusive;
use super::status::{Failure, Outcome, POLARFEC_OK, guard, polarfec_status};
use crate::{
    Arithmetic, ChannelModel, DesignMethod, Error, Input, NrChannel, RateMatching, Result, SoftType,
};

fn constant<T: FromStr<Err = Error> + PartialEq>(all: &[T], name: &str) -> Result<u32> {
    let choice = name.parse()?;
    Ok(all.iter().take_while(|&other| *other != choice).count() as u32)
}

unsafe fn text<'a>(name: &'static str, text: *const c_char) -> Outcome<std::borrow::Cow<'a, str>> {
    // SAFETY: by the contract it is a string, unless it is NULL.
    let text = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) });
    Ok(text.ok_or(Failure::Null(name))?.to_string_lossy())
}

/// Writes the constant that `name` stands for, such as POLARFEC_ARITHMETIC_MIN_SUM for "min-sum", in
/// either case and with - and _ alike. `option` is "design", "design_channel", "rate_matching",
/// "channel" for POLARFEC_NR_*, "input", "arithmetic", or "item" for POLARFEC_SOFT_*.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polarfec_parse(
    option: *const c_char,
    name: *const c_char,
    value: *mut u32,
) -> polarfec_status {
    // SAFETY: the contract. Both strings are read before `value` is written.
    guard(|| unsafe {
        let name = &text("name", name)?;
        let found = match &*text("option", option)? {
            "design" => constant(DesignMethod::ALL, name),
            "design_channel" => constant(ChannelModel::ALL, name),
            "rate_matching" => constant(RateMatching::ALL, name),
            "channel" => constant(NrChannel::ALL, name),
            "input" => constant(Input::ALL, name),
            "arithmetic" => constant(Arithmetic::ALL, name),
            "item" => constant(SoftType::ALL, name),
            other => Err(Error::invalid("option", format!("is {other:?}, which has no names"))),
        }?;
        *exclusive("value", value)? = found;
        Ok(POLARFEC_OK)
    })
}
