//! Gives the values that come in their places in the function's list of parameters.
//!
//! ```text
//! Incoming(x1), Incoming(x2), Unpacked(0)      →      This, Parameter(1), Parameter(2)
//! ```

use super::Context;
use crate::infer::{Origin, Role};
use crate::ir::{Function, Op, Representation};

pub fn run(f: &mut Function, context: &mut Context) -> bool {
    let (list, mut changed) = (&context.parameters.list, false);
    for value in f.live.clone() {
        let origin = match f.op(value) {
            Op::Incoming(place) => Origin::Fixed(place),
            Op::Unpacked(index) => Origin::Unpacked(index),
            _ => continue,
        };
        let whole = list.iter().position(|parameter| parameter.origin == Some(origin));
        let Some(index) =
            whole.or_else(|| list.iter().position(|parameter| parameter.upper_half == Some(origin)))
        else {
            continue;
        };
        let (parameter, own) = (&list[index], f[value].held);
        let mut bound =
            f.leaf(if parameter.role == Role::This { Op::This } else { Op::Parameter(index as u16) });
        f[bound].held =
            if parameter.role.is_written() { parameter.representation } else { Representation::Tagged };
        if whole.is_none() {
            bound = f.pure(Op::High, &[bound]);
        } else {
            f[bound].held = f[bound].held.or(own);
        }
        f.replace(value, bound);
        changed = true;
    }
    changed
}
