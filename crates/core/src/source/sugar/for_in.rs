//! `for (x in xs)`, from calls of an iterator or from what is left of a list's after inlining.
//!
//! ```text
//! it = xs.iterator; while (true) { if (!it.moveNext()) break; f(it.current); }
//! n = xs.length; i = 0; while (true) { if (xs.length != n) throw …; if (i >= n) break; f(xs[i]); i++; }
//! ```

use alloc::vec;
use alloc::vec::Vec;

use super::Scene;
use super::loops::end_with_continue;
use crate::ir::{Binary, Comparison, Op};
use crate::source::inline::absorb;
use crate::source::{
    Expr, Kind, Label, Local, LocalId, LocalKind, Repeat, Statement, Style, count, for_each_expression,
    for_each_statement,
};

/// What an iterator does before each round takes no more statements than this.
const LONGEST_HEADER: usize = 9;

/// The statements before a loop, its body, and the statements after it.
struct Around<'l> {
    before: &'l mut Vec<Statement>,
    label: Label,
    body: &'l mut Vec<Statement>,
    after: &'l mut Vec<Statement>,
}

/// The variable of a loop, and the one that holds what it goes through.
type Found = Option<(LocalId, LocalId)>;

pub fn apply(list: &mut Vec<Statement>, scene: &mut Scene) {
    if !list.iter().any(|statement| matches!(statement, Statement::Loop(_, Repeat::Forever, _))) {
        return;
    }
    let mut after = core::mem::take(list);
    after.reverse();
    while let Some(mut statement) = after.pop() {
        if let Statement::Loop(label, repeat @ Repeat::Forever, body) = &mut statement {
            let around = &mut Around { before: list, label: *label, body, after: &mut after };
            let found = by_calls(around, scene)
                .or_else(|| by_list_iterator(around, scene))
                .or_else(|| by_counter(around, scene));
            if let Some((item, source)) = found {
                drop_cast_of_current(body, item, scene);
                end_with_continue(body, *label);
                *repeat = Repeat::ForIn { item, items: items(list, source, scene), awaits: false };
            }
        }
        list.push(statement);
    }
}

/// The condition of `if (…) break;`.
fn exit_condition(statement: &Statement, label: Label) -> Option<&Expr> {
    let Statement::If(condition, then, otherwise) = statement else { return None };
    (matches!(then[..], [Statement::Break(own)] if own == label) && otherwise.is_empty()).then_some(condition)
}

fn assignment(statement: &Statement) -> Option<(LocalId, &Expr)> {
    if let Statement::Do(value) = statement { value.assignment() } else { None }
}

/// Where a variable is assigned among the plain statements that end a list.
fn definition(before: &[Statement], local: LocalId) -> Option<(usize, &Expr)> {
    let plain = before.iter().enumerate().rev().take_while(|(_, one)| matches!(one, Statement::Do(_)));
    plain.filter_map(|(at, one)| Some((at, assignment(one).filter(|found| found.0 == local)?.1))).next()
}

fn reads_in(list: &mut [Statement], local: LocalId) -> u32 {
    let mut reads = 0;
    for_each_expression(list, &mut |part| reads += u32::from(part.local() == Some(local)));
    reads
}

/// Where an iterator is asked for, and how many of its fields are then read before the loop.
fn iterator_request(around: &mut Around, iterator: LocalId, scene: &Scene) -> Option<(usize, u32)> {
    let (at, value) = definition(around.before, iterator)?;
    let is_quiet = |one: &Statement| matches!(one, Statement::Do(value) if !value.can_throw());
    (scene.may_call(value, "get:iterator")
        && value.args.len() == 1
        && scene.locals[iterator.index()].assignments == 1
        && around.before[at + 1..].iter().all(is_quiet))
    .then(|| (at, reads_in(&mut around.before[at + 1..], iterator)))
}

/// Makes the iterator's variable hold what it went through.
fn forget_request(around: &mut Around, at: usize) {
    if let Statement::Do(definition) = &mut around.before[at] {
        definition.args[0] = definition.args[0].args[0].take();
    }
}

