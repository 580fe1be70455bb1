//! Turns the calls that the compiler makes of literals, and the insides of inlined SDK methods, back into them.
//!
//! ```text
//! _interpolate([a, " ", b])                                  →      "$a $b"
//! Map._fromLiteral([k, v])                                   →      {k: v}
//! v = map._getValueOrData(k); v == map._data ? null : v      →      map[k]
//! printToConsole("$x")                                       →      print(x)
//! ```

use crate::ir::{Args, Binary, BlockId, Builtin, Comparison, Function, Known, Op, Unary, Value};
use crate::snapshot::ObjectId;

pub fn run(f: &mut Function) -> bool {
    let calls: alloc::vec::Vec<_> = f
        .pinned()
        .into_iter()
        .filter(|&value| f.call(value).is_some_and(|call| call.known.is_some()))
        .collect();
    if calls.is_empty() {
        return false;
    }
    let uses = f.use_counts();
    calls.into_iter().for_each(|call| _ = rewrite(f, call, &uses));
    f.order.clone().into_iter().for_each(|block| _ = map_lookup(f, block, &uses));
    f.live.clone().into_iter().for_each(|value| _ = membership(f, value, &uses));
    true
}

/// The elements of a list literal that nothing else uses.
fn elements(f: &Function, list: Value, uses: &[u32]) -> Option<Args> {
    (matches!(f.op(list), Op::List { .. }) && uses[list.index()] == 1).then(|| f[list].args.clone())
}

fn rewrite(f: &mut Function, value: Value, uses: &[u32]) -> Option<()> {
    let (known, args) = (f.call(value)?.known?, f[value].args.clone());
    let last = f.resolve(*args.last()?);
    // A factory has its type arguments first, until Dart 3.13.
    let types = match f.op(args[0]) {
        Op::Object(id) | Op::Instantiated(id) if args.len() > 1 => id,
        _ => f.call(value)?.types,
    };
    match known {
        Known::Interpolate => f.rewrite(value, Op::Interpolate, &elements(f, last, uses)?),
        Known::InterpolateSingle => f.rewrite(value, Op::Interpolate, &[last]),
        // The compiler gives a constant only for a literal without entries.
        Known::MapFromLiteral if f.object(last).is_some() => f.rewrite(value, Op::Map { types }, &[]),
        Known::MapFromLiteral => f.rewrite(
            value,
            Op::Map { types },
            &elements(f, last, uses).filter(|parts| parts.len() % 2 == 0)?,
        ),
        Known::GrowableList if f.int(last) == Some(0) => {
            f.rewrite(value, Op::List { growable: true, types }, &[])
        }
        Known::ListWithData => {
            let (all, pinned) = (elements(f, last, uses)?, &f[f[value].block?].values);
            let &next = pinned.iter().skip_while(|&&other| other != value).nth(1)?;
            let sets_length =
                matches!(f.op(next), Op::SetField { offset, .. } if offset == f.vm.layout.list_length());
            (sets_length && f.arg(next, 0) == value && f.int(f.arg(next, 1))? == all.len() as i64)
                .then_some(())?;
            f.remove(next);
            f.rewrite(value, Op::List { growable: true, types }, &all);
        }
        Known::ListLiteral(count) => {
            let first = args.len().checked_sub(count.into())?;
            f.rewrite(
                value,
                Op::List { growable: true, types: if first > 0 { types } else { ObjectId::NULL } },
                &args[first..],
            );
        }
        Known::PrintToConsole => {
            let is_spelt =
                f.op(last) == Op::Interpolate && f[last].args.len() == 1 && uses[last.index()] == 1;
            let printed = if is_spelt && comes_right_before(f, last, value) { f.arg(last, 0) } else { last };
            f.rewrite(value, Op::Builtin(Builtin::Print), &[printed]);
            if printed != last {
                f.remove(last);
            }
        }
        Known::SubstringMatches => {
            let &[string, start, other] = &args[..] else { return None };
            let is_length = f
                .with_constant(start, Binary::Add)
                .map(|(length, _)| length)
                .or(f.operands(start, Op::Binary(Binary::Sub)).map(|[length, _]| length));
            (f.operands(is_length?, Op::StringLength)? == [string] && f.call(value)?.names.is_empty())
                .then_some(())?;
            ends_with(f, start, other)
                .then(|| f.rewrite(value, Op::Builtin(Builtin::EndsWith), &[string, other]))?;
        }
        Known::HashedStore | Known::HashedAdd => {
            let (builtin, count) =
                if known == Known::HashedAdd { (Builtin::SetAdd, 2) } else { (Builtin::MapStore, 3) };
            let hashes_key = f.call(last).is_some() && f[last].args.last() == args.get(1);
            (args.len() == count + 1 && hashes_key && uses[last.index()] == 1).then_some(())?;
            f.rewrite(value, Op::Builtin(builtin), &args[..count]);
            f.remove(last);
        }
        Known::MakeUnmodifiable => {
            let &[_, elements, growable] = &f[last].args[..] else { return None };
            (f.call(last)?.known == Some(Known::ListFrom)
                && f.op(growable) == Op::Bool(false)
                && uses[last.index()] == 1)
                .then_some(())?;
            f.rewrite(last, Op::Builtin(Builtin::Unmodifiable), &[elements]);
            f.replace(value, last);
        }
        Known::DoubleFromInteger => {
            let double = f.unary(Unary::ToDouble, last);
            f.replace(value, double);
        }
        _ => {}
    }
    Some(())
}

