//! A function's code without what moves between builds: addresses, pool offsets, class ids, dispatch offsets
//! and the places of static fields.

use alloc::vec::Vec;

use super::constants::{Constants, Names};
use super::digest::{Digest, digest, mix};
use super::graph::{Entity, Feature, Relation};
use super::registers::{Registers, Token};
use crate::analysis::Analyzer;
use crate::isa::{Lifted, Op};
use crate::program::{CodeId, CodeRole, PoolEntry, Program};
use crate::scan::Fact;
use crate::snapshot::slots::Kind;

/// Constants can mention any amount. Beyond this they are not looked into.
const REFERENCES_FOR_EACH_INSTRUCTION: usize = 8;

/// What one piece of code does and refers to.
#[derive(Default)]
pub struct Body {
    /// Equal for code that differs only in what moves, and in `references`.
    pub exact: Digest,
    /// The same without registers, the stack frame and the targets of branches.
    pub effects: Digest,
    pub features: Vec<Feature>,
    /// In the order of the code.
    pub references: Vec<(Relation, Entity)>,
    /// Each instruction's address, and what it adds to `exact` but for a branch's target.
    instructions: Vec<(u64, Digest)>,
    /// The same as `effects` without field offsets and numbers.
    outline: Digest,
    recent: [Digest; 2],
    tokens: u32,
}

impl Body {
    fn push(&mut self, Token { operation, detail, registers, is_plumbing }: Token) {
        let whole = mix(mix(operation, detail), registers);
        self.exact = mix(self.exact, whole);
        self.instructions.last_mut().into_iter().for_each(|(_, last)| *last = mix(*last, whole));
        self.tokens += 1;
        if is_plumbing {
            return;
        }
        self.outline = mix(self.outline, operation);
        self.effects = mix(mix(self.effects, operation), detail);
        self.features.push(Feature::faint(mix(mix(self.recent[0], self.recent[1]), operation)));
        self.recent = [self.recent[1], operation];
        if detail != 0 {
            self.features.push(Feature::ordinary(mix(operation, detail)));
        }
    }

    fn effect(&mut self, operation: &str, detail: Digest) {
        self.push(Token { operation: digest(operation), detail, registers: 0, is_plumbing: false });
    }
}

/// By address, digests that are equal for instructions that do the same in the `other` build. They are zero for
/// those that only build a number that moves.
pub fn instruction_digests(
    analyzer: &Analyzer,
    other: &Program,
    id: CodeId,
) -> impl Iterator<Item = (u64, Digest)> + use<> {
    let constants = Constants::new(&analyzer.program, Names::of(&analyzer.program, other));
    Normaliser::new(analyzer, constants).body(id).instructions.into_iter()
}

pub struct Normaliser<'a> {
    analyzer: &'a Analyzer,
    pub constants: Constants<'a>,
    lifted: Lifted,
    /// Where the thread keeps its tables.
    tables: [Option<i32>; 3],
}

impl<'a> Normaliser<'a> {
    pub fn new(analyzer: &'a Analyzer, constants: Constants<'a>) -> Self {
        let tables = ["field_table_values", "shared_field_table_values", "dispatch_table_array"];
        let tables = tables.map(|name| analyzer.program.thread.offset_of(name));
        Normaliser { analyzer, constants, lifted: Lifted::default(), tables }
    }

