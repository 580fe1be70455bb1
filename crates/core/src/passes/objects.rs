//! Joins an allocation with the stores that fill it, or with its constructor.
//!
//! ```text
//! v = new Text; v.field_0xc = s                     →      Text(field_0xc: s)
//! v = new _List(2); v[0] = a; v[1] = b              →      [a, b]
//! v = new Parser; Parser.new(v, text)               →      Parser(text)
//! ```
//!
//! Nothing can see an object before its first other use, so it can as well be made at its last store.

use alloc::vec;
use alloc::vec::Vec;

use crate::collections::{Grouped, Order};
use crate::ir::{Allocation, Args, BlockId, Dominators, Function, Loops, Op, Shape, Value};
use crate::program::ClassId;
use crate::snapshot::ObjectId;

/// Each with its offset or index.
type Stores = Vec<(i64, Value)>;

struct Builder {
    tree: Dominators,
    loops: Loops,
    /// For each value, the places where it is needed, each with the pinned value that is there.
    uses: Grouped<(BlockId, u32, Value)>,
}

pub fn run(f: &mut Function) -> bool {
    let allocations: Vec<_> =
        f.pinned().into_iter().filter(|&value| matches!(f.op(value), Op::Allocate(_))).collect();
    if allocations.is_empty() {
        return false;
    }
    let tree = f.dominators();
    let builder = Builder { loops: Loops::new(&tree), uses: uses_of_allocations(f), tree };
    allocations.into_iter().for_each(|allocation| _ = builder.join(f, allocation));
    true
}

fn uses_of_allocations(f: &Function) -> Grouped<(BlockId, u32, Value)> {
    // The allocations that each floating value is computed from.
    let mut sources: Vec<Args> = vec![Args::new(); f.nodes.len()];
    for &value in &f.live {
        if matches!(f.op(value), Op::Allocate(_)) {
            sources[value.index()].push(value);
        } else if f[value].block.is_none() && f[value].args.iter().any(|arg| !sources[arg.index()].is_empty())
        {
            let mut all: Args = f[value].args.iter().flat_map(|arg| sources[arg.index()].clone()).collect();
            all.order();
            all.dedup();
            sources[value.index()] = all;
        }
    }
    let mut uses = Vec::new();
    for &block in &f.order {
        let mut add = |arg: Value, place| {
            uses.extend(sources[arg.index()].iter().map(|source| (source.index(), place)))
        };
        for (&user, position) in f[block].values.iter().zip(0..) {
            for (index, &arg) in f[user].args.iter().enumerate() {
                add(
                    arg,
                    if f.is_phi(user) {
                        (f[block].predecessors[index], u32::MAX, user)
                    } else {
                        (block, position, user)
                    },
                );
            }
        }
        add(f[block].operand, (block, u32::MAX, Value::UNKNOWN));
    }
    Grouped::new(f.nodes.len(), uses.iter().copied())
}

fn types_of(f: &Function, vector: Option<&Value>) -> ObjectId {
    vector.map_or(
        ObjectId::NULL,
        |&vector| if let Op::Instantiated(id) = f.op(vector) { id } else { ObjectId::NULL },
    )
}

impl Builder {
    /// The first uses of an object that are stores into it, as far as they happen once and before all other uses.
    /// Gives those, and the use after them if that is as sure.
    fn filling(&self, f: &Function, object: Value) -> Option<(Stores, Option<Value>)> {
        let mut uses = self.uses.get(object.index()).to_vec();
        uses.order_by_key(|&(block, position, _)| (self.tree.rank(block.0), position));
        let own_loop = self.loops.innermost(f[object].block?.0);
        // For each use, the block that dominates it and all the later ones.
        let mut above: Vec<_> = uses.iter().map(|place| place.0.0).collect();
        (1..above.len()).rev().for_each(|at| above[at - 1] = self.tree.common(above[at - 1], above[at]));
        let mut stores: Vec<(i64, Value)> = Vec::new();
        for (&(block, position, user), above) in uses.iter().zip(above) {
            if above != block.0 || position == u32::MAX || self.loops.innermost(block.0) != own_loop {
                break;
            }
            let is_target = f.arg(user, 0) == object
                && (1..f[user].args.len()).all(|at| !f.derives_from(f.arg(user, at), |part| part == object));
            let place = match f.op(user) {
                Op::SetField { offset, .. } => Some(offset.into()),
                Op::SetIndex(_) => f.int(f.arg(user, 1)),
                _ => None,
            };
            let is_first = |place: &i64| {
                stores.last().is_none_or(|last| last.0 < *place)
                    || stores.iter().all(|store| store.0 != *place)
            };
            match place.filter(|place| is_target && is_first(place)) {
                Some(place) => stores.push((place, user)),
                None => return Some((stores, is_target.then_some(user))),
            }
        }
        Some((stores, None))
    }

