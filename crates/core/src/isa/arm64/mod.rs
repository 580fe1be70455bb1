//! 64-bit Arm.

mod alias;
mod lift;
mod memory;
mod registers;
mod write;

use yaxpeax_arch::{Decoder, U8Reader};
use yaxpeax_arm::armv8::a64::{InstDecoder, Instruction, Opcode};

use super::arm_common::{first_word, lift_words};
use super::text::Text;
use super::{Isa, Lifted, Reg, RegisterNames, Roles, Token};

pub(super) struct Arm64;

impl Isa for Arm64 {
    fn roles(&self) -> &'static Roles {
        &registers::ROLES
    }

    fn register_name(&self, reg: Reg, names: RegisterNames) -> &'static str {
        registers::name(reg, names)
    }

    fn lift(&self, code: &[u8], address: u64, out: &mut Lifted) {
        lift_words(code, address, out, |word, address, emit| {
            lift::lift(&decode(word)?, address, emit);
            Some(None)
        });
    }

    fn write(&self, code: &[u8], address: u64, names: RegisterNames, out: &mut dyn FnMut(Token<'_>)) -> bool {
        let Some(instruction) = first_word(code).and_then(decode) else { return false };
        write::write(&instruction, address, &mut Text::new(out, names, "#"));
        true
    }
}

#[inline]
fn decode(word: u32) -> Option<Instruction> {
    let mut instruction = Instruction::default();
    InstDecoder::default().decode_into(&mut instruction, &mut U8Reader::new(&word.to_le_bytes())).ok()?;
    (instruction.opcode != Opcode::Invalid).then_some(instruction)
}
