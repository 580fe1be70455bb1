//! Turns the remaining loads and stores of objects into fields, and drops tests whose sides have become the same.
//!
//! ```text
//! Load(16,8) x                                                    →      x.field_0x10
//! Load(8,8) of a double                                           →      the double
//! s is _OneByteString ? if (s[0] == 45) … : if (s[0] == 45) …     →      if (s[0] == 45) …
//! ```

use hashbrown::HashSet;

use crate::ir::{BlockId, Element, Function, Op, Representation, Value};
use crate::scan::Noise;

pub fn run(f: &mut Function) -> bool {
    let is_element =
        |&value: &Value| matches!(f.op(value), Op::Index(Element::Object) | Op::SetIndex(Element::Object));
    let lists: HashSet<_> = f.pinned().into_iter().filter(is_element).map(|value| f.arg(value, 0)).collect();
    // Turning a load into a field leaves nothing to tidy.
    let mut changed = false;
    for value in f.pinned() {
        let (Op::Load(access) | Op::Store(access)) = f.op(value) else { continue };
        let (class, offset, base) = (access.class, access.offset, f.arg(value, 0));
        if offset < f.vm.layout.word || offset % 4 != 0 || access.width < 4 {
            continue;
        }
        f.field_accesses.push((f[value].at, access));
        let is_boxed =
            offset == f.vm.layout.boxed_value() && [Some(f.vm.double), Some(f.vm.mint)].contains(&class);
        match (f.op(value), f[value].args.len()) {
            (Op::Load(_), 1) if is_boxed || access.held == Representation::Double && is_number(f, base) => {
                f.replace(value, base);
                changed = true;
            }
            (Op::Load(_), 1) if offset == f.vm.layout.list_length() && lists.contains(&base) => {
                f[value].op = Op::Length
            }
            (Op::Load(_), 1) => f[value].op = Op::Field { class, offset },
            (Op::Store(_), 2) => f[value].op = Op::SetField { class, offset },
            _ => {}
        }
    }
    for value in f.live.clone() {
        changed |= untag_compared_word(f, value);
    }
    for block in f.order.clone().into_iter().rev() {
        if let Some((_, then, otherwise)) = f.branch(block)
            && test_alike(f, then, otherwise)
        {
            f.always_go(block, then.max(otherwise), Some(Noise::ClassId));
            changed = true;
        }
    }
    changed
}

/// A length is tagged, and so is the word that it is compared with.
fn untag_compared_word(f: &mut Function, value: Value) -> bool {
    let (length, word) = (f.resolve(f.arg(value, 0)), f.arg(value, 1));
    let (Op::Compare(comparison), Op::Length | Op::StringLength, Op::Word(bits)) =
        (f.op(value), f.op(length), f.op(word))
    else {
        return false;
    };
    let number = f.number(f.vm.layout.untagged(bits));
    let compared = f.compare(comparison, length, number);
    f.replace(value, compared);
    true
}

/// Whether a value is a double on at least one path.
fn is_number(f: &Function, value: Value) -> bool {
    let is_double = |value: Value| f.op(value).is_double();
    is_double(value)
        || matches!(f.op(value), Op::Phi | Op::Select)
            && f[value].args.iter().any(|&operand| is_double(operand))
}

/// Whether two blocks do nothing but the same test, with the same results.
fn test_alike(f: &mut Function, one: BlockId, other: BlockId) -> bool {
    let (Some(first), Some(second)) = (f.branch(one), f.branch(other)) else { return false };
    let sides = if first.0 == second.0 {
        [second.1, second.2]
    } else if f.pure(Op::Not, &[first.0]) == second.0 {
        [second.2, second.1]
    } else {
        return false;
    };
    let agree = |(ours, theirs): (BlockId, BlockId)| {
        let (ours, theirs) = (f.destination(one, ours), f.destination(other, theirs));
        ours.0 == theirs.0 && f.arrive_alike(ours.0, ours.1, theirs.1)
    };
    f[one].values.is_empty()
        && f[other].values.is_empty()
        && [first.1, first.2].into_iter().zip(sides).all(agree)
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn tells_a_box_from_a_field() {
        let before = "b0:\n v0 = Load(8,8,Raw,of:62) This\n v1 = Load(8,8,Raw,of:300) Parameter(1)\n return Add[v0 v1]";
        check(super::run, before, "b0: v0 = Field(8,of:300) Parameter(1) return Add[This v0]");
    }

    #[test]
    fn joins_sides_that_test_the_same() {
        let before = "b0:\n branch Is(94..95)[This] b1 b2\n b1:\n branch Equal[Parameter(1) 45] b3 b4
            b2:\n branch NotEqual[Parameter(1) 45] b4 b3\n b3:\n return 1\n b4:\n return 2";
        check(super::run, before, "b0: branch NotEqual[Parameter(1) 45] b4 b3 b3: return 1 b4: return 2");
    }
}
