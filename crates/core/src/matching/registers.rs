//! Turns operations into tokens, and follows registers just far enough to leave out the numbers that move.
//!
//! Such a number also changes how many instructions build it, so those instructions give no token at all.

use alloc::vec::Vec;
use core::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::digest::{Digest, digest};
use crate::isa::{Address, BinaryOp, Lifted, Op, Operand, Reg, Roles, Test};
use crate::program::{ClassId, Program};

/// One operation.
pub struct Token {
    pub operation: Digest,
    /// Its field offset or its number; zero without one.
    pub detail: Digest,
    pub registers: Digest,
    /// Whether it only moves values about, as a compiler's version or a small edit changes.
    pub is_plumbing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Holds {
    Other,
    /// A scratch register's number, which counts where it is used.
    Number(i64),
    /// A number that the operation with this index put there.
    Moved(u32),
    /// An address in the pool or in one of the thread's tables.
    Table,
    /// The word at the offset where a type has its class id, above some flags.
    Flags,
    /// A class id less `bias`, as a tagged integer or not.
    Class {
        bias: i64,
        tagged: bool,
    },
}

const CLASS: Holds = Holds::Class { bias: 0, tagged: false };

pub struct Registers<'a> {
    roles: &'static Roles,
    program: &'a Program,
    own: Range<u64>,
    /// Where the thread keeps its tables.
    tables: [Option<i32>; 3],
    holds: [Holds; Reg::COUNT],
    /// The class ids in the frame, by offset.
    spilled: HashMap<i32, Holds>,
    /// The class ids that are in registers when a branch arrives at an address.
    arriving: HashMap<u64, Vec<(usize, Holds)>>,
    /// The indices of the operations that put a class id in a register, to compare another with.
    class_numbers: HashSet<u32>,
    steps: u32,
}

impl<'a> Registers<'a> {
    pub fn new(
        program: &'a Program,
        roles: &'static Roles,
        tables: [Option<i32>; 3],
        own: Range<u64>,
    ) -> Self {
        Registers {
            roles,
            program,
            own,
            tables,
            holds: [Holds::Other; Reg::COUNT],
            spilled: HashMap::new(),
            arriving: HashMap::new(),
            class_numbers: HashSet::new(),
            steps: 0,
        }
    }

    /// Finds the numbers that turn out to be class ids. Only arm32 puts them in ordinary registers.
    pub fn look_ahead(&mut self, lifted: &Lifted) {
        if self.program.layout.word != 4 {
            return;
        }
        for instruction in &lifted.instructions {
            self.arrive(self.own.start + u64::from(instruction.offset));
            for op in lifted.ops_of(instruction) {
                self.step(op, instruction.predicate.is_some(), |_| ());
            }
        }
        (self.spilled, self.arriving, self.steps) = Default::default();
        self.leave(None);
    }

    pub fn arrive(&mut self, address: u64) {
        if !self.arriving.is_empty() {
            self.arriving
                .remove(&address)
                .into_iter()
                .flatten()
                .for_each(|(reg, holds)| self.holds[reg] = holds);
        }
    }

    fn get(&self, operand: Operand) -> Holds {
        match operand {
            Operand::Imm(value) => Holds::Number(value),
            Operand::Reg(reg) if reg == self.roles.pool || Some(reg) == self.roles.dispatch_table => {
                Holds::Table
            }
            Operand::Reg(reg) => self.holds[usize::from(reg.0)],
        }
    }

    fn set(&mut self, reg: Reg, holds: Holds) -> Option<Token> {
        self.holds[usize::from(reg.0)] = holds;
        None
    }

    fn is_scratch(&self, reg: Reg) -> bool {
        self.roles.scratch.contains(&reg) || Some(reg) == self.roles.link
    }

    fn is_stack(&self, reg: Reg) -> bool {
        reg == self.roles.stack || reg == self.roles.frame
    }

    fn token(
        &self,
        operation: Digest,
        offset: i32,
        operands: &[Operand],
        is_plumbing: bool,
    ) -> Option<Token> {
        let (mut detail, mut registers) = (if offset == 0 { 0 } else { digest(offset) }, 0);
        for &operand in operands {
            match (self.get(operand), operand) {
                (Holds::Number(value), _) if self.own.contains(&(value as u64)) => {}
                (Holds::Number(value), _) => detail = digest((detail, value)),
                (_, Operand::Reg(reg)) => {
                    registers = registers << 8 | u64::from(reg.0);
                    if Some(reg) == self.roles.null {
                        detail = digest((detail, "null"));
                    }
                }
                _ => {}
            }
        }
        Some(Token { operation, detail, registers, is_plumbing })
    }

