//! Arithmetic, comparisons and tests of types.

use alloc::vec::Vec;

use super::{Binding, Mark, Printer};
use crate::ir::{Binary, ClassSet, Comparison, Math, Op, Outcomes, Unary};
use crate::listing::SpanKind;
use crate::listing::constants::write_integer;
use crate::source::Expr;

/// The operator and how it binds, or else the name of the function or the method.
pub fn binary_form(op: Binary) -> Result<(&'static str, Binding), &'static str> {
    use Binary::*;
    Ok(match op {
        Add | FloatAdd => ("+", Binding::Sum),
        Sub | FloatSub => ("-", Binding::Sum),
        Mul | FloatMul => ("*", Binding::Product),
        FloatDiv => ("/", Binding::Product),
        Div => ("~/", Binding::Product),
        Mod | FloatMod => ("%", Binding::Product),
        And => ("&", Binding::Bitwise),
        Or => ("|", Binding::Bitwise),
        Xor => ("^", Binding::Bitwise),
        Shl => ("<<", Binding::Bitwise),
        Sar => (">>", Binding::Bitwise),
        Shr => (">>>", Binding::Bitwise),
        Rem => return Err("remainder"),
        Min => return Err("min"),
        Max => return Err("max"),
        Pow => return Err("pow"),
        Atan2 => return Err("atan2"),
        MulHigh => return Err("multiplyHigh"),
        MulHighUnsigned => return Err("multiplyHighUnsigned"),
    })
}

/// `x + -1` reads as `x - 1`. Gives the operation and its constant, if it has one.
pub fn with_positive_constant(op: Binary, rhs: &Expr) -> (Binary, Option<i64>) {
    match (op, rhs.op()) {
        (Binary::Add, Op::Int(number @ ..0)) if number != i64::MIN => (Binary::Sub, Some(-number)),
        (_, Op::Int(number)) => (op, Some(number)),
        _ => (op, None),
    }
}

impl Printer<'_> {
    /// `lhs operator rhs`, which can break after the operator.
    pub(super) fn infix(&mut self, lhs: impl FnOnce(&mut Self), operator: &str, rhs: impl FnOnce(&mut Self)) {
        lhs(self);
        self.plain(" ").plain(operator).mark(Mark::Open(4)).mark(Mark::Break).plain(" ");
        rhs(self);
        self.mark(Mark::Close);
    }

    pub(super) fn binary(&mut self, op: Binary, [lhs, rhs]: [&Expr; 2], needed: Binding) {
        let (op, constant) = with_positive_constant(op, rhs);
        // Doubling is how the compiler multiplies by two.
        let (op, constant) = if (op, constant) == (Binary::Shl, Some(1)) && needed != Binding::Prefix {
            (Binary::Mul, Some(2))
        } else {
            (op, constant)
        };
        match binary_form(op) {
            Ok((operator, own)) => self.bound(own, needed, |printer| {
                let chains =
                    lhs.op() == Op::Binary(op) && matches!(op, Binary::And | Binary::Or | Binary::Xor);
                let (left, right) = match own {
                    Binding::Sum => (Binding::Sum, Binding::Product),
                    Binding::Product => (Binding::Product, Binding::Prefix),
                    _ => (if chains { Binding::Bitwise } else { Binding::Prefix }, Binding::Prefix),
                };
                let is_mask = matches!(op, Binary::And | Binary::Or | Binary::Xor);
                printer.infix(
                    |printer| _ = printer.expression(lhs, left),
                    operator,
                    |printer| match constant {
                        Some(mask @ 10..) if is_mask => {
                            _ = printer.page.text.format(SpanKind::Number, None, format_args!("{mask:#x}"))
                        }
                        Some(number) => write_integer(&mut printer.page.text, number),
                        None => _ = printer.expression(rhs, right),
                    },
                );
            }),
            Err(name) if op == Binary::Rem => self.method(lhs, name, core::slice::from_ref(rhs)),
            Err(name) if matches!(op, Binary::MulHigh | Binary::MulHighUnsigned) => {
                _ = self.helper(name).arguments([lhs, rhs])
            }
            Err(name) => _ = self.name(SpanKind::Function, name, None, false).arguments([lhs, rhs]),
        }
    }

    pub(super) fn method(&mut self, receiver: &Expr, name: &str, arguments: &[Expr]) {
        self.select(receiver, name).name(SpanKind::Function, name, None, false).arguments(arguments);
    }

    pub(super) fn prefix(&mut self, sign: &str, of: &Expr, needed: Binding) {
        self.bound(Binding::Prefix, needed, |printer| {
            _ = printer.plain(sign).expression(of, Binding::Postfix)
        });
    }

    pub(super) fn unary(&mut self, op: Unary, of: &Expr, needed: Binding) {
        let method = match op {
            Unary::Neg | Unary::FloatNeg => return self.prefix("-", of, needed),
            Unary::Complement => return self.prefix("~", of, needed),
            Unary::SignExtend(bits) => {
                return self.method(of, "toSigned", &[Expr::leaf(Op::Int(bits.into()), of.at)]);
            }
            Unary::LeadingZeros => {
                self.helper("leadingZeros").arguments([of]);
                return;
            }
            Unary::ToFloat => {
                self.helper("toFloat").arguments([of]);
                return;
            }
            Unary::DoubleBits => {
                self.helper("bitsOf").arguments([of]);
                return;
            }
            Unary::FromBits => {
                self.helper("doubleFromBits").arguments([of]);
                return;
            }
            Unary::Abs => "abs",
            Unary::ToDouble => "toDouble",
            Unary::ToInt => "toInt",
            Unary::Floor => "floor",
            Unary::Ceil => "ceil",
            Unary::Math(Math::FloorToDouble) => "floorToDouble",
            Unary::Math(Math::CeilToDouble) => "ceilToDouble",
            Unary::Math(Math::TruncateToDouble) => "truncateToDouble",
            Unary::Math(Math::RoundToDouble) => "roundToDouble",
            Unary::Math(function) => {
                let name = alloc::format!("{function:?}").to_ascii_lowercase();
                self.name(SpanKind::Function, &name, None, false).arguments([of]);
                return;
            }
        };
        self.method(of, method, &[]);
    }

    fn relation(&mut self, operator: &str, [lhs, rhs]: [&Expr; 2], needed: Binding) {
        let own =
            if operator.ends_with("==") || operator == "!=" { Binding::Equality } else { Binding::Relation };
        self.bound(own, needed, |printer| {
            printer.infix(
                |printer| _ = printer.expression(lhs, Binding::Sum),
                operator,
                |printer| _ = printer.expression(rhs, Binding::Sum),
            )
        });
    }

    pub(super) fn comparison(&mut self, comparison: Comparison, sides: [&Expr; 2], needed: Binding) {
        let operator = match comparison.signed() {
            Comparison::Equal => "==",
            Comparison::NotEqual => "!=",
            Comparison::Less => "<",
            Comparison::LessEqual => "<=",
            Comparison::Greater => ">",
            _ => ">=",
        };
        if comparison.signed() == comparison {
            return self.relation(operator, sides, needed);
        }
        self.bound(Binding::Relation, needed, |printer| {
            printer
                .helper("unsigned")
                .arguments([sides[0]])
                .plain(" ")
                .plain(operator)
                .plain(" ")
                .expression(sides[1], Binding::Sum);
        });
    }

    pub(super) fn double_comparison(&mut self, outcomes: Outcomes, sides: [&Expr; 2], needed: Binding) {
        let is_negated = outcomes.0 & Outcomes::UNORDERED != 0;
        let ordered = if is_negated { outcomes.negated() } else { outcomes };
        let is_with_itself = sides[0].same(sides[1])
            && sides[0].effect(self.locals) <= crate::ir::Effect::Reads
            || sides[0].assignment().is_some_and(|(local, _)| sides[1].local() == Some(local));
        let is_with_number = matches!(sides[1].op(), Op::Double(bits) if !f64::from_bits(bits).is_nan());
        if is_with_itself && ordered.0 & Outcomes::EQUAL != 0
            || is_with_number && ordered.negated().0 == Outcomes::UNORDERED
        {
            let own = if is_negated { Binding::Postfix } else { Binding::Prefix };
            return self.bound(own, needed, |printer| {
                _ = printer.plain(if is_negated { "" } else { "!" }).select(sides[0], "isNaN").name(
                    SpanKind::Function,
                    "isNaN",
                    None,
                    false,
                )
            });
        }
        let operator = match (ordered.0, is_negated) {
            (Outcomes::EQUAL, true) => return self.relation("!=", sides, needed),
            (1..=4 | 6, _) => ["<", "==", "<=", ">", "", ">="][usize::from(ordered.0) - 1],
            _ => "",
        };
        self.bound(if is_negated { Binding::Prefix } else { Binding::Postfix }, needed, |printer| {
            match (operator, is_negated) {
                ("", _) => {
                    _ = printer
                        .plain(if is_negated { "!" } else { "" })
                        .helper(if ordered.0 & Outcomes::EQUAL == 0 { "lessOrGreater" } else { "ordered" })
                        .arguments(sides)
                }
                (_, true) => printer.plain("!").relation(operator, sides, Binding::Prefix),
                _ => printer.relation(operator, sides, needed),
            }
        });
    }

    /// `x is T`, with `write` for the type.
    pub(super) fn type_test(
        &mut self,
        value: &Expr,
        negated: bool,
        needed: Binding,
        write: impl FnOnce(&mut Self),
    ) {
        // After `is T`, a `?` would be taken for part of the type.
        self.bound(
            Binding::Relation,
            if needed == Binding::IfNull { Binding::Prefix } else { needed },
            |printer| {
                write(printer.expression(value, Binding::Sum).infix_keyword(if negated {
                    "is!"
                } else {
                    "is"
                }))
            },
        );
    }

    pub(super) fn class_test(&mut self, set: &ClassSet, value: &Expr, negated: bool, needed: Binding) {
        let terms = self.analyzer.classes_for(set).filter(|terms| terms.len() == 1 || value.args.is_empty());
        let one = |printer: &mut Self, &(class, is_exact): &(_, bool), needed| match is_exact {
            false => printer.type_test(value, negated, needed, |printer| _ = printer.class_name(class)),
            true => printer.bound(Binding::Equality, needed, |printer| {
                printer
                    .select(value, "runtimeType")
                    .plain("runtimeType")
                    .plain(if negated { " != " } else { " == " })
                    .class_name(class);
            }),
        };
        match terms.as_deref() {
            Some([only]) => one(self, only, needed),
            Some(terms @ [_, ..]) => {
                self.bound(if negated { Binding::And } else { Binding::Or }, needed, |printer| {
                    for (position, term) in terms.iter().enumerate() {
                        one(
                            printer.plain(if position == 0 {
                                ""
                            } else if negated {
                                " && "
                            } else {
                                " || "
                            }),
                            term,
                            Binding::Equality,
                        );
                    }
                })
            }
            _ => self.bound(Binding::Prefix, if negated { needed } else { Binding::Any }, |printer| {
                let ranges: Vec<_> = set.ranges().collect();
                printer
                    .plain(if negated { "!" } else { "" })
                    .helper("isClass")
                    .plain("(")
                    .expression(value, Binding::Any);
                for range in ranges {
                    printer
                        .plain(", (")
                        .separated([range.start, range.end - 1], |printer, id| printer.class_or_id(id))
                        .plain(")");
                }
                printer.plain(")");
            }),
        }
    }

    fn class_or_id(&mut self, id: u32) {
        match self.program.class_object(crate::program::ClassId(id)).is_null() {
            true => write_integer(&mut self.page.text, id.into()),
            false => _ = self.class_name(crate::program::ClassId(id)),
        }
    }
}
