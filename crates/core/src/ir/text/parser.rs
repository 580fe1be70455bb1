//! Reads the text form. It serves tests, so it panics at a mistake.

use alloc::format;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::spell;
use crate::ir::*;
use crate::program::{ClassId, Layout, StaticId};
use crate::scan::Noise;
use crate::snapshot::ObjectId;

pub fn test_vm(word: i32, reference: i32) -> Vm {
    Vm {
        layout: Layout { word, reference, string_length: word },
        sentinel: ObjectId(9),
        context: ClassId(28),
        closure: ClassId(57),
        smi: ClassId(60),
        mint: ClassId(61),
        double: ClassId(62),
        record: ClassId(67),
        abstract_strings: [None; 2],
        map: ClassId(86),
        set: ClassId(88),
        array: ClassId(90),
        immutable_array: ClassId(91),
        growable_array: ClassId(92),
        one_byte_string: ClassId(94),
        two_byte_string: ClassId(95),
        typed_lists: ClassId(112),
        byte_data: ClassId(168),
    }
}

fn numbers_in(word: &str) -> Vec<i64> {
    word.split(|c: char| !c.is_ascii_digit() && c != '-').filter_map(|number| number.parse().ok()).collect()
}

/// The operation that is spelt as `word`, among those that its numbers allow.
fn op_named(word: &str) -> Op {
    use {Binary as B, Comparison as C, Representation as R};
    let numbers = numbers_in(word);
    let [first, second] = [0, 1].map(|at| numbers.get(at).copied().unwrap_or(0));
    let class = numbers.last().filter(|_| word.contains("of:")).map(|&id| ClassId(id as u32));
    let (offset, small, id) = (first as i32, first as u16, StaticId { index: first as u32, shared: false });
    #[rustfmt::skip]
    let mut ops = alloc::vec![
        Op::Unknown, Op::Int(first), Op::Null, Op::Bool(true), Op::Bool(false), Op::Object(ObjectId(first as u32)),
        Op::Parameter(small), Op::This, Op::DescriptorField(first as u8), Op::OwnContext, Op::SuspendState, Op::Not,
        Op::Select, Op::Pair, Op::High, Op::Box, Op::Unbox, Op::ClassId { or_smi: false }, Op::IsType, Op::Phi,
        Op::Opaque, Op::Unpacked(small), Op::Keep(first as u32), Op::Caught(first as u32), Op::Cast, Op::Length,
        Op::CompareDoubles(Outcomes(first as u8)), Op::Field { class, offset }, Op::SetField { class, offset },
        Op::Static { id, lazy: false }, Op::Index(Element::Object), Op::SetIndex(Element::Object), Op::Yield,
        Op::Allocate(Allocation::Array), Op::Allocate(Allocation::Instance(ClassId(first as u32))),
        Op::Allocate(Allocation::Context(small)), Op::List { growable: false, types: ObjectId::NULL },
        Op::SlowPath(Noise::WriteBarrier), Op::SlowPath(Noise::Initialization), Op::SlowPath(Noise::TypeTest),
        Op::Check(Check::Implied(Noise::RangeCheck)), Op::Unary(Unary::SignExtend(first as u8)), Op::Unary(Unary::Neg),
        Op::CopyBytes, Op::Binary(B::Pow), Op::Binary(B::FloatMul), Op::Double(word.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap_or(0)), Op::Compare(C::BelowEqual),
    ];
    ops.extend(
        [B::Add, B::Sub, B::Mul, B::Div, B::Rem, B::And, B::Or, B::Shl, B::Shr, B::Sar, B::MulHigh]
            .map(Op::Binary),
    );
    ops.extend(
        [C::Equal, C::NotEqual, C::Less, C::Greater, C::GreaterEqual, C::Above, C::AboveEqual]
            .map(Op::Compare),
    );
    for held in [R::Unknown, R::Tagged, R::Raw] {
        let access = Access { offset, width: second as u8, signed: false, held, class };
        ops.extend([Op::Load(access), Op::Store(access)]);
    }
    ops.into_iter().find(|&op| spell(op) == word).unwrap_or_else(|| panic!("no operation is spelt {word}"))
}

struct Parser<'a> {
    function: Function,
    named: HashMap<&'a str, Value>,
}

