//! Makes conditions and choices in the form that a programmer would write.

use alloc::vec;

use super::{Expr, Kind, Local, LocalId, LocalKind};
use crate::analysis::{Analysis, Analyzer};
use crate::ir::{Builtin, Comparison, Op};

pub fn not(mut condition: Expr) -> Expr {
    condition.kind = match condition.kind {
        Kind::Op(Op::Not) => return condition.args[0].take(),
        Kind::Op(Op::Bool(holds)) => Kind::Op(Op::Bool(!holds)),
        Kind::Op(Op::Compare(comparison)) => Kind::Op(Op::Compare(comparison.negated())),
        Kind::Op(Op::CompareDoubles(outcomes)) => Kind::Op(Op::CompareDoubles(outcomes.negated())),
        Kind::And | Kind::Or => {
            condition.args.iter_mut().for_each(|side| *side = not(side.take()));
            if matches!(condition.kind, Kind::And) { Kind::Or } else { Kind::And }
        }
        _ => {
            let at = condition.at;
            return Expr::new(Kind::Op(Op::Not), vec![condition], at);
        }
    };
    condition
}

/// `one && other`, or `one || other`. A chain of either is one expression.
pub fn join(is_and: bool, one: Expr, other: Expr) -> Expr {
    let mut joined = Expr::new(if is_and { Kind::And } else { Kind::Or }, vec![], one.at);
    for side in [one, other] {
        match (&side.kind, is_and) {
            (Kind::And, true) | (Kind::Or, false) => joined.args.extend(side.args),
            _ => joined.args.push(side),
        }
    }
    joined
}

/// The variable that a condition compares with null, and whether it holds if they are equal.
pub fn null_test(condition: &Expr) -> Option<(&Expr, bool)> {
    let Op::Compare(comparison) = condition.op() else { return None };
    (comparison.is_equality() && condition.args[1].op() == Op::Null)
        .then(|| (&condition.args[0], comparison == Comparison::Equal))
}

/// Whether an expression is written as its first operand followed by a selector.
pub fn is_selector(value: &Expr, analyzer: &Analyzer, analysis: &Analysis) -> bool {
    match value.op() {
        Op::Field { .. }
        | Op::SetField { .. }
        | Op::Index(_)
        | Op::SetIndex(_)
        | Op::Bytes { is_byte_data: true, .. }
        | Op::SetBytes { is_byte_data: true, .. }
        | Op::Length
        | Op::RecordField(_)
        | Op::StringLength
        | Op::CodeUnit => true,
        Op::Builtin(builtin) => !matches!(builtin, Builtin::Print | Builtin::Unmodifiable),
        Op::Call(index) => {
            !value.args.is_empty()
                && analyzer.is_method(
                    analysis.function.calls[index as usize].callee,
                    &analysis.members[index as usize],
                )
        }
        _ => false,
    }
}

/// The read of a variable that a chain of selectors starts with, if that is its only one.
pub fn head<'a>(
    value: &'a mut Expr,
    local: LocalId,
    is_selector: &dyn Fn(&Expr) -> bool,
) -> Option<&'a mut Expr> {
    if !is_selector(value) || value.args[1..].iter().any(|arg| arg.reads(local)) {
        return None;
    }
    let first = &mut value.args[0];
    if first.local() == Some(local) { Some(first) } else { head(first, local, is_selector) }
}

/// `condition ? then : otherwise`, or what is shorter for it.
pub fn choice(
    condition: Expr,
    then: Expr,
    otherwise: Expr,
    locals: &mut [Local],
    is_selector: &dyn Fn(&Expr) -> bool,
) -> Expr {
    match (then.op(), otherwise.op()) {
        (Op::Bool(true), Op::Bool(false)) => return condition,
        (Op::Bool(false), Op::Bool(true)) => return not(condition),
        (Op::Bool(holds), _) if is_bool(&otherwise) => {
            return join(!holds, if holds { condition } else { not(condition) }, otherwise);
        }
        (_, Op::Bool(holds)) if is_bool(&then) => {
            return join(!holds, if holds { not(condition) } else { condition }, then);
        }
        _ => {}
    }
    let (at, mut sides) = (condition.at, [then, otherwise]);
    if let Some((local, is_null)) =
        null_test(&condition).and_then(|(tested, is_null)| Some((tested.local()?, is_null)))
        && locals[local.index()].kind != LocalKind::Captured
    {
        let (absent, present) = (usize::from(!is_null), usize::from(is_null));
        let kind = if sides[present].local() == Some(local) {
            Some((Kind::IfNull, absent))
        } else if sides[absent].op() == Op::Null {
            head(&mut sides[present], local, is_selector).map(|read| {
                read.kind = Kind::Hole;
                (Kind::NullAware, present)
            })
        } else {
            None
        };
        if let Some((kind, rest)) = kind {
            locals[local.index()].reads -= 1;
            return Expr::new(kind, vec![Expr::read(local, at), sides[rest].take()], at);
        }
    }
    let [then, otherwise] = sides;
    Expr::new(Kind::Op(Op::Select), vec![condition, then, otherwise], at)
}

/// `c ? null : false` is no `&&`, and neither is a choice between a `bool` and what may be anything else.
/// A call or a field that stands where the other side is a `bool` is taken for one.
fn is_bool(value: &Expr) -> bool {
    !value.op().is_constant()
        && !matches!(value.op(), Op::New(_) | Op::List { .. } | Op::Interpolate)
        && !matches!(value.kind, Kind::NullAware)
}