    /// The token of an operation that gives `dst` a value.
    fn write(&mut self, dst: Reg, holds: Holds, token: Option<Token>) -> Option<Token> {
        self.set(dst, holds);
        token.map(|token| Token { registers: token.registers << 8 | u64::from(dst.0), ..token })
    }

    /// The operation's token, if it has one. `tested` hears of a class that a class id is compared with.
    pub fn step(&mut self, op: &Op, conditional: bool, tested: impl FnOnce(ClassId)) -> Option<Token> {
        self.steps += 1;
        if let Op::Compare { lhs, rhs, .. } | Op::Binary { lhs, rhs, .. } = *op
            && let (Holds::Class { .. }, Holds::Moved(by)) = (self.get(lhs), self.get(rhs))
        {
            self.class_numbers.insert(by);
        }
        match *op {
            Op::Move { dst, src, .. } => match self.get(src) {
                holds @ Holds::Number(_) if self.is_scratch(dst) && !conditional => self.set(dst, holds),
                holds @ Holds::Number(_) if self.class_numbers.contains(&self.steps) => self.set(dst, holds),
                Holds::Number(_) => {
                    // A small integer has no header, so its class id is moved in under a condition.
                    let is_class = conditional && self.get(Operand::Reg(dst)) == CLASS;
                    let holds = if is_class { CLASS } else { Holds::Moved(self.steps) };
                    self.write(dst, holds, self.token(digest("number"), 0, &[src], false))
                }
                holds if Some(dst) == self.roles.link => self.set(dst, holds),
                holds => self.write(dst, holds, self.token(digest("move"), 0, &[src], true)),
            },
            Op::Insert { dst, value, shift, .. } => match self.get(Operand::Reg(dst)) {
                Holds::Number(low) => {
                    let place = |bits: u16| i64::from(bits).wrapping_shl(shift.into());
                    self.set(dst, Holds::Number(low & !place(u16::MAX) | place(value)))
                }
                _ => self.token(digest(("insert", shift)), value.into(), &[Operand::Reg(dst)], false),
            },
            Op::Load { dst, address, width, .. } => self.load(dst, address, width),
            Op::Store { src, address, width } => {
                if address.base == self.roles.frame {
                    match self.get(src) {
                        holds @ Holds::Class { .. } => self.spilled.insert(address.offset, holds),
                        _ => self.spilled.remove(&address.offset),
                    };
                }
                self.access(digest(("store", width)), address, src)
            }
            Op::Binary { op, dst, lhs, rhs, .. } => self.binary(op, dst, lhs, rhs),
            Op::Unary { op, dst, src, .. } => match self.get(src) {
                holds @ Holds::Class { .. } => self.set(dst, holds),
                _ => self.write(dst, Holds::Other, self.token(digest(("unary", op)), 0, &[src], false)),
            },
            Op::Compare { kind, lhs, rhs, .. } => match (self.get(lhs), self.get(rhs)) {
                (Holds::Class { bias, tagged }, Holds::Number(value)) => {
                    let id =
                        u32::try_from(if bias > 0 { bias } else { value } >> u8::from(tagged)).map(ClassId);
                    if let Some(id) = id.ok().filter(|&id| !self.program.class_object(id).is_null()) {
                        tested(id);
                    }
                    self.token(digest("class test"), 0, &[], false)
                }
                // The flags of arithmetic that is left out.
                (Holds::Table, _) => None,
                _ => {
                    let on_stack = lhs == Operand::Reg(self.roles.stack);
                    self.token(digest(("compare", kind)), 0, &[lhs, rhs], on_stack)
                }
            },
            Op::Select { dst, condition, then, otherwise } => self.write(
                dst,
                Holds::Other,
                self.token(digest(("select", condition)), 0, &[then, otherwise], false),
            ),
            Op::Clobber { dst } => {
                let scratch = Operand::Reg(self.roles.scratch.first().copied().unwrap_or(dst));
                self.write(dst, Holds::Other, self.token(digest("other"), 0, &[scratch], false))
            }
            Op::Branch { test, target } => self.branch(test, target),
            Op::Call { .. } => self.leave(None),
            Op::CallIndirect { .. } => self.leave(self.token(digest("indirect call"), 0, &[], false)),
            Op::Jump { .. } | Op::Return => self.leave(self.token(digest("return"), 0, &[], false)),
            // Code is padded with traps.
            _ => None,
        }
    }

