//! The text form, for reading what passes do and for writing their tests.
//!
//! ```text
//! b0:
//!   v0 = Load(16,8) Parameter(0)
//!   branch Equal[v0 Null] b1 b2
//! b1:
//!   return Add[v0 2]
//! ```
//!
//! A pinned value has a line, with its operands after it. A floating one is written where it is used, with its
//! operands in brackets. A phi's operands are in the order of the numbers of its predecessors.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use super::{Exit, Function, Op, Representation, Value};
use crate::collections::Order;

#[cfg(test)]
mod parser;
#[cfg(test)]
pub use parser::{parse, parse_for, test_vm};

const DEEPEST: u32 = 12;

fn spell(op: Op) -> String {
    let class = |class: Option<crate::program::ClassId>| {
        class.map_or(String::new(), |class| format!(",of:{}", class.0))
    };
    match op {
        Op::Int(number) => format!("{number}"),
        Op::Binary(op) => format!("{op:?}"),
        Op::Unary(op) => format!("{op:?}"),
        Op::Compare(comparison) => format!("{comparison:?}"),
        Op::CompareDoubles(outcomes) => format!("CompareDoubles({})", outcomes.0),
        Op::Object(id) => format!("Object({})", id.0),
        Op::Load(access) | Op::Store(access) => {
            let name = if op == Op::Load(access) { "Load" } else { "Store" };
            let held = if access.held == Representation::Unknown {
                String::new()
            } else {
                format!(",{:?}", access.held)
            };
            format!("{name}({},{}{held}{})", access.offset, access.width, class(access.class))
        }
        Op::Field { class: of, offset } => format!("Field({offset}{})", class(of)),
        Op::SetField { class: of, offset } => format!("SetField({offset}{})", class(of)),
        Op::Static { id, lazy } => format!("{}Static({})", if lazy { "Lazy" } else { "" }, id.index),
        Op::List { growable, .. } => if growable { "List" } else { "FixedList" }.into(),
        Op::Map { .. } => "Map".into(),
        _ => format!("{op:?}").replace(' ', ""),
    }
}

struct Printer<'a> {
    function: &'a Function,
    numbers: Vec<Option<usize>>,
}

impl Printer<'_> {
    fn op(&self, value: Value) -> String {
        let function = self.function;
        match function.op(value) {
            Op::Call(index) => match function.calls[index as usize].known {
                Some(known) => format!("Call({known:?})"),
                None => "Call".into(),
            },
            Op::IsClass(index) => {
                format!("Is{:?}", function.class_sets[index as usize].ranges().collect::<Vec<_>>())
                    .replace('[', "(")
                    .replace(']', ")")
                    .replace(' ', "")
            }
            Op::New(index) => {
                let shape = &function.shapes[index as usize];
                format!(
                    "New({}{})",
                    shape.class.0,
                    shape.offsets.iter().map(|offset| format!(",{offset}")).collect::<String>()
                )
            }
            op => spell(op),
        }
    }

    fn operand(&self, value: Value, depth: u32) -> String {
        let value = self.function.resolve(value);
        let args = &self.function[value].args;
        match self.numbers[value.index()] {
            Some(number) => format!("v{number}"),
            None if self.function[value].block.is_some() || depth > DEEPEST => format!("#{}", value.0),
            None if args.is_empty() => self.op(value),
            None => {
                let operands: Vec<_> = args.iter().map(|&arg| self.operand(arg, depth + 1)).collect();
                format!("{}[{}]", self.op(value), operands.join(" "))
            }
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut blocks = self.order.clone();
        blocks.order();
        let mut printer = Printer { function: self, numbers: vec![None; self.nodes.len()] };
        let pinned = blocks.iter().flat_map(|&block| &self[block].values);
        pinned.enumerate().for_each(|(number, value)| printer.numbers[value.index()] = Some(number));
        for &id in &blocks {
            let block = &self[id];
            write!(f, "b{}:", id.0)?;
            block.handler.map_or(Ok(()), |handler| write!(f, " catch b{}", handler.0))?;
            for &value in &block.values {
                write!(f, "\n  {} = {}", printer.operand(value, 0), printer.op(value))?;
                let mut args: Vec<_> = self[value].args.iter().enumerate().collect();
                if self.is_phi(value) {
                    args.order_by_key(|&(position, _)| block.predecessors.get(position).copied());
                }
                args.iter().try_for_each(|&(_, &arg)| write!(f, " {}", printer.operand(arg, 0)))?;
            }
            match &block.exit {
                Exit::Fail(check) => write!(f, "\n  fail {check:?}")?,
                exit => write!(f, "\n  {}", format!("{exit:?}").to_lowercase().replace(' ', ""))?,
            }
            if block.operand != Value::UNKNOWN {
                write!(f, " {}", printer.operand(block.operand, 0))?;
            }
            block.successors.iter().try_for_each(|next| write!(f, " b{}", next.0))?;
            writeln!(f)?;
        }
        Ok(())
    }
}
