//! Turns loads and stores in lists and strings into indexing, and drops the range checks that it implies.
//!
//! ```text
//! check i < list.length; list.data.at64(i * 8 + 0x17)            →      list[i]
//! s is _OneByteString ? s.at8(i + 0xf) : s.at16(i * 2 + 0xf)     →      s.codeUnitAt(i)
//! ```

use hashbrown::{HashMap, HashSet};

use super::typed_data::{before_narrowing, in_elements};
use crate::ir::{
    Access, Allocation, Binary, Builtin, Check, Element, Function, Op, Representation, TAG, Value,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sequence {
    String,
    /// It has its length at this offset, which is all that a range check says.
    List {
        length: i32,
    },
    Growable,
}

pub fn run(f: &mut Function) -> bool {
    let pinned = f.pinned();
    let kinds = find_sequences(f, &pinned);
    let mut changed = false;
    // From the last, so that the load of a growable list's array is still there when its elements are reached.
    for &value in pinned.iter().rev() {
        f.at = f[value].at;
        match f.op(value) {
            Op::Check(Check::Implied(_)) => f.remove(value),
            Op::Load(access) if length(f, value, access, &kinds) => {}
            Op::Load(access) | Op::Store(access) if element(f, value, access, &kinds).is_some() => {}
            _ => continue,
        }
        changed = true;
    }
    changed
}

/// The base and the offset of a load without an index.
fn field_load(f: &Function, value: Value) -> Option<(Value, i32)> {
    match (f.op(value), &f[value].args[..]) {
        (Op::Load(access), &[base]) => Some((base, access.offset)),
        _ => None,
    }
}

fn find_sequences(f: &Function, pinned: &[Value]) -> HashMap<Value, Sequence> {
    let (vm, layout, mut kinds) = (f.vm, f.vm.layout, HashMap::new());
    let with_length: HashSet<_> = pinned
        .iter()
        .filter_map(|&value| field_load(f, value))
        .filter(|load| load.1 == layout.list_length())
        .collect();
    for (base, length) in f.live.iter().filter_map(|&check| f.checked_length(check)) {
        if length == layout.string_length && length != layout.list_length() {
            kinds.entry(base).or_insert(Sequence::String);
        } else if [layout.list_length(), layout.typed_data_length()].contains(&length) {
            kinds.entry(base).or_insert(Sequence::List { length });
        }
    }
    for &value in &f.live {
        let first = f.arg(value, 0);
        match f.op(value) {
            Op::IsClass(set)
                if f.class_sets[set as usize] == crate::ir::ClassSet::only(vm.one_byte_string) =>
            {
                kinds.insert(first, Sequence::String);
            }
            Op::Builtin(Builtin::ListAdd) => _ = kinds.insert(first, Sequence::Growable),
            Op::Allocate(Allocation::TypedData(_)) => {
                _ = kinds.insert(value, Sequence::List { length: layout.typed_data_length() })
            }
            _ => {}
        }
    }
    for &value in pinned {
        let (Op::Load(access) | Op::Store(access)) = f.op(value) else { continue };
        let (base, is_indexed) = (f.arg(value, 0), index_of(f, value).is_some());
        let is_array_access =
            is_indexed && access.offset == layout.list_data() && i32::from(access.width) == layout.reference;
        match field_load(f, base) {
            Some((list, offset)) if offset == layout.list_data() && !kinds.contains_key(&base) => {
                let is_list =
                    kinds.get(&list) == Some(&Sequence::List { length: layout.list_length() }) && !is_indexed;
                if is_list && access.offset >= layout.list_data() && !indexes_itself(f, pinned, list)
                    || is_array_access && with_length.contains(&(list, layout.list_length()))
                {
                    kinds.insert(list, Sequence::Growable);
                }
            }
            _ => {}
        }
    }
    kinds
}

/// An array's first element is where a growable list has its array. Only an array has anything after that.
fn indexes_itself(f: &Function, pinned: &[Value], list: Value) -> bool {
    const MOST_SEARCHED: usize = 2048;
    pinned.iter().take(MOST_SEARCHED).any(|&value| match f.op(value) {
        Op::Load(access) | Op::Store(access) if f.arg(value, 0) == list => {
            access.offset > f.vm.layout.list_data()
                || index_of(f, value).is_some()
                || access.class.is_some_and(|class| f.vm.is_array(class))
        }
        _ => false,
    })
}

fn index_of(f: &Function, access: Value) -> Option<Value> {
    let is_store = matches!(f.op(access), Op::Store(_));
    (f[access].args.len() > 1 + usize::from(is_store)).then(|| f.arg(access, 1))
}

fn kind_of(f: &Function, base: Value, access: Access, kinds: &HashMap<Value, Sequence>) -> Option<Sequence> {
    let by_class = access.class.and_then(|class| match class {
        _ if f.vm.is_string(class) => Some(Sequence::String),
        _ if class == f.vm.growable_array => Some(Sequence::Growable),
        _ if f.vm.is_array(class) => Some(Sequence::List { length: f.vm.layout.list_length() }),
        _ if f.vm.is_typed_list(class) => Some(Sequence::List { length: f.vm.layout.typed_data_length() }),
        _ => None,
    });
    by_class.or(kinds.get(&base).copied())
}

fn length(f: &mut Function, value: Value, access: Access, kinds: &HashMap<Value, Sequence>) -> bool {
    let (Some((base, offset)), layout) = (field_load(f, value), f.vm.layout) else { return false };
    match kind_of(f, base, access, kinds) {
        Some(Sequence::String) if offset == layout.string_length => {
            let length = f.pure(Op::StringLength, &[base]);
            f.replace(value, length);
        }
        Some(Sequence::List { length }) if offset == length => f.rewrite(value, Op::Length, &[base]),
        Some(Sequence::Growable) if offset == layout.list_length() => f.rewrite(value, Op::Length, &[base]),
        _ => return false,
    }
    true
}

/// Typed data holds no references.
fn is_view_field(f: &Function, value: Value, access: Access) -> bool {
    let is_typed = access.class.is_some_and(|class| f.vm.is_typed_list(class) || class == f.vm.byte_data);
    is_typed && access.held.or(f[value].held) == Representation::Tagged
}

fn element(f: &mut Function, value: Value, access: Access, kinds: &HashMap<Value, Sequence>) -> Option<()> {
    let (layout, base, bytes, width) =
        (f.vm.layout, f.arg(value, 0), index_of(f, value), i32::from(access.width));
    let owner = field_load(f, base).map(|(owner, offset)| {
        let Op::Load(access) = f.op(base) else { return (owner, offset, None) };
        (owner, offset, kind_of(f, owner, access, kinds))
    });
    let is_no_field = bytes.is_some() || width < 4 || access.offset % 4 != 0;
    let is_plain =
        width == layout.reference && !matches!(access.held, Representation::Raw | Representation::Double);
    let (sequence, start, is_string) = match (kind_of(f, base, access, kinds), owner) {
        // The arrays of literals are filled later, by the pass `objects`.
        _ if bytes.is_none()
            && f.op(base) == Op::Allocate(Allocation::Array)
            && f.op(value) == Op::Store(access) =>
        {
            (base, layout.list_data(), false)
        }
        (_, Some((list, offset, Some(Sequence::Growable)))) if offset == layout.list_data() => {
            (list, layout.list_data(), false)
        }
        // Before Dart 3.4, a string could have a pointer in place of its characters.
        (_, Some((string, offset, Some(Sequence::String))))
            if offset == layout.string_data() && width <= 2 =>
        {
            (string, TAG, true)
        }
        (_, Some((_, offset, _))) if offset == layout.word && access.offset % 2 == TAG && width > 1 => {
            return None;
        }
        // A view has its fields where other typed lists have their first elements.
        (Some(Sequence::List { .. }), _) if bytes.is_none() && is_view_field(f, value, access) => {
            return None;
        }
        (Some(Sequence::String), _) if width <= 2 => (base, layout.string_data(), true),
        (Some(Sequence::List { length }), _) if length == layout.list_length() && is_plain => {
            (base, layout.list_data(), false)
        }
        (Some(Sequence::List { .. }), _) => (base, layout.typed_data(), false),
        (None, _) if is_no_field && width <= 2 && access.offset < layout.typed_data() => {
            (base, layout.string_data(), true)
        }
        (None | Some(Sequence::Growable), _)
            if is_no_field && is_plain && access.offset == layout.list_data() =>
        {
            (base, layout.list_data(), false)
        }
        (None, _) if is_no_field => (base, layout.typed_data(), false),
        _ => return None,
    };
    let first = access.offset.checked_sub(start).filter(|first| *first >= 0 && first % width == 0)?;
    let index = match bytes {
        Some(bytes) => in_elements(f, bytes, access.width)?,
        None => f.number(0),
    };
    let index = f.binary_with(Binary::Add, index, (first / width).into());
    let kind = if is_plain { Element::Object } else { Element::of_number(access) };
    match (f.op(value), f[value].args.last()) {
        (Op::Store(_), Some(&stored)) => {
            f.rewrite(value, Op::SetIndex(kind), &[sequence, index, before_narrowing(f, stored, kind)])
        }
        _ if is_string => {
            let unit = f.pure(Op::CodeUnit, &[sequence, index]);
            f.replace(value, unit);
        }
        _ => f.rewrite(value, Op::Index(kind), &[sequence, index]),
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn indexes_a_growable_list_through_its_array() {
        let before =
            "b0:\n v0 = Load(16,8) This\n v1 = Check(Implied(RangeCheck)) AboveEqual[Parameter(1) v0]
            v2 = Load(24,8) This\n v3 = Load(24,8) v2 Shl[Parameter(1) 3]\n return v3";
        check(super::run, before, "b0: v0 = Index(Object) This Parameter(1) return v0");
    }

    #[test]
    fn reads_an_external_string_through_its_pointer() {
        let before = "b0:\n branch Is(94..95)[This] b1 b2\n b1:\n v0 = Load(17,1,Raw) This\n goto b3
            b2:\n v1 = Load(16,8) This\n v2 = Load(3,2,Raw) v1\n goto b3\n b3:\n v3 = Phi v0 v2\n return v3";
        check(super::run, before, "b0: return CodeUnit[This 1]");
    }

    #[test]
    fn reads_both_kinds_of_string_as_one() {
        let before = "b0:\n branch Is(94..95)[This] b1 b2\n b1:\n v0 = Load(17,1,Raw) This\n goto b3
            b2:\n v1 = Load(18,2,Raw) This\n goto b3\n b3:\n v2 = Phi v0 v1\n return v2";
        check(super::run, before, "b0: return CodeUnit[This 1]");
    }
}