/// Whether the fields of the iterator that are read before the loop are for its first statements alone.
fn fields_stay_inside(around: &mut Around, iterator: LocalId, header: usize, scene: &Scene) -> bool {
    let held: Vec<_> =
        around.before.iter().filter_map(assignment).filter(|held| held.1.reads(iterator)).collect();
    held.into_iter().all(|(local, value)| {
        matches!(value.op(), Op::Field { .. })
            && scene.locals[local.index()].reads == reads_in(&mut around.body[..header], local)
    })
}

fn by_calls(around: &mut Around, scene: &mut Scene) -> Found {
    let test = exit_condition(around.body.first()?, around.label).filter(|test| test.op() == Op::Not)?;
    let iterator = test.args[0].args.first()?.local().filter(|_| scene.calls(&test.args[0], "moveNext"))?;
    let (request, early_reads) = iterator_request(around, iterator, scene)?;
    let is_current = |value: &Expr, scene: &Scene| {
        matches!(&value.args[..], [only] if only.local() == Some(iterator))
            && (matches!(value.op(), Op::Field { .. }) || scene.may_call(value, "get:current"))
    };
    let (mut currents, at) = (0, around.body.get(1).and_then(assignment).map_or(0, |first| first.1.at));
    for_each_expression(around.body, &mut |part| {
        currents += u32::from(is_current(part, scene) && !scene.calls(part, "moveNext"))
    });
    let header = 2 + usize::from(around.body.get(2).is_some_and(|third| cast_local(third).is_some()));
    (currents <= 1
        && scene.locals[iterator.index()].reads == 1 + currents + early_reads
        && fields_stay_inside(around, iterator, header.min(around.body.len()), scene))
    .then_some(())?;
    scene.forget(&mut around.body.drain(..1).collect::<Vec<_>>());
    forget_request(around, request);
    let item = take_item(around.body, at, scene, &is_current);
    Some((item, iterator))
}

/// Replaces what fetches the element by a variable, which is the one that the body starts by setting, if it does.
fn take_item(
    body: &mut Vec<Statement>,
    at: u32,
    scene: &mut Scene,
    is_fetch: &dyn Fn(&Expr, &Scene) -> bool,
) -> LocalId {
    let own = body.first().and_then(assignment).filter(|(local, value)| {
        let local = &scene.locals[local.index()];
        is_fetch(value, scene) && (local.kind, local.assignments) == (LocalKind::Temporary, 1)
    });
    // A variable that is read after the loop must outlive it.
    if let Some(item) =
        own.map(|own| own.0).filter(|&item| reads_in(body, item) == scene.locals[item.index()].reads)
    {
        scene.forget(&mut body.drain(..1).collect::<Vec<_>>());
        return item;
    }
    let item = LocalId(scene.locals.len() as u32);
    scene.locals.push(Local {
        kind: LocalKind::Temporary,
        function: scene.function,
        at,
        reads: 0,
        assignments: 0,
    });
    for_each_expression(body, &mut |part| {
        if is_fetch(part, scene) {
            count(scene.locals, part, -1);
            *part = Expr::read(item, part.at);
            scene.locals[item.index()].reads += 1;
        }
    });
    item
}

/// The list whose change a statement throws for.
fn watched_list(statement: &Statement, scene: &Scene) -> Option<LocalId> {
    let Statement::If(_, then, otherwise) = statement else { return None };
    let ([Statement::Throw(error)], []) = (&then[..], &otherwise[..]) else { return None };
    // An obfuscated app has no name for the class, but the error is made of nothing but the list.
    let is_error = matches!(error.op(), Op::New(_)) || scene.calls(error, "ConcurrentModificationError.");
    if let [list] = &error.args[..] { list.local().filter(|_| is_error) } else { None }
}

