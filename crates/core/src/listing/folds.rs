//! Finds the instructions that serve only bookkeeping.
//!
//! The passes mark the branches and calls that they drop. What only feeds those is bookkeeping too.

use alloc::vec;
use alloc::vec::Vec;

use crate::analysis::Analysis;
use crate::isa::{Op, Operand, Reg, Roles, Test};
use crate::scan::{Noise, Scanned};

/// A set of registers, with the flags after them.
type Registers = u128;
const FLAGS: Registers = 1 << Reg::COUNT;
const ROUNDS: usize = 8;

fn bit(reg: Reg) -> Registers {
    1 << reg.0
}

/// What an operation reads and what it writes. `at_calls` is what a callee could read.
fn registers_of(op: &Op, at_calls: Registers) -> (Registers, Registers) {
    let operand = |operand: Operand| if let Operand::Reg(reg) = operand { bit(reg) } else { 0 };
    match *op {
        Op::Move { dst, src, .. } | Op::Unary { dst, src, .. } => (operand(src), bit(dst)),
        Op::Insert { dst, .. } => (bit(dst), bit(dst)),
        Op::Load { dst, address, .. } => (bit(address.base) | address.index.map_or(0, bit), bit(dst)),
        Op::Store { src, address, .. } => {
            (operand(src) | bit(address.base) | address.index.map_or(0, bit), 0)
        }
        Op::Binary { dst, lhs, rhs, .. } => (operand(lhs) | operand(rhs), bit(dst)),
        Op::Compare { lhs, rhs, .. } => (operand(lhs) | operand(rhs), FLAGS),
        Op::Copy { to, from, count, .. } => (bit(to) | bit(from) | bit(count), 0),
        Op::ClobberFlags => (0, FLAGS),
        Op::Select { dst, then, otherwise, .. } => (operand(then) | operand(otherwise) | FLAGS, bit(dst)),
        Op::Clobber { dst } => (at_calls, bit(dst)),
        Op::Branch { test: Test::Flags(_), .. } => (FLAGS, 0),
        Op::Branch { test: Test::Bits { reg, .. }, .. } => (bit(reg), 0),
        Op::Branch { .. } | Op::Trap => (0, 0),
        Op::Jump { target } | Op::CallIndirect { target } => (at_calls | bit(target), 0),
        Op::Call { .. } | Op::Return => (at_calls, 0),
    }
}

/// For each instruction, the bookkeeping that it is part of.
pub fn noise(code: &Scanned, analysis: &Analysis, roles: &Roles) -> Vec<Option<Noise>> {
    let (graph, marked) = (&analysis.graph, &analysis.function.noise);
    let scratch =
        roles.scratch.iter().chain(&roles.link).fold(FLAGS | bit(Reg::TEMP), |all, &reg| all | bit(reg));
    let (mut noise, mut at_start) = (marked.clone(), vec![0; graph.blocks.len()]);
    for _ in 0..ROUNDS {
        let mut changed = false;
        for &block in graph.order.iter().rev().filter(|&&block| !analysis.is_slow[block as usize]) {
            let leaves = graph.successors(block).is_empty();
            let mut needed = graph
                .successors(block)
                .iter()
                .fold(if leaves { !scratch } else { 0 }, |all, &next| all | at_start[next as usize]);
            let mut serves = None;
            for index in graph.block(block).instructions.clone().rev() {
                let (ops, is_conditional) =
                    (code.ops(index), code.lifted.instructions[index].predicate.is_some());
                let only_computes = ops.iter().all(|op| registers_of(op, 0).1 != 0);
                let gives_needed = ops.iter().any(|op| registers_of(op, 0).1 & needed != 0);
                serves = marked[index].or(serves);
                noise[index] =
                    marked[index].or(serves.filter(|_| only_computes && !gives_needed && !ops.is_empty()));
                if noise[index].is_none() || gives_needed {
                    for (read, written) in ops.iter().rev().map(|op| registers_of(op, !scratch)) {
                        needed = read | if is_conditional { needed | FLAGS } else { needed & !written };
                    }
                }
            }
            changed |= core::mem::replace(&mut at_start[block as usize], needed) != needed;
        }
        if !changed {
            break;
        }
    }
    noise
}