    fn join(&self, f: &mut Function, object: Value) -> Option<()> {
        let Op::Allocate(allocation) = f.op(object) else { return None };
        let (mut stores, next) = self.filling(f, object)?;
        let types = types_of(f, f[object].args.last());
        let stored = |f: &Function, store: Value| f.arg(store, f[store].args.len() - 1);
        let op = match allocation {
            Allocation::Array => {
                let length = usize::try_from(f.int(f.arg(object, 0))?).ok()?;
                (stores.len() == length && stores.iter().zip(0..).all(|(store, index)| store.0 == index))
                    .then_some(())?;
                Op::List { growable: false, types }
            }
            Allocation::Record(shape) => {
                (stores.len() == shape as usize & 0xffff).then_some(())?;
                Op::Record(shape)
            }
            Allocation::Instance(class) if class == f.vm.growable_array => {
                // Before Dart 3, the constructor sets the length to zero first.
                let sets_length = |&next: &Value| matches!(f.op(next), Op::SetField { offset, .. } if offset == f.vm.layout.list_length());
                stores
                    .extend(next.filter(sets_length).map(|store| (f.vm.layout.list_length().into(), store)));
                return growable(f, object, &stores, types);
            }
            Allocation::Instance(class)
                if [f.vm.map, f.vm.set].contains(&class) && is_empty_table(f, &stores) =>
            {
                let op = if class == f.vm.map { Op::Map { types } } else { Op::Set { types } };
                settle(f, object, &stores, op, &[]);
                return Some(());
            }
            Allocation::Instance(class)
                if stores.is_empty() && next.is_some_and(|next| construct(f, object, next, class, types)) =>
            {
                return Some(());
            }
            Allocation::Instance(class) => {
                f.shapes.push(Shape {
                    class,
                    types,
                    offsets: stores.iter().map(|store| store.0 as i32).collect(),
                });
                Op::New(f.shapes.len() as u32 - 1)
            }
            _ => return None,
        };
        let values: Args = stores.iter().map(|&(_, store)| stored(f, store)).collect();
        settle(f, object, &stores, op, &values);
        Some(())
    }
}

/// A new hash table gets the two arrays that all empty ones share, and three counts of zero.
fn is_empty_table(f: &Function, stores: &[(i64, Value)]) -> bool {
    stores.len() == 5 && stores.iter().filter(|store| f.int(f.arg(store.1, 1)) == Some(0)).count() == 3
}

/// Makes the object where its last store was.
fn settle(f: &mut Function, object: Value, stores: &[(i64, Value)], op: Op, values: &[Value]) {
    let Some((&(_, last), earlier)) = stores.split_last() else { return f.rewrite(object, op, values) };
    earlier.iter().for_each(|&(_, store)| f.remove(store));
    f.rewrite(last, op, values);
    f.replace(object, last);
}

/// A growable list that is given a literal array and its length is that literal.
fn growable(f: &mut Function, object: Value, stores: &[(i64, Value)], types: ObjectId) -> Option<()> {
    let layout = f.vm.layout;
    let stored = |offset: i32| {
        stores.iter().rfind(|store| store.0 == i64::from(offset)).map(|store| f.arg(store.1, 1))
    };
    let (array, length) = (stored(layout.list_data())?, f.int(stored(layout.list_length())?)?);
    let elements = match f.op(array) {
        Op::List { growable: false, .. } if f[array].args.len() as i64 == length => f[array].args.clone(),
        Op::Object(_) if length == 0 => Args::new(),
        _ => return None,
    };
    let is_whole =
        stores.iter().all(|store| [layout.list_data(), layout.list_length()].contains(&(store.0 as i32)));
    is_whole.then(|| settle(f, object, stores, Op::List { growable: true, types }, &elements))
}

/// True if the call is of the class's own constructor, which then stands for the allocation too.
fn construct(f: &mut Function, object: Value, call: Value, class: ClassId, types: ObjectId) -> bool {
    let Op::Call(index) = f.op(call) else { return false };
    let details = &mut f.calls[index as usize];
    if details.initializes != Some(class) {
        return false;
    }
    (details.constructs, details.types) = (true, types);
    f[call].args.remove(0);
    f.replace(object, call);
    true
}

#[cfg(test)]
mod tests {
    use crate::passes::check;

    #[test]
    fn makes_nested_objects_at_their_last_stores() {
        let before = "b0:\n v0 = Allocate(Array) 2 Null\n v1 = SetIndex(Object) v0 0 This\n v2 = Allocate(Instance(ClassId(300)))
            v3 = Call\n v4 = SetField(8) v2 v3\n v5 = SetIndex(Object) v0 1 v2\n return v0";
        check(super::run, before, "b0: v0 = Call v1 = New(300,8) v0 v2 = FixedList This v1 return v2");
    }

    #[test]
    fn leaves_a_store_that_only_some_paths_make() {
        let rest = "branch Parameter(1) b1 b2\n b1:\n v1 = SetField(8) v0 This\n goto b2\n b2:\n return v0";
        check(
            super::run,
            &alloc::format!("b0:\n v0 = Allocate(Instance(ClassId(300)))\n {rest}"),
            &alloc::format!("b0: v0 = New(300) {rest}"),
        );
    }
}