/// Whether `start` is the string's length less that of the pattern. A constant's length was subtracted already.
fn ends_with(f: &Function, start: Value, pattern: Value) -> bool {
    match f.operands(start, Op::Binary(Binary::Sub)) {
        Some([_, length]) => f.arg(length, 0) == pattern,
        None => f.object(pattern).is_some(),
    }
}

fn comes_right_before(f: &Function, one: Value, other: Value) -> bool {
    f[one].block.is_some_and(|block| f[block].values.windows(2).any(|pair| pair == [one, other]))
}

/// A call's name does not say that its arguments were found.
fn has_table_and_key(f: &Function, lookup: Value) -> bool {
    f[lookup].args.len() == 2
}

fn map_lookup(f: &mut Function, block: BlockId, uses: &[u32]) -> Option<()> {
    let diamond = f.diamond(block)?;
    let Op::Compare(comparison @ (Comparison::Equal | Comparison::NotEqual)) = f.op(diamond.condition) else {
        return None;
    };
    let sides = [f.arg(diamond.condition, 0), f.arg(diamond.condition, 1)];
    let found = sides
        .into_iter()
        .find(|&side| f.call(side).is_some_and(|call| call.known == Some(Known::ValueOrData)))?;
    let [absent, present] =
        if comparison == Comparison::Equal { diamond.sides } else { [diamond.sides[1], diamond.sides[0]] };
    let is_result =
        |&phi: &Value| f.op(f.incoming(phi, absent)) == Op::Null && f.incoming(phi, present) == found;
    let differing =
        f.phis(diamond.join).iter().filter(|&&phi| f.incoming(phi, absent) != f.incoming(phi, present));
    let is_bare = diamond.sides.iter().all(|&side| side == block || f[side].values.is_empty());
    (is_bare
        && has_table_and_key(f, found)
        && uses[found.index()] == 2
        && differing.clone().count() == 1
        && differing.copied().all(|phi| is_result(&phi)))
    .then_some(())?;
    f[found].op = Op::Builtin(Builtin::MapLookup);
    f.take_side(diamond, present, Some(crate::scan::Noise::Check));
    Some(())
}

/// A lookup that is only compared with the table's own array asks whether the key is there.
fn membership(f: &mut Function, test: Value, uses: &[u32]) -> Option<()> {
    let Op::Compare(comparison @ (Comparison::Equal | Comparison::NotEqual)) = f.op(test) else {
        return None;
    };
    let (side, builtin) = (0..2).find_map(|side| match f.call(f.arg(test, side))?.known? {
        Known::ValueOrData => Some((side, Builtin::ContainsKey)),
        Known::KeyOrData => Some((side, Builtin::Contains)),
        _ => None,
    })?;
    let (found, array) = (f.arg(test, side), f.arg(test, 1 - side));
    let is_own_array = matches!(f.op(array), Op::Field { .. }) && f.arg(array, 0) == f.arg(found, 0);
    (is_own_array && has_table_and_key(f, found) && uses.get(found.index()) == Some(&1)).then_some(())?;
    f[found].op = Op::Builtin(builtin);
    let answer = f.negate_if(comparison == Comparison::Equal, found);
    f.replace(test, answer);
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn finds_interpolation_and_print() {
        let before = "b0:\n v0 = FixedList This Object(20)\n v1 = Call(Interpolate) v0\n v2 = Call(PrintToConsole) v1\n return Null";
        check(super::run, before, "b0: v0 = Interpolate This Object(20) v1 = Builtin(Print) v0 return Null");
    }

    #[test]
    fn finds_a_lookup_in_a_map() {
        let before =
            "b0:\n v0 = Call(ValueOrData) This Parameter(1)\n v1 = Field(24) This\n branch Equal[v1 v0] b1 b2
            b1:\n goto b2\n b2:\n v2 = Phi v0 Null\n return v2";
        check(super::run, before, "b0: v0 = Builtin(MapLookup) This Parameter(1) return v0");
    }
}