/// A `ListIterator` that is still an object, whose `moveNext` is inlined. That ends by storing to it twice.
fn by_list_iterator(around: &mut Around, scene: &mut Scene) -> Found {
    let stored_to = |statement: &Statement| match statement {
        Statement::Do(store) if matches!(store.op(), Op::SetField { .. }) => store.args[0].local(),
        _ => None,
    };
    let start = &around.body[..around.body.len().min(LONGEST_HEADER)];
    let list = start.iter().find_map(|statement| watched_list(statement, scene))?;
    let iterator = definition(around.before, list)?.1.args.first()?.local()?;
    let store = start.windows(2).position(|pair| pair.iter().all(|one| stored_to(one) == Some(iterator)))?;
    start[..store].iter().find_map(|statement| exit_condition(statement, around.label))?;
    let Statement::Do(current) = &start[store] else { return None };
    let (item, header) = (current.args[1].local(), store + 2);
    let (request, early_reads) = iterator_request(around, iterator, scene)?;
    let is_reset = around.after.last().and_then(stored_to) == Some(iterator);
    let with_cast =
        header + usize::from(around.body.get(header).is_some_and(|next| cast_local(next).is_some()));
    let own_reads = reads_in(&mut around.body[..with_cast], iterator) + early_reads + u32::from(is_reset);
    (scene.locals[iterator.index()].reads == own_reads
        && fields_stay_inside(around, iterator, with_cast, scene)
        && is_sealed(around.body, header, item, scene))
    .then_some(())?;
    scene.forget(&mut around.body.drain(..header).collect::<Vec<_>>());
    scene.forget(around.after.pop_if(|_| is_reset).as_mut_slice());
    forget_request(around, request);
    Some((item.unwrap_or_else(|| take_item(around.body, 0, scene, &|_, _| false)), iterator))
}

/// Whether what the first statements of a body assign is read by them alone, and `item` by the body alone.
fn is_sealed(body: &mut [Statement], header: usize, item: Option<LocalId>, scene: &Scene) -> bool {
    let assigned: Vec<_> = body[..header].iter().filter_map(assignment).map(|(local, _)| local).collect();
    item.is_none_or(|item| assigned.contains(&item))
        && assigned.into_iter().all(|local| {
            let (counts, reach) =
                (&scene.locals[local.index()], if Some(local) == item { body.len() } else { header });
            counts.assignments == 1 && counts.reads == reads_in(&mut body[..reach], local)
        })
}

fn is_step(statement: &Statement, counter: LocalId) -> bool {
    assignment(statement).is_some_and(|(local, value)| {
        (local, value.op()) == (counter, Op::Binary(Binary::Add))
            && (value.args[0].local(), value.args[1].op()) == (Some(counter), Op::Int(1))
    })
}

