//! Leaves the type checker nothing to object to.
//!
//! Variables, and the results of the file's functions, are `dynamic`. Any other expression has a type of its own,
//! which need not have the member that the code uses: in `32 - x` it is `num`, which has no `<<`. Those get `as dynamic`.

use alloc::vec;

use super::syntax::spelt;
use crate::ir::{Builtin, Check, Op};
use crate::source::{Expr, Kind, Local, LocalKind, Part, Repeat, Spelling, Statement};

pub fn make_dynamic(list: &mut [Statement], locals: &[Local]) {
    for statement in list {
        statement.for_each_part(&mut |part| match part {
            Part::List(inner) => make_dynamic(inner, locals),
            Part::Expr(whole) => whole.for_each_mut(&mut |value| operands(value, locals)),
        });
        match statement {
            Statement::If(test, ..)
            | Statement::Loop(
                _,
                Repeat::While(test) | Repeat::DoWhile(test) | Repeat::For { condition: test, .. },
                _,
            ) => condition(test, locals),
            Statement::Loop(_, Repeat::ForIn { items: value, .. }, _) | Statement::Switch(_, value, _) => {
                dynamic(value, locals)
            }
            Statement::Throw(value)
                if !matches!(value.op(), Op::Object(_) | Op::Interpolate) && !is_new(value) =>
            {
                dynamic(value, locals)
            }
            _ => {}
        }
    }
}

fn operands(value: &mut Expr, locals: &[Local]) {
    if let Kind::Closure(body) = &mut value.kind {
        return make_dynamic(&mut body.statements, locals);
    }
    let is_literal_sum = matches!((value.op(), &value.args[..]), (op @ Op::Binary(_), [lhs, rhs])
        if is_dynamic(rhs, locals) && if op.is_double() { matches!(lhs.op(), Op::Double(_)) } else { matches!(lhs.op(), Op::Int(_)) });
    let Expr { kind, args, .. } = value;
    let Some(first) = args.first_mut() else { return };
    match kind {
        Kind::And | Kind::Or => args.iter_mut().for_each(|part| condition(part, locals)),
        Kind::Op(Op::Not | Op::Select) => condition(first, locals),
        Kind::Op(Op::Compare(comparison)) if comparison.is_equality() => {}
        Kind::Op(Op::Interpolate | Op::Builtin(Builtin::Print)) => {}
        Kind::Op(_) if !is_literal_sum => dynamic(first, locals),
        Kind::Spelt(spelling) => match **spelling {
            Spelling::Get(_) | Spelling::Invoke(..) => dynamic(first, locals),
            Spelling::Infix(operator) if operator != "=" => dynamic(first, locals),
            _ => {}
        },
        _ => {}
    }
}

fn is_new(value: &Expr) -> bool {
    matches!(&value.kind, Kind::Spelt(spelling) if matches!(**spelling, Spelling::New(..)))
}

fn is_dynamic(value: &Expr, locals: &[Local]) -> bool {
    let first = || value.args.first().is_some_and(|first| is_dynamic(first, locals));
    match &value.kind {
        Kind::Local(local) => {
            !matches!(locals[local.index()].kind, LocalKind::Exception | LocalKind::StackTrace)
        }
        Kind::Spelt(spelling) => match &**spelling {
            Spelling::Name(name) => !name.starts_with('\''),
            Spelling::Call(function, _) => !["identical", "$classId"].contains(&function.as_str()),
            // These have their types on any receiver.
            Spelling::Get(member) | Spelling::Invoke(member, _) => {
                ![".hashCode", ".toString", ".runtimeType"].contains(&member.as_str())
            }
            Spelling::Infix(operator) => !["=", "=="].contains(operator),
            Spelling::List | Spelling::New(..) => false,
            Spelling::Dynamic => true,
        },
        Kind::Op(Op::Compare(comparison)) => !comparison.is_equality(),
        Kind::Op(
            Op::Binary(_) | Op::Unary(_) | Op::Index(_) | Op::Length | Op::StringLength | Op::CodeUnit,
        ) => first(),
        Kind::Op(Op::Check(Check::NotNull) | Op::Await) => first(),
        _ => false,
    }
}

fn dynamic(value: &mut Expr, locals: &[Local]) {
    if !is_dynamic(value, locals) {
        *value = spelt(Spelling::Dynamic, vec![value.take()]);
    }
}

fn condition(value: &mut Expr, locals: &[Local]) {
    let is_bool = match &value.kind {
        Kind::Spelt(spelling) => {
            matches!(&**spelling, Spelling::Infix("=="))
                || matches!(&**spelling, Spelling::Call(it, _) if it == "identical")
        }
        Kind::And | Kind::Or | Kind::Op(Op::Builtin(Builtin::Contains | Builtin::ContainsKey)) => true,
        _ => value.op().is_condition(),
    };
    if !is_bool {
        dynamic(value, locals);
    }
}
