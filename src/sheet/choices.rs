//! The ways in which files differ, by the names that a user gives them.

use std::str::FromStr;

use super::error::quoted;

/// An enum whose variants are read and written by name.
macro_rules! choice {
    ($type:ident { $($variant:ident = $name:literal),+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $type { $($variant),+ }

        impl $type {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
        }

        impl FromStr for $type {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                let named = Self::ALL.iter().find(|c| c.name().eq_ignore_ascii_case(text.trim()));
                named.copied().ok_or_else(|| {
                    format!("{} is not one of {}", quoted(text), [$($name),+].join(", "))
                })
            }
        }
    };
}

choice!(Separator { Comma = "comma", Semicolon = "semicolon", Tab = "tab", Pipe = "pipe" });
choice!(DecimalMark { Point = "point", Comma = "comma" });
choice!(DateOrder { Dmy = "dmy", Mdy = "mdy", Ymd = "ymd" });

impl Separator {
    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Pipe => b'|',
        }
    }
}
