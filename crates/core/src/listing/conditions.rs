//! Tests and conditional expressions.

use super::expressions::{Binding, Writer};
use crate::analysis::flow::{ClassTest, Compound, Node, Representation, Value};
use crate::isa::{BinaryOp, CompareKind, Condition};
use crate::program::ClassId;
use crate::snapshot::ObjectId;

/// A range of more classes than this is given by its ends.
const MOST_CLASSES: usize = 3;

fn operator(condition: Condition) -> Option<&'static str> {
    use Condition::*;
    Some(match condition {
        Equal => " == ",
        NotEqual => " != ",
        Less | Below | Negative => " < ",
        LessEqual | BelowEqual => " <= ",
        Greater | Above => " > ",
        GreaterEqual | AboveEqual | NotNegative => " >= ",
        Overflow | NoOverflow => return None,
    })
}

impl Writer<'_> {
    /// A test of the flags, or its opposite.
    pub fn test(&mut self, test: Value, negated: bool, needed: Binding) {
        let Node::Test { flags, condition } = self.body.node(test) else {
            self.internal("?");
            return;
        };
        let condition = if negated { condition.negated() } else { condition };
        if let Some(class_test) = self.body.class_test(test) {
            return self.class_test(class_test, negated, needed);
        }
        let Node::Compare { kind, lhs, rhs, .. } = self.body.node(flags) else {
            self.plain(if negated { "!" } else { "" }).internal("flags");
            return;
        };
        let (held, constant, is_equality) =
            (self.held(lhs), self.body.int(rhs), matches!(condition, Condition::Equal | Condition::NotEqual));
        let Some(operator) = operator(condition) else {
            let name = if kind == CompareKind::Float { "unordered" } else { "overflows" };
            self.plain(if condition == Condition::Overflow { "" } else { "!" }).internal(name);
            self.plain("(")
                .list([lhs, rhs], |writer, side| _ = writer.value(side, held, Binding::Any))
                .plain(")");
            return;
        };
        if kind == CompareKind::And && is_equality && held != Representation::Raw {
            if constant == Some(self.program.layout.bool_bit()) {
                return self.truth(lhs, condition == Condition::NotEqual, needed);
            } else if constant == Some(1) {
                return self.is(lhs, condition == Condition::NotEqual, needed, |writer| {
                    _ = writer.out.push(crate::SpanKind::Type, "_Smi")
                });
            }
        }
        let is_true = self.body.object(rhs) == Some(self.program.true_object);
        if is_true
            && is_equality
            && matches!(self.inlined(lhs), Some(Node::Select { .. } | Node::Compound(Compound::Is, _)))
        {
            return self.truth(lhs, condition == Condition::NotEqual, needed);
        }
        let held = if held == Representation::Unknown { self.held(rhs) } else { held };
        let is_unsigned = kind != CompareKind::Float
            && matches!(
                condition,
                Condition::Below | Condition::BelowEqual | Condition::Above | Condition::AboveEqual
            );
        self.bound(Binding::Comparison, needed, |writer| {
            match (kind, constant) {
                (CompareKind::And | CompareKind::Add, _) if lhs == rhs && kind == CompareKind::And => {
                    writer.value(lhs, held, Binding::Sum)
                }
                (CompareKind::And, _) => writer
                    .plain("(")
                    .value(lhs, held, Binding::Prefix)
                    .plain(" & ")
                    .value(rhs, held, Binding::Prefix)
                    .plain(")"),
                (CompareKind::Add, None) => {
                    writer.value(lhs, held, Binding::Sum).plain(" + ").value(rhs, held, Binding::Product)
                }
                _ if is_unsigned => {
                    writer.internal("unsigned").plain("(").value(lhs, held, Binding::Any).plain(")")
                }
                _ => writer.value(lhs, held, Binding::Sum),
            };
            writer.plain(operator);
            match (kind, constant) {
                (CompareKind::Sub, Some(id @ 1..=0xf_ffff))
                    if matches!(writer.body.node(lhs), Node::ClassId { .. }) =>
                {
                    writer.analyzer.write_class(writer.out, ClassId(id as u32));
                    writer.plain(".").internal("classId");
                }
                (CompareKind::Add, Some(number)) => writer.bits(number.wrapping_neg(), held),
                (CompareKind::And | CompareKind::Add, _) => writer.bits(0, held),
                _ => _ = writer.value(rhs, held, Binding::Sum),
            }
        });
    }

    /// A value that is a `bool`, or its negation.
    pub fn truth(&mut self, value: Value, negated: bool, needed: Binding) {
        self.guarded(|writer| match writer.inlined(value) {
            Some(Node::Select { test, then, otherwise }) if writer.as_bools([then, otherwise]).is_some() => {
                writer.test(test, negated == (writer.as_bools([then, otherwise]) == Some(true)), needed);
            }
            Some(Node::Binary { op: BinaryOp::Xor, lhs, rhs })
                if writer.body.int(rhs) == Some(writer.program.layout.bool_bit()) =>
            {
                writer.truth(lhs, !negated, needed);
            }
            Some(Node::Compound(Compound::Is, parts)) => {
                let parts = writer.body.list(parts);
                writer.is(parts[0], negated, needed, |writer| _ = writer.object(parts[1], Binding::Postfix));
            }
            _ if negated => writer.bound(Binding::Prefix, needed, |writer| {
                _ = writer.plain("!").object(value, Binding::Prefix)
            }),
            _ => _ = writer.object(value, needed),
        });
    }

    /// The first of two values, if they are `true` and `false` in either order.
    fn as_bools(&self, values: [Value; 2]) -> Option<bool> {
        let (yes, no) = (Some(self.program.true_object), Some(self.program.false_object));
        let objects = values.map(|value| self.body.object(value));
        (objects == [yes, no] || objects == [no, yes]).then_some(objects[0] == yes)
    }

    fn is(&mut self, value: Value, negated: bool, needed: Binding, r#type: impl FnOnce(&mut Self)) {
        self.bound(Binding::Comparison, needed, |writer| {
            r#type(
                writer
                    .object(value, Binding::Sum)
                    .plain(" ")
                    .keyword(if negated { "is!" } else { "is" })
                    .plain(" "),
            );
        });
    }

    fn class_test(&mut self, test: ClassTest, negated: bool, needed: Binding) {
        let (program, range) = (self.program, test.first..=test.last);
        let classes = (test.first.0..=test.last.0).map(ClassId).filter(|&class| program.is_concrete(class));
        // A range stands for a class only if it has every class that is one.
        let is_whole = |&class: &ClassId| {
            program
                .subtypes(class)
                .iter()
                .all(|below| range.contains(below) || !program.ancestry(*below).any(|above| above == class))
        };
        let common = test.common_class(program).filter(|class| {
            test.first == test.last || program.superclass(*class).is_some() && is_whole(class)
        });
        let names = [test.first, test.last].map(|class| program.predefined_name(class).unwrap_or(""));
        let builtin = match names {
            ["Smi", "Mint"] => Some("int"),
            ["Smi", "Double"] => Some("num"),
            ["Double", "Double"] => Some("double"),
            ["Bool", "Bool"] => Some("bool"),
            ["OneByteString", "TwoByteString" | "ExternalTwoByteString"] => Some("String"),
            _ => None,
        };
        self.is(test.of, negated == test.holds_inside, needed, |writer| match (builtin, common) {
            (Some(name), _) => _ = writer.out.push(crate::SpanKind::Type, name),
            (_, Some(class)) => writer.analyzer.write_class(writer.out, class),
            _ if test.first == test.last => writer.analyzer.write_class(writer.out, test.first),
            _ if (1..=MOST_CLASSES).contains(&classes.clone().take(MOST_CLASSES + 1).count()) => {
                for (position, class) in classes.enumerate() {
                    writer.analyzer.write_class(writer.out.plain(if position > 0 { "|" } else { "" }), class);
                }
            }
            _ => {
                writer.analyzer.write_class(writer.out, test.first);
                writer.analyzer.write_class(writer.out.plain("…"), test.last);
            }
        });
    }

    pub fn select(
        &mut self,
        test: Value,
        [then, otherwise]: [Value; 2],
        held: Representation,
        needed: Binding,
    ) {
        if let Some(first) = self.as_bools([then, otherwise]) {
            return self.test(test, !first, needed);
        }
        self.bound(Binding::Any, needed, |writer| match writer.null_test(test) {
            Some((tested, is_null)) if tested == if is_null { otherwise } else { then } => {
                writer
                    .object(tested, Binding::Sum)
                    .plain(" ?? ")
                    .object(if is_null { then } else { otherwise }, Binding::Sum);
            }
            _ => {
                // The compiler jumps over the first choice, so the opposite test is nearer to the source.
                writer.test(test, true, Binding::Comparison);
                writer.plain(" ? ").value(otherwise, held, Binding::Comparison).plain(" : ").value(
                    then,
                    held,
                    Binding::Any,
                );
            }
        });
    }

    /// The value that a test compares with null, and whether it holds if they are equal.
    fn null_test(&self, test: Value) -> Option<(Value, bool)> {
        let Node::Test { flags, condition: condition @ (Condition::Equal | Condition::NotEqual) } =
            self.body.node(test)
        else {
            return None;
        };
        let Node::Compare { lhs, rhs, .. } = self.body.node(flags) else { return None };
        (self.body.object(rhs) == Some(ObjectId::NULL)).then_some((lhs, condition == Condition::Equal))
    }
}
