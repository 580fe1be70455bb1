//! On a 32-bit machine, joins the two halves of each 64-bit integer.
//!
//! ```text
//! Pair(a.low ^ b.low, a.high ^ b.high)      →      a ^ b
//! Pair(Load(8,4) x, Load(12,4) x)           →      Load(8,8) x
//! ```
//!
//! A pair that is no known operation is spelt out with a shift and a mask, which is as true and harder to read.

use hashbrown::HashMap;

use crate::infer::Representations;
use crate::ir::{Access, Binary, Comparison, Function, Op, Representation, Unary, Value};

const DEEPEST: u32 = 40;
const LOW_HALF: i64 = 0xffff_ffff;

pub fn run(f: &mut Function) -> bool {
    if f.vm.layout.word != 4 {
        return false;
    }
    let held = Representations::new(f);
    join_stores(f, &held);
    let phis_left = f.live.iter().filter(|&&value| f.op(value) == Op::Phi).count();
    let mut joiner = Joiner { f, joined: HashMap::new(), phis: alloc::vec::Vec::new(), phis_left };
    for value in joiner.f.live.clone() {
        joiner.f.at = joiner.f[value].at;
        if let Some([low, high]) = joiner.f.operands(value, Op::Pair) {
            let whole = joiner.join(low, high, DEEPEST);
            joiner.f.replace(value, whole);
        } else if let Some(test) = joiner.equality(value) {
            joiner.f.replace(value, test);
        }
        joiner.fill_phis();
    }
    // What is left of a shift to the right is its lower half alone.
    for value in joiner.f.live.clone() {
        joiner.f.at = joiner.f[value].at;
        if let Some(whole) = joiner.variable_shift(value, false, DEEPEST) {
            joiner.f.replace(value, whole);
            joiner.fill_phis();
        }
    }
    true
}

/// Two stores in a row, of which the second is of an upper half, are one.
fn join_stores(f: &mut Function, held: &Representations) {
    let lists = f.range_checked();
    let stores: alloc::vec::Vec<_> =
        f.pinned().into_iter().filter(|&value| matches!(f.op(value), Op::Store(_))).collect();
    for pair in stores.windows(2) {
        let (&[first, second], Op::Store(lower), Op::Store(upper)) = (pair, f.op(pair[0]), f.op(pair[1]))
        else {
            continue;
        };
        let (Some((&low, place)), Some((&high, same))) =
            (f[first].args.split_last(), f[second].args.split_last())
        else {
            continue;
        };
        let is_next = lower.width == 4
            && upper.width == 4
            && upper.offset == lower.offset.wrapping_add(4)
            && place == same;
        let is_field = place.len() == 1 && !is_typed(f, lower) && !lists.contains_key(&place[0]);
        let is_wide = f.op(high) == Op::High
            || is_field
                && (lower.held == Representation::Raw
                    || lower.held == Representation::Unknown && held.of(f, low) == Representation::Raw);
        if is_next && is_wide && f.resolve(first) == first && f[first].block == f[second].block {
            let whole = f.pure(Op::Pair, &[low, high]);
            let last = f[second].args.len() - 1;
            (f[second].op, f[second].args[last]) =
                (Op::Store(Access { width: 8, held: Representation::Raw, ..lower }), whole);
            f.live.push(whole);
            f.remove(first);
        }
    }
}

/// The elements of a typed list are raw and next to each other without being halves. Its class is one of the VM's.
fn is_typed(f: &Function, access: Access) -> bool {
    const PREDEFINED_AFTER_STRINGS: u32 = 80;
    access.class.is_some_and(|class| {
        class.0 < f.vm.two_byte_string.0.saturating_add(PREDEFINED_AFTER_STRINGS)
            && access.held == Representation::Raw
    })
}

struct Joiner<'a> {
    f: &'a mut Function,
    joined: HashMap<(Value, Value), Option<Value>>,
    /// New phis, with their halves. Their operands are joined later, as they can depend on the phis themselves.
    phis: alloc::vec::Vec<(Value, [Value; 2])>,
    /// How many more may be made. Where a loop mixes up its halves, each new phi would ask for another.
    phis_left: usize,
}