/// A list's iterator whose fields have become variables.
fn by_counter(around: &mut Around, scene: &mut Scene) -> Found {
    let label = around.label;
    let exit = around.body.iter().take(3).position(|one| exit_condition(one, label).is_some())?;
    let test = exit_condition(&around.body[exit], label)?;
    let counter =
        test.args.first()?.local().filter(|_| test.op() == Op::Compare(Comparison::GreaterEqual))?;
    let watched = around.body[..exit].last().and_then(|check| watched_list(check, scene));
    // The length that the list had when the loop began.
    let first_length = match &around.body[exit.saturating_sub(1)] {
        Statement::If(check, ..) => check.args.iter().filter_map(Expr::local).find_map(|local| {
            definition(around.before, local)
                .filter(|_| local != counter)
                .map(|(at, value)| (at, value.clone()))
        }),
        _ => None,
    };
    let (start, _) = definition(around.before, counter).filter(|(_, start)| start.op() == Op::Int(0))?;
    let list = watched.or_else(|| first_length.as_ref().filter(|_| exit == 0)?.1.args.first()?.local())?;
    // A view, such as an `UnmodifiableListView`, is watched while the list behind it is indexed.
    let indexed = first_length.as_ref().and_then(|(_, length)| length.args.first()?.local()).unwrap_or(list);
    let is_fetch = |value: &Expr, _: &Scene| {
        matches!(&value.args[..], [of, index] if (of.local(), index.local()) == (Some(indexed), Some(counter)))
            && (matches!(value.op(), Op::Index(_)) || watched.is_some() && matches!(value.op(), Op::Call(_)))
    };
    let (mut fetches, mut steps, mut last_step) = (Vec::new(), 0, 0);
    for_each_expression(around.body, &mut |part| fetches.extend(is_fetch(part, scene).then_some(part.at)));
    for_each_statement(around.body, &mut |statement| {
        if let Some((_, value)) = assignment(statement).filter(|_| is_step(statement, counter)) {
            (steps, last_step) = (steps + 1, value.at);
        }
    });
    let mut is_reassigned = false;
    for_each_expression(around.body, &mut |part| {
        is_reassigned |= part.assignment().is_some_and(|(local, _)| local == list || local == indexed)
    });
    let counts = &scene.locals[counter.index()];
    (steps > 0
        && fetches.len() <= 1
        && (counts.reads, counts.assignments) == (1 + fetches.len() as u32 + steps, 1 + steps)
        && !is_reassigned
        && is_sealed(around.body, exit + 1, None, scene))
    .then_some(())?;
    // A list that cannot grow is not watched. Its iterator still differs from a counting loop: it takes its
    // step right after the element, and not after the body.
    const LONGEST_FETCH: u32 = 6;
    let is_length = |value: &Expr| matches!(value.op(), Op::Length | Op::Field { .. });
    (watched.is_some()
        || first_length.as_ref().is_some_and(|(_, value)| is_length(value))
            && fetches.first().is_some_and(|&fetch| last_step.abs_diff(fetch) <= LONGEST_FETCH))
    .then_some(())?;
    scene.forget(&mut around.body.drain(..=exit).collect::<Vec<_>>());
    super::for_each_own_list(around.body, &mut |list| {
        scene.forget(&mut list.extract_if(.., |statement| is_step(statement, counter)).collect::<Vec<_>>())
    });
    let is_unread = |at: usize| {
        assignment(&around.before[at]).is_some_and(|(local, _)| scene.locals[local.index()].reads == 0)
    };
    let length = first_length.map(|(at, _)| at).filter(|&at| is_unread(at));
    for at in [Some(start).max(length), Some(start).min(length)].into_iter().flatten() {
        scene.forget(&mut [around.before.remove(at)]);
    }
    Some((take_item(around.body, fetches.first().copied().unwrap_or(0), scene, &is_fetch), list))
}

/// The variable of `if (x == null …) x as T`.
fn cast_local(statement: &Statement) -> Option<LocalId> {
    let Statement::If(condition, then, otherwise) = statement else { return None };
    let ([Statement::Do(cast)], []) = (&then[..], &otherwise[..]) else { return None };
    let first = if matches!(condition.kind, Kind::And) { &condition.args[0] } else { condition };
    let (tested, is_null) = crate::source::conditions::null_test(first)?;
    tested.local().filter(|&local| is_null && cast.op() == Op::Cast && cast.args[0].local() == Some(local))
}

/// The SDK's iterators keep their element in a nullable field, and cast it on the way out.
fn drop_cast_of_current(body: &mut Vec<Statement>, item: LocalId, scene: &mut Scene) {
    if body.first().and_then(cast_local) == Some(item) {
        scene.forget(&mut [body.remove(0)]);
    }
}

/// What the loop goes through, with as much as fits of the statements before it.
fn items(before: &mut Vec<Statement>, source: LocalId, scene: &mut Scene) -> Expr {
    let first = before.iter().rposition(|one| !matches!(one, Statement::Do(_))).map_or(0, |last| last + 1);
    let mut plain = vec![];
    // From the last, as one that goes can leave an earlier one unread.
    for statement in before.drain(first..).rev() {
        let Statement::Do(value) = statement else { continue };
        let is_unread = value.assignment().is_some_and(|(local, held)| {
            let counts = &scene.locals[local.index()];
            (counts.kind, counts.reads) == (LocalKind::Temporary, 0) && local != source && !held.can_throw()
        });
        if is_unread { count(scene.locals, &value, -1) } else { plain.push(value) }
    }
    plain.reverse();
    let mut items = Expr::read(source, scene.locals[source.index()].at);
    scene.locals[source.index()].reads += 1;
    absorb(&mut plain, &mut items, scene.locals, Style::Dart);
    before.extend(plain.into_iter().map(Statement::Do));
    items
}
