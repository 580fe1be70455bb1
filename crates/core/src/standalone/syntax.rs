//! Short ways to build the expressions of a standalone file.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;

use super::{Gap, Takeout};
use crate::ir::Op;
use crate::source::{Expr, Kind, Spelling};

/// Stands for the instruction of an expression that comes from none.
pub const NOWHERE: u32 = u32::MAX;

pub fn spelt(spelling: Spelling, args: Vec<Expr>) -> Expr {
    Expr::new(Kind::Spelt(Box::new(spelling)), args, NOWHERE)
}

pub fn name(text: impl Into<String>) -> Expr {
    spelt(Spelling::Name(text.into()), Vec::new())
}

pub fn call(function: impl Into<String>, args: Vec<Expr>) -> Expr {
    spelt(Spelling::Call(function.into(), Vec::new()), args)
}

pub fn operation(op: Op, args: Vec<Expr>) -> Expr {
    Expr::new(Kind::Op(op), args, NOWHERE)
}

pub fn null() -> Expr {
    Expr::leaf(Op::Null, NOWHERE)
}

pub fn int(number: impl Into<i64>) -> Expr {
    Expr::leaf(Op::Int(number.into()), NOWHERE)
}

pub fn list(items: Vec<Expr>) -> Expr {
    spelt(Spelling::List, items)
}

pub fn get(receiver: Expr, member: &str) -> Expr {
    spelt(Spelling::Get([".", member].concat()), vec![receiver])
}

pub fn assign(place: Expr, value: Expr) -> Expr {
    spelt(Spelling::Infix("="), vec![place, value])
}

/// A string literal. The text has no control characters, as names are escaped when they are read.
pub fn quoted(text: &str) -> String {
    let escaped =
        text.chars().flat_map(|c| matches!(c, '\'' | '\\' | '$').then_some('\\').into_iter().chain([c]));
    ['\''].into_iter().chain(escaped).chain(['\'']).collect()
}

impl Takeout<'_> {
    /// An expression that throws, because the file lacks something.
    pub(super) fn gap(&mut self, what: &str) -> Expr {
        self.gaps.insert(Gap { place: self.place.clone(), what: what.into() });
        call("$missing", vec![name(quoted(what))])
    }

    /// An expression without variables as text, on one line.
    pub(super) fn spell(&self, value: &Expr) -> String {
        let text = self.analyzer.untyped_expression(value).to_string();
        text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }
}
