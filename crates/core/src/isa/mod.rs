//! Machine code: decoding, text, and lifting to operations that all architectures share.

#![allow(missing_docs)]

pub mod arch;
mod arm;
mod arm64;
mod arm_common;
mod emit;
mod op;
mod roles;
#[cfg(test)]
mod testing;
mod text;
mod x64;

pub use op::*;
pub use roles::{Roles, StubRoles};
pub use text::{RegisterNames, Token};

use crate::Arch;

/// One architecture.
pub trait Isa: Sync {
    fn roles(&self) -> &'static Roles;

    /// The full-width name of a register.
    fn register_name(&self, reg: Reg, names: RegisterNames) -> &'static str;

    /// Replaces `out` with all of `code`, which is loaded at `address`. Every byte belongs to one instruction.
    fn lift(&self, code: &[u8], address: u64, out: &mut Lifted);

    /// Writes the instruction at the start of `code`. Writes nothing and is false if it does not decode.
    fn write(&self, code: &[u8], address: u64, names: RegisterNames, out: &mut dyn FnMut(Token<'_>)) -> bool;
}

/// The decoder for an architecture, if there is one.
pub fn for_arch(arch: Arch) -> Option<&'static dyn Isa> {
    match arch {
        Arch::Arm64 => Some(&arm64::Arm64),
        Arch::X64 => Some(&x64::X64),
        Arch::Arm => Some(&arm::Arm),
        Arch::Riscv64 => None,
    }
}