impl<'a> Parser<'a> {
    fn op(&mut self, word: &str) -> Op {
        if !word.starts_with("Call") {
            return op_named(word);
        }
        use Known::*;
        let all = [Interpolate, MapFromLiteral, GrowableList, PrintToConsole, AsyncStarAdd, ValueOrData];
        let known = all.into_iter().find(|known| format!("Call({known:?})") == word);
        self.function.calls.push(Call { known, callee: Callee::Closure, ..Call::default() });
        Op::Call(self.function.calls.len() as u32 - 1)
    }

    /// Reads operands up to a closing bracket or the end.
    fn operands(&mut self, rest: &mut &'a str) -> Vec<Value> {
        let mut values = Vec::new();
        loop {
            let text = rest.trim_start();
            let (word, after) = text.split_at(text.find([' ', '[', ']']).unwrap_or(text.len()));
            *rest = after.get(1..).filter(|_| word.is_empty() || after.starts_with('[')).unwrap_or(after);
            if word.is_empty() {
                return values;
            }
            let args = if after.starts_with('[') { self.operands(rest) } else { Vec::new() };
            values.push(match (self.named.get(word), &numbers_in(word)[..]) {
                (Some(&value), _) => value,
                (_, &[first, end]) if word.starts_with("Is(") => {
                    self.function.is_class(args[0], ClassSet::range(first..end))
                }
                _ => self.function.pure(op_named(word), &args),
            });
        }
    }

    fn exit(&mut self, block: BlockId, line: &'a str) {
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let (mut operand, targets) =
            line.find(" b").map_or((rest, ""), |at| (&line[word.len()..at], &line[at..]));
        self.function[block].exit = match word {
            "goto" => Exit::Goto,
            "branch" => Exit::Branch,
            "return" => Exit::Return,
            "throw" => Exit::Throw,
            "fail" if rest == "NotNull" => return self.function[block].exit = Exit::Fail(Check::NotNull),
            _ => Exit::Switch(numbers_in(word).into_iter().map(|case| case as u32).collect()),
        };
        self.function[block].operand = self.operands(&mut operand).first().copied().unwrap_or_default();
        numbers_in(targets).into_iter().for_each(|to| self.function.add_edge(block, BlockId(to as u32)));
    }
}

/// For a 64-bit machine without compressed pointers.
pub fn parse(text: &str) -> Function {
    parse_for(test_vm(8, 8), text)
}

pub fn parse_for(vm: Vm, text: &str) -> Function {
    let mut parser = Parser { function: Function::new(vm, 0), named: HashMap::new() };
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    let header =
        |line: &str| (line.starts_with('b') && !line.starts_with("branch")).then(|| numbers_in(line));
    let count = lines().filter_map(header).map(|numbers| numbers[0]).max().unwrap_or(0);
    (0..count).for_each(|_| _ = parser.function.add_block(0));
    parser.function.leaf(Op::Parameter(0));
    // Phis name values that come later, so every value is made before any operand is read.
    for is_filling in [false, true] {
        let mut block = BlockId::ENTRY;
        for line in lines() {
            if let Some(numbers) = header(line) {
                block = BlockId(numbers[0] as u32);
                if let Some(&handler) = numbers.get(1) {
                    parser.function[block].handler = Some(BlockId(handler as u32));
                    parser.function[BlockId(handler as u32)].catches = Some(0);
                }
            } else if let Some((name, definition)) = line.split_once(" = ") {
                let (word, mut rest) = definition.split_once(' ').unwrap_or((definition, ""));
                if is_filling {
                    let (value, args) = (parser.named[name], parser.operands(&mut rest));
                    parser.function[value].args = args.into();
                } else {
                    let op = parser.op(word);
                    parser.named.insert(name, parser.function.append(block, op, &[]));
                }
            } else if is_filling {
                parser.exit(block, line);
            }
        }
    }
    parser.function.order = parser.function.reachable_blocks();
    parser.function
}

#[test]
fn prints_what_it_reads() {
    let text = "b0: catch b2\n  v0 = Load(16,8,Raw) Parameter(0)\n  v1 = Call v0\n  branch Less[Add[v0 2] v1] b1 b3\n\
        b1:\n  goto b3\nb2:\n  throw Null\nb3:\n  v2 = Phi v0 -1\n  return v2\n";
    assert_eq!(format!("{}", parse(text)), text);
}