impl Joiner<'_> {
    fn join(&mut self, low: Value, high: Value, depth: u32) -> Value {
        self.natural(low, high, depth).unwrap_or_else(|| {
            let (low, high) =
                (self.f.binary_with(Binary::And, low, LOW_HALF), self.f.binary_with(Binary::Shl, high, 32));
            self.f.binary(Binary::Or, high, low)
        })
    }

    fn natural(&mut self, low: Value, high: Value, depth: u32) -> Option<Value> {
        let (low, high) = (self.f.resolve(low), self.f.resolve(high));
        if let Some(&known) = self.joined.get(&(low, high)) {
            return known;
        }
        let whole = self.recognise(low, high, depth.checked_sub(1)?);
        self.joined.insert((low, high), whole);
        whole
    }

    /// The operand of a shift by a constant, and the count.
    fn shifted(&self, value: Value, ops: &[Binary]) -> Option<(Value, i64)> {
        ops.iter()
            .find_map(|&op| self.f.with_constant(value, op))
            .map(|(of, count)| (self.f.unextended(of), count))
    }

    /// The halves in `high << (32 - count) | low >>> count`, and that count.
    fn funnel(&self, value: Value) -> Option<(Value, Value, i64)> {
        let [one, other] = self.f.operands(value, Op::Binary(Binary::Or))?;
        [(one, other), (other, one)].into_iter().find_map(|(left, right)| {
            let ((high, up), (low, down)) =
                (self.shifted(left, &[Binary::Shl])?, self.shifted(right, &[Binary::Shr, Binary::Sar])?);
            (up + down == 32).then_some((low, high, down))
        })
    }

    fn recognise(&mut self, low: Value, high: Value, depth: u32) -> Option<Value> {
        use Binary::*;
        if let Some([whole]) =
            self.f.operands(high, Op::High).filter(|&[whole]| self.is_lower_half(low, whole))
        {
            return Some(whole);
        }
        if let Some(whole) =
            self.variable_shift(low, false, depth).or_else(|| self.variable_shift(high, true, depth))
        {
            return Some(whole);
        }
        let f = &mut *self.f;
        let ([low_0, low_1], [high_0, high_1]) =
            ([0, 1].map(|at| f.arg(low, at)), [0, 1].map(|at| f.arg(high, at)));
        Some(match (f.op(low), f.op(high)) {
            (_, Op::Unknown) => low,
            (Op::Int(_), Op::Int(_)) => f.pure(Op::Pair, &[low, high]),
            (Op::High, _) if low == high && f.op(low_0) == Op::High => {
                let whole = f.arg(low_0, 0);
                f.binary_with(Sar, whole, 63)
            }
            (_, Op::Int(0)) => f.binary_with(And, low, LOW_HALF),
            (Op::Phi, Op::Phi) if f[low].block == f[high].block => {
                self.phis_left = self.phis_left.checked_sub(1)?;
                let whole = f.insert(f[low].block?, 0, Op::Phi, &[]);
                f[whole].held = Representation::Raw;
                self.phis.push((whole, [low, high]));
                whole
            }
            (Op::Load(lower), Op::Load(upper))
                if upper.offset == lower.offset.wrapping_add(4) && f[low].args == f[high].args =>
            {
                f[low].op = Op::Load(Access { width: 8, held: Representation::Raw, ..lower });
                low
            }
            (Op::Select, Op::Select) if low_0 == high_0 => {
                let (low_2, high_2) = (f.arg(low, 2), f.arg(high, 2));
                let sides = [self.natural(low_1, high_1, depth)?, self.natural(low_2, high_2, depth)?];
                self.f.pure(Op::Select, &[low_0, sides[0], sides[1]])
            }
            (Op::Unary(Unary::Complement), Op::Unary(Unary::Complement)) => {
                let of = self.natural(low_0, high_0, depth)?;
                self.f.unary(Unary::Complement, of)
            }
            (Op::Unary(Unary::Neg), Op::Binary(Sub | Add)) if f.op(high_0) == Op::High => {
                let upper = if f.op(high) == Op::Binary(Add) { f.unary(Unary::Neg, high_1) } else { high_1 };
                let of = self.join(low_0, upper, depth);
                self.f.unary(Unary::Neg, of)
            }
            _ => {
                return self
                    .shift(low, high, depth)
                    .or_else(|| self.product(low, high, depth))
                    .or_else(|| self.logical(low, high, depth));
            }
        })
    }

    /// Whether `low` has the lower 32 bits of `whole`. The lifter computes the two side by side.
    fn is_lower_half(&self, low: Value, whole: Value) -> bool {
        let f = &*self.f;
        let is_carried = matches!(
            f.op(whole),
            Op::Binary(Binary::Add | Binary::Sub | Binary::Mul) | Op::Unary(Unary::Neg)
        );
        f.unextended(whole) == f.unextended(low)
            || is_carried && f[low].block.is_none() && self.funnel(low).is_none()
    }

    fn shift(&mut self, low: Value, high: Value, depth: u32) -> Option<Value> {
        use Binary::*;
        let (op, whole, count) = if let Some((lower, upper, down)) = self.funnel(high) {
            // The lower half may have merged its shift with one before it.
            (self.f.binary_with(Shl, lower, 32 - down) == low
                || self.shifted(low, &[Shl])? == (lower, 32 - down))
                .then_some(())?;
            (Shl, self.join(lower, upper, depth), 32 - down)
        } else if let Some((lower, upper, down)) = self.funnel(low) {
            let is_unsigned =
                self.f.binary_with(Sar, upper, down) != high && !(down == 31 && self.f.op(high) == Op::High);
            (if is_unsigned { Shr } else { Sar }, self.join(lower, upper, depth), down)
        } else if self.f.int(low) == Some(0) {
            (Shl, high, 32)
        } else {
            // A shift of a value whose upper half is zero.
            let ((lower, up), (same, down)) = (self.shifted(low, &[Shl])?, self.shifted(high, &[Shr, Sar])?);
            (lower == same && up + down == 32).then_some(())?;
            (Shl, self.f.binary_with(And, lower, LOW_HALF), up)
        };
        Some(self.f.binary_with(op, whole, count))
    }

    /// The shift whose bits cross into this half: `32 - n >= 0 ? low >>> n | high << 32 - n : high >> n - 32`,
    /// or its mirror image for a shift to the left.
    fn variable_shift(&mut self, half: Value, is_left: bool, depth: u32) -> Option<Value> {
        use Binary::*;
        let f = &*self.f;
        let [condition, one, other] = f.operands(half, Op::Select)?;
        let (near, far) = match f.op(condition) {
            Op::Compare(Comparison::GreaterEqual) => (one, other),
            Op::Compare(Comparison::Less) => (other, one),
            _ => return None,
        };
        let rest = f.unextended(f.arg(condition, 0));
        let [width, count] = f.operands(rest, Op::Binary(Sub))?;
        (f.int(width) == Some(32) && f.int(f.arg(condition, 1)) == Some(0)).then_some(())?;
        let [one, other] = f.operands(near, Op::Binary(Or))?;
        let (up, down) = if f.op(one) == Op::Binary(Shl) { (one, other) } else { (other, one) };
        let (by_count, by_rest) = if is_left { (up, down) } else { (down, up) };
        let is_by = |shift: Value, amount: Value| f.unextended(f.arg(shift, 1)) == f.unextended(amount);
        let are_shifts = f.op(up) == Op::Binary(Shl) && matches!(f.op(down), Op::Binary(Shr | Sar));
        (are_shifts && is_by(by_count, count) && is_by(by_rest, rest)).then_some(())?;
        let [low, high] = [down, up].map(|shift| f.unextended(f.arg(shift, 0)));
        let is_unsigned = f.op(far) == Op::Binary(Shr) || f.with_constant(f.arg(far, 0), And).is_some();
        let op = [[Sar, Shr], [Shl, Shl]][usize::from(is_left)][usize::from(is_unsigned)];
        let whole = self.join(low, high, depth);
        Some(self.f.binary(op, whole, count))
    }

    /// The upper half of a product is that of the lower halves' product, plus the two mixed products.
    fn product(&mut self, low: Value, high: Value, depth: u32) -> Option<Value> {
        let [lhs, rhs] = self.f.operands(low, Op::Binary(Binary::Mul))?;
        let [mixed, carry] = self.f.operands(high, Op::Binary(Binary::Add))?;
        (self.f.op(carry) == Op::High).then_some(())?;
        let terms = self.f.operands(mixed, Op::Binary(Binary::Add)).unwrap_or([mixed, Value::UNKNOWN]);
        let zero = self.f.number(0);
        let partner = |factor: Value| {
            let of = |&term: &Value| match self.f.operands(term, Op::Binary(Binary::Mul))? {
                [one, other] | [other, one] if one == factor => Some(other),
                _ => None,
            };
            terms.iter().find_map(of).unwrap_or(zero)
        };
        let (left_high, right_high) = (partner(rhs), if lhs == rhs { partner(rhs) } else { partner(lhs) });
        let (lhs, rhs) = (self.join(lhs, left_high, depth), self.join(rhs, right_high, depth));
        Some(self.f.binary(Binary::Mul, lhs, rhs))
    }

    /// Either half of `&`, `|` or `^` can have been simplified away, where its constant changes nothing.
    fn logical(&mut self, low: Value, high: Value, depth: u32) -> Option<Value> {
        let Op::Binary(op @ (Binary::And | Binary::Or | Binary::Xor)) = self.f.op(low) else { return None };
        let [lhs, rhs] = self.f.operands(low, Op::Binary(op))?;
        let neutral = self.f.number(if op == Binary::And { -1 } else { 0 });
        let uppers = self.f.operands(high, Op::Binary(op));
        for [left, right] in uppers
            .into_iter()
            .flat_map(|[one, other]| [[one, other], [other, one]])
            .chain([[high, neutral], [neutral, high]])
        {
            if let Some(lhs) = self.natural(lhs, left, depth)
                && let Some(rhs) = self.natural(rhs, right, depth)
            {
                return Some(self.f.binary(op, lhs, rhs));
            }
        }
        None
    }

    /// `cmp low; cmpeq high`.
    fn equality(&mut self, value: Value) -> Option<Value> {
        let [guard, then, otherwise] = self.f.operands(value, Op::Select)?;
        let ([left_low, right_low], Op::Compare(comparison)) =
            (self.f.operands(guard, Op::Compare(Comparison::Equal))?, self.f.op(then))
        else {
            return None;
        };
        let agrees = self.f.operands(otherwise, Op::Compare(comparison)) == Some([left_low, right_low])
            && comparison.is_equality();
        let (left_high, right_high) = (self.f.arg(then, 0), self.f.arg(then, 1));
        let [left_low, right_low] = [left_low, right_low]
            .map(|low| self.f.operands(low, Op::Unary(Unary::SignExtend(32))).map_or(low, |[low]| low));
        agrees.then_some(())?;
        let (lhs, rhs) =
            (self.natural(left_low, left_high, DEEPEST)?, self.natural(right_low, right_high, DEEPEST)?);
        Some(self.f.compare(comparison, lhs, rhs))
    }

    fn fill_phis(&mut self) {
        while let Some((whole, [low, high])) = self.phis.pop() {
            for position in 0..self.f[low].args.len() {
                let operand = self.join(self.f.arg(low, position), self.f.arg(high, position), DEEPEST);
                self.f[whole].args.push(operand);
            }
            let upper = self.f.pure(Op::High, &[whole]);
            self.f.replace(low, whole);
            self.f.replace(high, upper);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::Op;
    use crate::ir::text::{parse_for, test_vm};
    use crate::passes::{check_on, tidy};

    #[test]
    fn joins_a_shift_of_a_loaded_field() {
        let before = "b0:\n v0 = Load(8,4) This\n v1 = Load(12,4) This
            return Pair[Or[Shl[v1 27] Shr[And[v0 4294967295] 5]] Sar[v1 5]]";
        check_on(test_vm(4, 4), super::run, before, "b0: v0 = Load(8,8,Raw) This return Sar[v0 5]");
    }

    #[test]
    fn spells_out_what_it_does_not_know() {
        let after = "b0: return Or[Shl[Parameter(1) 32] And[Parameter(0) 4294967295]]";
        check_on(test_vm(4, 4), super::run, "b0:\n return Pair[Parameter(0) Parameter(1)]", after);
    }

    #[test]
    fn ends_where_a_half_is_both_lower_and_upper() {
        let text = "b0:\n goto b1\n b1:
            v0 = Phi Parameter(0) v2\n v1 = Phi Parameter(1) v0\n v2 = Phi Parameter(2) v1
            branch Less[v0 4] b1 b2\n b2:\n return Pair[v1 v0]";
        let mut function = parse_for(test_vm(4, 4), text);
        tidy::run(&mut function);
        super::run(&mut function);
        tidy::run(&mut function);
        assert_eq!(function.verify(), Ok(()));
        assert!(function.live.iter().all(|&value| function.op(value) != Op::Pair));
    }
}
