//! A 32-bit machine holds a 64-bit integer in two registers. The lower half stands for the whole of it.

use super::machine::{FLAGS, Machine};
use super::node::{Node, Value};
use crate::isa::{CompareKind, Condition, Op, Operand, Test};
use crate::scan::Noise;
use crate::scan::Scanned;

/// Whether an ordering of two integers starts at `index`: their upper halves are compared, two branches
/// leave if those differ, and then the lower halves decide, without signs.
pub fn compares_halves(code: &Scanned, index: usize) -> bool {
    use Condition::*;
    let last = |step: usize| (index + step < code.count()).then(|| code.ops(index + step).last()).flatten();
    let compares =
        |step| matches!(last(step), Some(Op::Compare { kind: CompareKind::Sub | CompareKind::Add, .. }));
    let branch = |step| match last(step) {
        Some(&Op::Branch { test: Test::Flags(condition), .. }) => Some(condition),
        _ => None,
    };
    compares(0)
        && matches!([branch(1), branch(2)], [Some(Less), Some(Greater)] | [Some(Greater), Some(Less)])
        && compares(3)
        && matches!(branch(4), Some(Below | BelowEqual | Above | AboveEqual))
}

impl Machine<'_> {
    /// Keeps a result whose instruction also set the flags, for the carry into its upper half.
    #[inline]
    pub fn note_lower_half(&mut self, value: Value) {
        if self.layout.word == 4 {
            let flags = self.body.definition(Value(self.state[FLAGS]));
            if flags.at == self.at && matches!(flags.node, Node::Compare { .. }) {
                self.carrying = (value, self.at);
            }
        }
    }

    /// The result of an addition or a subtraction with carry.
    pub fn upper_half(&mut self, operands: [Operand; 2]) -> Value {
        operands.into_iter().for_each(|operand| _ = self.operand(operand));
        match self.carrying {
            (lower, at) if at + 1 == self.at && lower != Value::UNKNOWN => {
                self.body.lower_halves.push(lower);
                self.add(Node::High(lower))
            }
            _ => self.add(Node::Opaque),
        }
    }

    /// The flags after a conditional comparison. It tests for equality if it follows that of the lower halves.
    pub fn compare_upper_halves(&mut self, kind: CompareKind) -> Value {
        let lower = Value(self.state[FLAGS]);
        let is_idiom = kind != CompareKind::And
            && self.body.definition(lower).at + 1 == self.at
            && self.node(self.guard) == Node::Test { flags: lower, condition: Condition::Equal };
        if is_idiom && self.widen_comparison() { lower } else { self.add(Node::Opaque) }
    }

    /// The condition of a branch, with signs again if it ends an ordering of whole integers.
    pub fn of_whole_integers(&mut self, condition: Condition) -> Condition {
        let before = (self.at as usize).checked_sub(2).and_then(|index| self.body.graph.passed_over(index));
        if before != Some(Noise::UpperHalves) || !self.widen_comparison() {
            return condition;
        }
        match condition {
            Condition::Below => Condition::Less,
            Condition::BelowEqual => Condition::LessEqual,
            Condition::Above => Condition::Greater,
            Condition::AboveEqual => Condition::GreaterEqual,
            other => other,
        }
    }

    /// Notes that the flags are from comparing lower halves. False if they are from anything else.
    fn widen_comparison(&mut self) -> bool {
        let Node::Compare { kind: CompareKind::Sub | CompareKind::Add, lhs, rhs, .. } =
            self.node(Value(self.state[FLAGS]))
        else {
            return false;
        };
        self.body.lower_halves.extend([lhs, rhs]);
        true
    }
}
