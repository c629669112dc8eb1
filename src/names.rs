//! The names of choices. Each type lists its own once, and every interface parses through that.

use crate::Error;

/// Gives an enumeration `ALL`, `NAMES`, `name`, `Display` and `FromStr`. `$option` is what errors
/// call it. The order is that of the C constants, and never changes.
macro_rules! named {
    ($type:ty, $option:literal, { $($variant:ident => $name:literal $(| $alias:literal)*,)* }) => {
        impl $type {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
            /// Their names, in the same order.
            pub const NAMES: &[&str] = &[$($name),*];

            /// One of [`NAMES`](Self::NAMES).
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.name())
            }
        }

        /// Takes a name in either case, with `-` and `_` alike.
        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                $(if [$name $(, $alias)*].iter().any(|name| $crate::names::is_name(text, name)) {
                    return Ok(Self::$variant);
                })*
                Err($crate::names::unknown($option, text, Self::NAMES))
            }
        }
    };
}

pub(crate) use named;

/// Whether `text` spells `name`, which is in lower case and has hyphens.
pub(crate) fn is_name(text: &str, name: &str) -> bool {
    let plain = |byte: u8| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
    text.trim().bytes().map(plain).eq(name.bytes())
}

pub(crate) fn unknown(option: &'static str, text: &str, names: &[&str]) -> Error {
    Error::invalid(option, format!("is {text:?}, but must be one of {}", names.join(", ")))
}
