//! What a span can point at.

use core::fmt;
use core::str::FromStr;

use serde::{Serialize, Serializer};

/// Something in an app that can be described, visited or cross-referenced. Its text form, such as
/// `fn:0x1c7d9c`, is stable for one snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Link {
    /// The function that starts at this address.
    Function(u64),
    /// The instruction at this address.
    Instruction(u64),
    /// The virtual call at this address.
    VirtualCall(u64),
    /// The place in the source of the instruction at this address.
    Source(u64),
    /// The object with this number in the snapshot: a string, a type or another constant.
    Object(u32),
    /// The object with this number, used as an arguments descriptor.
    Descriptor(u32),
    /// The pool entry at this untagged offset.
    Pool(u32),
    /// The class with this id.
    Class(u32),
    /// The field of the class with this id, at this untagged offset.
    Field(u32, u32),
    /// The static field with this number.
    Static(u32),
    /// The field of the VM's thread at this offset.
    Thread(u32),
    /// A register, by a number that all its widths share.
    Register(u8),
    /// A value, by a number that is unique in its function.
    Variable(u32),
    /// A variable or a parameter in the Dart of the function at this address, by its number there.
    Local(u64, u32),
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Link::Function(address) => write!(f, "fn:{address:#x}"),
            Link::Instruction(address) => write!(f, "at:{address:#x}"),
            Link::VirtualCall(address) => write!(f, "virtual:{address:#x}"),
            Link::Source(address) => write!(f, "source:{address:#x}"),
            Link::Object(id) => write!(f, "object:{id}"),
            Link::Descriptor(id) => write!(f, "args:{id}"),
            Link::Pool(offset) => write!(f, "pool:{offset:#x}"),
            Link::Class(id) => write!(f, "class:{id}"),
            Link::Field(class, offset) => write!(f, "field:{class}:{offset:#x}"),
            Link::Static(id) => write!(f, "static:{id}"),
            Link::Thread(offset) => write!(f, "thread:{offset:#x}"),
            Link::Register(number) => write!(f, "reg:{number}"),
            Link::Local(function, number) => write!(f, "local:{function:#x}:{number}"),
            Link::Variable(number) => write!(f, "var:{number}"),
        }
    }
}

/// The text is not that of a [`Link`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a link")]
#[non_exhaustive]
pub struct ParseLinkError;

fn number<T: TryFrom<u64>>(text: &str) -> Result<T, ParseLinkError> {
    let parsed = text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u64::from_str_radix(hex, 16));
    parsed.ok().and_then(|value| T::try_from(value).ok()).ok_or(ParseLinkError)
}

impl FromStr for Link {
    type Err = ParseLinkError;

    fn from_str(text: &str) -> Result<Link, ParseLinkError> {
        let (kind, rest) = text.split_once(':').ok_or(ParseLinkError)?;
        Ok(match kind {
            "fn" => Link::Function(number(rest)?),
            "at" => Link::Instruction(number(rest)?),
            "virtual" => Link::VirtualCall(number(rest)?),
            "source" => Link::Source(number(rest)?),
            "object" => Link::Object(number(rest)?),
            "args" => Link::Descriptor(number(rest)?),
            "pool" => Link::Pool(number(rest)?),
            "class" => Link::Class(number(rest)?),
            "field" => {
                let (class, offset) = rest.split_once(':').ok_or(ParseLinkError)?;
                Link::Field(number(class)?, number(offset)?)
            }
            "local" => {
                let (function, own) = rest.split_once(':').ok_or(ParseLinkError)?;
                Link::Local(number(function)?, number(own)?)
            }
            "static" => Link::Static(number(rest)?),
            "thread" => Link::Thread(number(rest)?),
            "reg" => Link::Register(number(rest)?),
            "var" => Link::Variable(number(rest)?),
            _ => return Err(ParseLinkError),
        })
    }
}

impl Serialize for Link {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;

    #[test]
    fn reads_what_it_writes() {
        for text in
            ["fn:0x1c7d9c", "virtual:0x10", "args:22", "pool:0x68", "field:412:0xc", "reg:4", "static:7"]
        {
            assert_eq!(text.parse::<Link>().unwrap().to_string(), text);
        }
        for text in ["", "fn:", "fn:0xg", "reg:256", "field:1", "other:1"] {
            assert_eq!(text.parse::<Link>(), Err(ParseLinkError));
        }
    }
}
