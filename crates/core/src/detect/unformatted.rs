//! Splits code into functions without a snapshot's help, for a file that no format fits.

use alloc::vec::Vec;

use crate::collections::Order;
use crate::image::Image;
use crate::isa::{self, Lifted, Op, Operand};
use crate::snapshot::{CodeRange, ObjectId};

const PIECE: usize = 1 << 16;
/// An x64 instruction that a piece cuts in two is read again with the next piece.
const LONGEST_INSTRUCTION: usize = 15;

/// A function starts at each direct call's target, and at each frame set-up that follows the end of a path.
pub fn code_by_calls(file: &[u8], image: &Image) -> Vec<CodeRange> {
    let Some(isa) = isa::for_arch(image.arch) else { return Vec::new() };
    let (mut starts, mut lifted) = (Vec::new(), Lifted::default());
    for part in &image.snapshots {
        let text = file.get(part.text.clone()).unwrap_or(&[]);
        let (mut at, mut after_end) = (0, false);
        starts.push(part.text_address);
        while at < text.len() {
            let piece = &text[at..text.len().min(at + PIECE + LONGEST_INSTRUCTION)];
            let address = part.text_address.wrapping_add(at as u64);
            isa.lift(piece, address, &mut lifted);
            for instruction in
                lifted.instructions.iter().take_while(|instruction| (instruction.offset as usize) < PIECE)
            {
                let ops = lifted.ops_of(instruction);
                let saves_frame =
                    |op: &Op| matches!(op, Op::Store { src, .. } if *src == Operand::Reg(isa.roles().frame));
                if after_end && ops.iter().any(saves_frame) {
                    starts.push(address.wrapping_add(instruction.offset.into()));
                }
                starts.extend(
                    ops.iter()
                        .filter_map(|op| if let Op::Call { target } = op { Some(*target) } else { None }),
                );
                after_end = matches!(
                    ops.last(),
                    Some(Op::Return | Op::Trap | Op::Jump { .. } | Op::Branch { .. } | Op::Call { .. })
                );
                at += usize::from(instruction.length);
            }
        }
    }
    starts.order();
    starts.dedup();

    let mut ranges = Vec::new();
    for part in &image.snapshots {
        let Some(end) = part.text_address.checked_add(part.text.len() as u64) else { continue };
        let own = &starts[starts.partition_point(|&start| start < part.text_address)
            ..starts.partition_point(|&start| start < end)];
        ranges.extend(own.iter().zip(own.iter().skip(1).chain([&end])).map(|(&address, &next)| CodeRange {
            address,
            offset: (part.text.start as u64 + (address - part.text_address)) as u32,
            size: (next - address) as u32,
            object: ObjectId::NULL,
            checks_receiver: false,
            unchecked_offset: 0,
        }));
    }
    ranges
}
