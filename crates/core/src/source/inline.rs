//! Puts a temporary that is used once back into its use, where that keeps the order of effects.
//!
//! ```text
//! a = f(); b = g(); h(a, b)       →      h(f(), g())
//! a = x.y; a!; a.z()              →      x.y!.z()
//! ```

use alloc::vec::Vec;

use smallvec::SmallVec;

use super::{Expr, Kind, Local, LocalId, LocalKind, Node, Style};
use crate::ir::{Check, Effect, Op};

/// The search for a temporary's definition gives up after this many other statements.
const FARTHEST: usize = 24;
const DEEPEST_IN_DART: usize = 60;
const DEEPEST_IN_LISTING: usize = 10;

/// What some code does, as far as moving other code past it goes.
#[derive(Default)]
struct Footprint {
    effect: Effect,
    reads: SmallVec<[LocalId; 8]>,
    assigns: SmallVec<[LocalId; 8]>,
}

impl Footprint {
    fn add_own(&mut self, value: &Expr, locals: &[Local]) {
        self.effect = self.effect.max(value.own_effect(locals));
        match value.kind {
            Kind::Local(local) => self.reads.push(local),
            Kind::Assign(local) | Kind::Declare(local) => self.assigns.push(local),
            _ => {}
        }
    }

    fn add(&mut self, value: &Expr, locals: &[Local]) {
        value.for_each(&mut |part| self.add_own(part, locals));
    }

    fn commutes_with(&self, other: &Footprint) -> bool {
        let disturbs = |one: &Footprint, other: &Footprint| {
            one.assigns.iter().any(|local| other.reads.contains(local) || other.assigns.contains(local))
        };
        let (least, most) = (self.effect.min(other.effect), self.effect.max(other.effect));
        (least <= Effect::Allocates || least == Effect::Reads && most <= Effect::Throws)
            && !disturbs(self, other)
            && !disturbs(other, self)
    }
}

/// The first read of a variable in an expression, with what is evaluated before it.
struct Search<'a> {
    local: LocalId,
    locals: &'a [Local],
    before: Footprint,
    /// From the read outwards.
    path: SmallVec<[usize; 8]>,
    is_conditional: bool,
}

impl Search<'_> {
    fn find(&mut self, value: &Expr) -> bool {
        if value.local() == Some(self.local) {
            return true;
        }
        for (position, arg) in value.args.iter().enumerate() {
            if self.find(arg) {
                self.path.push(position);
                self.is_conditional |= value.is_conditional(position);
                return true;
            }
        }
        self.before.add_own(value, self.locals);
        false
    }
}

/// The variable that `x!` or `x as T` is about.
fn checked_local(value: &Expr) -> Option<LocalId> {
    matches!(value.op(), Op::Check(Check::NotNull) | Op::Cast).then(|| value.args[0].local())?
}

pub fn inline_node(node: &mut Node, locals: &mut [Local], style: Style) {
    let mut done = Vec::with_capacity(node.statements.len());
    for mut statement in core::mem::take(&mut node.statements) {
        if let Kind::Assign(local) = statement.kind
            && locals[local.index()].kind == LocalKind::Temporary
            && (locals[local.index()].reads, locals[local.index()].assignments) == (0, 1)
        {
            locals[local.index()].assignments = 0;
            statement = statement.args[0].take();
        }
        join_check(&mut done, &mut statement, locals);
        absorb(&mut done, &mut statement, locals, style);
        done.push(statement);
    }
    absorb(&mut done, &mut node.operand, locals, style);
    node.statements = done;
}

/// Turns `a = e; a!` into `a = e!`.
fn join_check(earlier: &mut Vec<Expr>, statement: &mut Expr, locals: &mut [Local]) {
    let Some(local) =
        checked_local(statement).filter(|local| locals[local.index()].kind == LocalKind::Temporary)
    else {
        return;
    };
    let mut between = Footprint::default();
    for index in (0..earlier.len()).rev().take(FARTHEST) {
        let Some((_, value)) = earlier[index].assignment().filter(|&(assigned, _)| assigned == local) else {
            between.add(&earlier[index], locals);
            continue;
        };
        let mut own = Footprint::default();
        own.add(value, locals);
        if own.commutes_with(&between) && !between.reads.contains(&local) && locals[local.index()].reads > 1 {
            statement.args[0] = earlier.remove(index).args[0].take();
            *statement = Expr::assign(local, statement.take(), statement.at);
            locals[local.index()].reads -= 1;
        }
        return;
    }
}

/// Moves what it can from the end of `earlier` into a statement.
pub fn absorb(earlier: &mut Vec<Expr>, statement: &mut Expr, locals: &mut [Local], style: Style) {
    // `between` is of the last `passed` statements. It catches up only when something could move.
    let (mut between, mut passed, mut misses) = (Footprint::default(), 0, 0);
    for index in (0..earlier.len()).rev() {
        if movable(&earlier[index], locals).is_some_and(|(local, _)| statement.reads(local)) {
            earlier[index + 1..earlier.len() - passed].iter().for_each(|other| between.add(other, locals));
            passed = misses;
            if move_into(&mut earlier[index], statement, &between, locals, style) {
                earlier.remove(index);
                continue;
            }
        }
        misses += 1;
        if misses > FARTHEST {
            break;
        }
    }
}

/// The variable that a statement defines for a single use or checks, and what could stand in its place.
fn movable<'a>(source: &'a Expr, locals: &[Local]) -> Option<(LocalId, &'a Expr)> {
    let is_single =
        |local: &Local| (local.kind, local.reads, local.assignments) == (LocalKind::Temporary, 1, 1);
    let definition = source.assignment().filter(|(local, _)| is_single(&locals[local.index()]));
    definition.or_else(|| Some((checked_local(source)?, source)))
}

fn move_into(
    source: &mut Expr,
    statement: &mut Expr,
    between: &Footprint,
    locals: &mut [Local],
    style: Style,
) -> bool {
    let is_definition = matches!(source.kind, Kind::Assign(_));
    let Some((local, value)) = movable(source, locals) else { return false };
    if checked_local(source).is_some() && between.reads.contains(&local) {
        return false;
    }
    let mut search =
        Search { local, locals, before: Footprint::default(), path: SmallVec::new(), is_conditional: false };
    let mut own = Footprint::default();
    own.add(value, locals);
    search.find(statement);
    let fits = match style {
        Style::Dart => search.path.len() + value.depth() <= DEEPEST_IN_DART,
        Style::Listing => {
            own.effect < Effect::Writes
                && !matches!(value.op(), Op::New(_) | Op::Allocate(_) | Op::Opaque)
                && search.path.len() + value.depth() <= DEEPEST_IN_LISTING
        }
    };
    let is_movable = own.commutes_with(between)
        && own.commutes_with(&search.before)
        && (!search.is_conditional || own.effect <= Effect::Reads && own.assigns.is_empty());
    if !fits || !is_movable {
        return false;
    }
    let place = search.path.iter().rev().fold(statement, |outer, &position| &mut outer.args[position]);
    *place = if is_definition { source.args[0].take() } else { source.take() };
    let counts = &mut locals[local.index()];
    (counts.reads, counts.assignments) = (counts.reads - 1, counts.assignments - u32::from(is_definition));
    true
}