    pub fn body(&mut self, id: CodeId) -> Body {
        let (mut body, mut facts) = (Body::default(), Vec::new());
        let Some(isa) = self.analyzer.isa else { return body };
        let (program, mut lifted) = (&self.analyzer.program, core::mem::take(&mut self.lifted));
        self.analyzer.lift(id, &mut lifted);
        self.analyzer.scan(id, &lifted, |index, fact| facts.push((index, fact)));
        let (start, bytes) = (program.range(id).address, program.instructions(id));
        let mut registers =
            Registers::new(program, isa.roles(), self.tables, start..start + bytes.len() as u64);
        registers.look_ahead(&lifted);
        let mut facts = facts.into_iter().peekable();
        // How many tokens come before each instruction, which is a place that does not move.
        let mut places = Vec::with_capacity(lifted.instructions.len());
        for (index, instruction) in lifted.instructions.iter().enumerate() {
            places.push(body.tokens);
            body.instructions.push((start + u64::from(instruction.offset), 0));
            registers.arrive(start + u64::from(instruction.offset));
            while let Some((_, fact)) = facts.next_if(|&(at, _)| at == index) {
                self.fact(fact, &mut body);
            }
            let ops = lifted.ops_of(instruction);
            for op in ops {
                let tested = |class| body.references.push((Relation::Tests, Entity::Class(class)));
                if let Some(mut token) = registers.step(op, instruction.predicate.is_some(), tested) {
                    token.registers ^= digest(instruction.predicate);
                    body.push(token);
                }
            }
            if !instruction.decoded
                || ops.iter().any(|op| matches!(op, Op::Clobber { dst } if dst.is_float()))
            {
                let unmodelled =
                    bytes.iter().skip(instruction.offset as usize).take(instruction.length.into());
                body.exact = unmodelled.fold(body.exact, |state, &byte| mix(state, byte.into()));
            }
        }
        for op in &lifted.ops {
            if let Op::Branch { target, .. } = *op
                && let Ok(index) =
                    lifted.instructions.binary_search_by_key(&target, |at| start + u64::from(at.offset))
            {
                body.exact = mix(body.exact, places[index].into());
            }
        }
        body.features.extend([body.exact, mix(body.effects, 1), mix(body.outline, 2)].map(Feature::ordinary));
        self.lifted = lifted;
        body
    }

    fn fact(&mut self, fact: Fact, body: &mut Body) {
        let program = &self.analyzer.program;
        match fact {
            Fact::Pool { offset, float } => match program.pool_entry(offset) {
                Some(PoolEntry::Object(object)) => {
                    let content = self.constants.digest(object);
                    body.effect("constant", content.unwrap_or(0));
                    if matches!(program.heap().kind(object), Kind::String | Kind::Instance | Kind::Array) {
                        body.features.extend(content.map(Feature::ordinary));
                    }
                    if body.references.len() < REFERENCES_FOR_EACH_INSTRUCTION * body.instructions.len() {
                        self.constants
                            .mentions(object, |relation, entity| body.references.push((relation, entity)));
                    }
                }
                Some(PoolEntry::Immediate(_)) if float => body.effect("number", program.pool_bits(offset)),
                Some(PoolEntry::Immediate(bits)) => body.effect("number", bits),
                _ => body.effect("constant", 0),
            },
            Fact::Thread(offset) => {
                let operation =
                    program.thread.field_at(offset).map_or(digest(offset), |field| digest(&field.name));
                body.push(Token { operation, detail: 0, registers: 0, is_plumbing: false });
            }
            Fact::Static { id, store } => {
                body.effect(if store { "set static" } else { "get static" }, 0);
                body.references.push((Relation::Mentions, Entity::Static(id)));
            }
            Fact::Call(address) => {
                match program.code_at(address).map(|callee| (callee, program.role(callee))) {
                    Some((callee, CodeRole::Dart)) => {
                        body.effect("call", 0);
                        body.references.push((Relation::Calls, Entity::Code(callee)));
                    }
                    Some((_, CodeRole::Allocation(class))) => {
                        body.effect("allocate", 0);
                        body.references.push((Relation::Allocates, Entity::Class(class)));
                    }
                    Some((_, CodeRole::Stub(name))) => body.effect(name.unwrap_or("stub"), 0),
                    _ => body.effect("type test", 0),
                }
            }
            Fact::Dispatch(offset) => {
                body.effect("virtual call", 0);
                body.references.push((Relation::Dispatches, Entity::Offset(offset)));
            }
            // The instructions that load these have said all there is.
            _ => {}
        }
    }
}