    fn leave(&mut self, token: Option<Token>) -> Option<Token> {
        self.holds = [Holds::Other; Reg::COUNT];
        token
    }

    fn branch(&mut self, test: Test, target: u64) -> Option<Token> {
        let can_be_class = |(_, holds): &(usize, Holds)| match holds {
            Holds::Moved(_) | Holds::Number(_) => self.program.layout.word == 4,
            _ => matches!(holds, Holds::Class { .. }),
        };
        let classes: Vec<_> = self.holds.into_iter().enumerate().filter(can_be_class).collect();
        if !classes.is_empty() {
            self.arriving.insert(target, classes);
        }
        match test {
            Test::Always => self.leave(self.token(digest("jump"), 0, &[], true)),
            Test::Flags(condition) => self.token(digest(("branch", condition)), 0, &[], false),
            Test::Bits { reg, mask, zero } => {
                self.token(digest((mask, zero)), 0, &[Operand::Reg(reg)], false)
            }
        }
    }

    fn access(&self, operation: Digest, address: Address, value: Operand) -> Option<Token> {
        let base = Operand::Reg(address.base);
        if address.base == self.roles.thread || self.get(base) == Holds::Table {
            return None;
        }
        let index = address.index.map_or(base, Operand::Reg);
        let is_number = matches!(self.get(value), Holds::Number(_));
        match self.is_stack(address.base) {
            // An argument's number counts; its place on the stack hardly does.
            true if is_number => {
                let token = self.token(digest("number"), 0, &[value], false);
                token.map(|token| Token { registers: digest(address.offset), ..token })
            }
            on_stack => self.token(operation, address.offset, &[base, index, value], on_stack),
        }
    }

    fn load(&mut self, dst: Reg, address: Address, width: u8) -> Option<Token> {
        let holds = match (address.offset, width) {
            _ if address.base == self.roles.thread && self.tables.contains(&Some(address.offset)) => {
                Holds::Table
            }
            _ if address.base == self.roles.frame => {
                self.spilled.get(&address.offset).copied().unwrap_or(Holds::Other)
            }
            // An object's header, or the class id in it.
            (-1, 4 | 8) | (1, 2) if address.index.is_none() => CLASS,
            (offset, 4) if offset == 2 * self.program.layout.word - 1 => Holds::Flags,
            _ => Holds::Other,
        };
        let token = self.access(digest(("load", width)), address, Operand::Reg(address.base));
        self.write(dst, holds, token)
    }

    fn binary(&mut self, op: BinaryOp, dst: Reg, lhs: Operand, rhs: Operand) -> Option<Token> {
        let adds = matches!(op, BinaryOp::Add | BinaryOp::Sub);
        match (self.get(lhs), self.get(rhs)) {
            (Holds::Table, _) => self.set(dst, Holds::Table),
            (Holds::Flags, Holds::Number(3 | 4)) if op == BinaryOp::Shr => self.set(dst, CLASS),
            (Holds::Class { bias, tagged }, Holds::Number(value)) => {
                let bias = match op {
                    BinaryOp::Sub => bias.wrapping_add(value),
                    BinaryOp::Add => bias.wrapping_sub(value),
                    _ => bias,
                };
                self.set(dst, Holds::Class { bias, tagged: tagged || op == BinaryOp::Shl })
            }
            (Holds::Class { bias, .. }, _) if lhs == rhs => {
                self.set(dst, Holds::Class { bias, tagged: true })
            }
            // An index into the dispatch table.
            (_, Holds::Number(_)) if adds && Some(dst) == self.roles.link && self.roles.null.is_some() => {
                self.set(dst, Holds::Other)
            }
            _ => {
                let decompresses = self.roles.heap_bits.is_some_and(|bits| rhs == Operand::Reg(bits))
                    || [dst, if let Operand::Reg(reg) = rhs { reg } else { dst }].contains(&Reg::TEMP);
                let token =
                    self.token(digest(("binary", op)), 0, &[lhs, rhs], decompresses || self.is_stack(dst));
                self.write(dst, Holds::Other, token)
            }
        }
    }
}
