//! Finds the accesses of typed data at an offset in bytes, as `ByteData` makes them.
//!
//! ```text
//! view.typedData.data.at32(view.offsetInBytes + i)      →      view.getUint32(i, Endian.little)
//! ```

use crate::ir::{Access, Binary, Element, Function, Op, Representation, TAG, Unary, Value};

pub fn run(f: &mut Function) -> bool {
    let mut changed = false;
    for value in f.pinned() {
        if let Op::Load(access) | Op::Store(access) = f.op(value) {
            f.at = f[value].at;
            changed |= find_access(f, value, access).is_some();
        }
    }
    changed
}

/// The object whose field at this offset a value is.
fn owner(f: &Function, value: Value, offset: i32) -> Option<(Value, Access)> {
    match (f.op(value), &f[value].args[..]) {
        (Op::Load(access), &[object]) if access.offset == offset => Some((object, access)),
        _ => None,
    }
}

fn find_access(f: &mut Function, value: Value, access: Access) -> Option<()> {
    let (layout, is_store) = (f.vm.layout, f.op(value) == Op::Store(access));
    let (mut data, pointer) = owner(f, f.arg(value, 0), layout.word)?;
    // A pointer has no tag, so its offsets are odd here, apart from those of single bytes.
    let is_pointer = access.offset % 2 == TAG && access.width > 1
        || access.width == 1 && access.offset < layout.string_data()
        || layout.is_compressed() && pointer.held == Representation::Raw;
    is_pointer.then_some(())?;
    let is_indexed = f[value].args.len() > 1 + usize::from(is_store);
    let mut terms = if is_indexed { f.terms(f.arg(value, 1)) } else { Default::default() };
    let view = owner(f, data, layout.typed_data()).and_then(|(view, field)| {
        let start = layout.typed_data() + layout.reference;
        let is_start =
            |&term: &Value| owner(f, f.unextended(term), start).is_some_and(|(own, _)| own == view);
        Some((view, field.class, terms.iter().position(is_start)?))
    });
    let mut is_byte_data = false;
    if let Some((view, class, start)) = view {
        terms.remove(start);
        (data, is_byte_data) = (view, class.is_none_or(|class| !f.vm.is_typed_list(class)));
    }
    let (scaled, first) = (f.sum(&terms, 0), access.offset.wrapping_sub(TAG));
    let shift = i64::from(access.width.trailing_zeros());
    // Only a list of vectors is read a vector at a time.
    let is_list = !is_byte_data || access.width > 8;
    let is_aligned = is_list && first >= 0 && first % i32::from(access.width) == 0;
    let index = is_aligned.then(|| in_elements(f, scaled, access.width)).flatten();
    let place = match index {
        Some(index) => f.binary_with(Binary::Add, index, (first >> shift).into()),
        // `ByteData` has no accessor for a vector.
        None if access.width > 8 => return None,
        None => f.sum(&terms, first.into()),
    };
    let element = Element::of_number(access);
    let [read, write] = match index.is_some() {
        true => [Op::Index(element), Op::SetIndex(element)],
        false => [Op::Bytes { element, is_byte_data }, Op::SetBytes { element, is_byte_data }],
    };
    match f[value].args.last() {
        Some(&stored) if is_store => {
            f.rewrite(value, write, &[data, place, before_narrowing(f, stored, element)])
        }
        _ => f.rewrite(value, read, &[data, place]),
    }
    Some(())
}

/// The index that a number of bytes stands for, if that is plainly a whole number of elements.
pub fn in_elements(f: &mut Function, bytes: Value, width: u8) -> Option<Value> {
    let shift = i64::from(width.trailing_zeros());
    // A compressed index is tagged, and its upper half cleared. One that is in range has nothing there.
    if let Some((cleared, scale)) = f.with_constant(bytes, Binary::Shl)
        && let Some((tagged, 0xffff_ffff)) = f.with_constant(cleared, Binary::And)
        && let Some((index, 1)) = f.with_constant(tagged, Binary::Shl)
        && scale + 1 == shift
    {
        return Some(index);
    }
    let is_shifted = f.with_constant(bytes, Binary::Shl).is_some_and(|(_, scale)| scale >= shift);
    match f.with_constant(bytes, Binary::Mul) {
        _ if shift == 0 || is_shifted || f.int(bytes) == Some(0) => Some(f.in_elements(bytes, shift)),
        Some((index, factor)) if factor == i64::from(width) => Some(index),
        _ => None,
    }
}

/// Storing an element narrows its value by itself.
pub fn before_narrowing(f: &Function, stored: Value, element: Element) -> Value {
    match element {
        Element::Float { .. } => f.operands(stored, Op::Unary(Unary::ToFloat)).map_or(stored, |[wide]| wide),
        Element::Integer { width: ..=4, .. } => f.unextended(stored),
        _ => stored,
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn reads_a_view_at_its_own_offset() {
        let before = "b0:\n v0 = Load(24,8) This\n v1 = Load(32,8) This\n v2 = Load(8,8) v0
            v3 = Load(5,4,Raw) v2 Add[v1 Shl[Parameter(1) 2]]\n return v3";
        let after = "b0: v0 = Bytes{element:Integer{width:4,signed:false},is_byte_data:true} This
            Add[Shl[Parameter(1) 2] 4] return v0";
        check(super::run, before, after);
    }

    #[test]
    fn indexes_a_list_through_its_pointer() {
        let before = "b0:\n v0 = Load(8,8) This\n v1 = Load(5,4,Raw) v0 Shl[Parameter(1) 2]\n return v1";
        check(
            super::run,
            before,
            "b0: v0 = Index(Integer{width:4,signed:false}) This Add[Parameter(1) 1] return v0",
        );
    }
}
