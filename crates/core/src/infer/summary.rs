//! What a function's own code says about how it is called. It depends on no other function's analysis.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Representations;
use super::captures::Capture;
use super::convention::value_starts;
use super::representation::is_upper_half;
use crate::analysis::Analyzer;
use crate::collections::Order;
use crate::ir::{Allocation, Args, Binary, Callee, Exit, Function, Op, Place, Representation, Value};
use crate::lift::Lifted;
use crate::program::{ClassId, CodeId};
use crate::scan::Scanned;
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;

/// No more than this many of a function's calls are searched for parameters that it passes on.
const MOST_CALLS: usize = 256;
const MOST_MERGED: usize = 16;

/// What all of a function's returns have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Returns {
    #[default]
    Anything,
    /// It always throws.
    Never,
    /// As a `void` function does.
    Null,
    /// At least one return is `true` or `false`, and none is another constant.
    Bool,
    /// At least one is a boxed double, and none is a constant of another kind but null.
    Double,
    /// New objects or constants of exactly this class.
    Instance(ClassId),
    /// The receiver's field at this offset, and it does nothing else.
    Field(i32),
}

/// A parameter that the prologue finds through the descriptor.
#[derive(Clone, Copy, Debug)]
pub struct Described {
    pub position: Option<u32>,
    /// For a required positional one, how many words it is above the last of those.
    pub word: Option<u16>,
    /// Whether it is only the second word of the parameter at its position.
    pub is_upper_half: bool,
    pub name: ObjectId,
    pub optional: bool,
    pub representation: Representation,
    pub default: Option<Op>,
}

/// A parameter that is still there, untouched, where a callee could take it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Forward {
    pub own: Place,
    pub callee: Callee,
    pub theirs: Place,
}

/// What a function sets up for a direct call.
#[derive(Clone, Copy, Debug)]
pub struct DirectCall {
    pub callee: CodeId,
    pub stack_words: u16,
    pub fresh_registers: u8,
    /// How it holds what is in the first argument registers, and in the last words on the stack.
    pub registers: [Representation; 4],
    pub stack: [Representation; 4],
}

#[derive(Debug, Default)]
pub struct Summary {
    /// The parameters that it reads, other than through the descriptor.
    pub reads: Box<[(Place, Representation)]>,
    pub reads_descriptor: bool,
    /// A parameter that it compares with a number, without showing whether the two are tagged.
    pub compared_word: Option<Place>,
    /// The parameters that it takes for an integer, or for anything but one, without a test.
    pub assumes_integer: Box<[(Place, bool)]>,
    pub is_leaf: bool,
    pub described: Box<[Described]>,
    pub fixed_parameters: Option<u32>,
    /// In the order of its own places.
    pub forwards: Box<[Forward]>,
    /// One for each callee, in their order.
    pub calls: Box<[DirectCall]>,
    pub result: Representation,
    /// A function whose result it returns as it is.
    pub result_from: Option<CodeId>,
    pub returns: Returns,
    /// Whether it returns the two fields of a record in two registers.
    pub returns_record: bool,
    /// Fields of the receiver that a parameter is stored straight into, with its name if it has one.
    pub stores: Box<[(i32, ObjectId)]>,
    /// The closures that it makes, with how each can reach `this`.
    pub captures: Box<[(ObjectId, Capture)]>,
}

impl Analyzer {
    pub fn summary(&self, id: CodeId) -> &Summary {
        self.summaries[id.index()].get_or_init(|| {
            let lifted = self.own_code(&Scanned::new(self, id), &mut |_, _| {});
            Box::new(lifted.map_or_else(Summary::default, |lifted| self.summarize(id, &lifted)))
        })
    }

    pub(crate) fn summarize(&self, id: CodeId, lifted: &Lifted) -> Summary {
        let (f, is_used) = (&lifted.function, lifted.function.surely_used());
        let mut held = Representations::new(f);
        let incoming = || {
            f.live.iter().filter_map(|&value| {
                if let Op::Incoming(place) = f.op(value) { Some((place, value)) } else { None }
            })
        };
        let receiver = self.first_parameter(f, &is_used);
        self.learn_from_own_fields(id, f, receiver, &mut held);
        if matches!(self.program.functions_of(id), &[only] if self.program.is_closure(only)) {
            incoming().for_each(|(_, value)| held.note(f, value, Representation::Tagged));
        }
        let mut places: Vec<_> = lifted
            .reads
            .iter()
            .copied()
            .chain(incoming().filter(|(_, value)| is_used[value.index()]).map(|(place, _)| place))
            .collect();
        places.order();
        places.dedup();
        let held_in = |place| {
            incoming()
                .find(|&(other, _)| other == place)
                .map_or(Representation::Unknown, |(_, value)| held.of(f, value))
        };
        let described = f.unpacked.iter().zip(0..).map(|(parameter, index)| Described {
            position: parameter.position,
            word: parameter.word,
            is_upper_half: false,
            name: parameter.name,
            optional: parameter.optional,
            representation: f
                .live
                .iter()
                .find(|&&value| f.op(value) == Op::Unpacked(index))
                .map_or_else(Default::default, |&value| held.of(f, value)),
            default: parameter.default,
        });
        let mut described: Vec<_> = described.collect();
        if let (4, Some(fixed)) = (f.vm.layout.word, f.fixed_parameters) {
            find_wide_parameters(f, &mut described);
            count_wide_parameters_once(&mut described, fixed);
        }
        let results =
            || f.order.iter().filter(|&&block| f[block].exit == Exit::Return).map(|&block| f[block].operand);
        let passed_on = |value: Value| {
            let result = if matches!(f.op(value), Op::Result { .. } | Op::FloatResult) {
                f.arg(value, 0)
            } else {
                value
            };
            if let Callee::Dart(callee) = f.call(result)?.callee { Some(callee) } else { None }
        };
        Summary {
            reads: places.into_iter().map(|place| (place, held_in(place))).collect(),
            reads_descriptor: lifted.reads_descriptor,
            assumes_integer: assumes_integer(f),
            is_leaf: lifted.graph.callees.is_empty(),
            described: described.into(),
            fixed_parameters: f.fixed_parameters,
            forwards: self.forwards(f),
            captures: self.captures(id, f, receiver),
            calls: self.direct_calls(f, &held),
            compared_word: f.live.iter().find_map(|&value| compared_word(f, &held, value)),
            result: match results().any(|value| held.can_be_object(f, value)) {
                true => Representation::Tagged,
                false => results().map(|value| held.of(f, value)).reduce(surer).unwrap_or_default(),
            },
            result_from: results().find_map(passed_on),
            returns_record: results().any(|value| matches!(f.op(value), Op::Record(_))),
            returns: self.returns(f, results(), receiver),
            stores: f.live.iter().filter_map(|&value| stored_parameter(f, value, receiver)).collect(),
        }
    }

    /// The first of the parameters that are read, which is the receiver of a method that uses it.
    fn first_parameter(&self, f: &Function, is_used: &[bool]) -> Value {
        let first_register = self.isa.and_then(|isa| isa.roles().arguments.first().copied());
        let rank = |value: Value| match f.op(value) {
            Op::Incoming(Place::Register(reg)) if Some(reg) == first_register => Some(u32::MAX),
            Op::Unpacked(index) if f.unpacked[usize::from(index)].position == Some(0) => Some(u32::MAX),
            Op::Incoming(Place::Stack(place)) => Some(place.into()),
            _ => None,
        };
        let ranked = f
            .live
            .iter()
            .filter(|value| is_used[value.index()])
            .filter_map(|&value| Some((rank(value)?, value)));
        ranked.max().map_or(Value::UNKNOWN, |(_, value)| value)
    }

    /// A getter or a constructor only moves values, so only its class says how they are held.
    fn learn_from_own_fields(&self, id: CodeId, f: &Function, receiver: Value, held: &mut Representations) {
        let program = &self.program;
        // Merged code can be for classes that hold the field in either way.
        let is_receiver = f.op(receiver) != Op::Unknown
            && program.functions_of(id).first().is_some_and(|&first| program.has_receiver(first))
            && !program.is_merged(id);
        let own = program.class_of_code(id).filter(|_| is_receiver);
        for &value in &f.live {
            let (moved, access) = match (f.op(value), &f[value].args[..]) {
                (Op::Load(access), [_]) => (value, access),
                (Op::Store(access), &[_, stored]) => (stored, access),
                _ => continue,
            };
            let class = match f.op(f.arg(value, 0)) {
                Op::Allocate(Allocation::Instance(class)) => Some(class),
                _ => own.filter(|_| f.arg(value, 0) == receiver),
            };
            if let Some(class) = class.filter(|&class| access.offset < program.fields_end(class)) {
                held.note(
                    f,
                    moved,
                    if program.is_unboxed(class, access.offset) {
                        Representation::Raw
                    } else {
                        Representation::Tagged
                    },
                );
            }
        }
    }

    fn forwards(&self, f: &Function) -> Box<[Forward]> {
        let Some(roles) = self.isa.map(|isa| isa.roles()) else { return Box::default() };
        let mut forwards = Vec::new();
        for (call, offered) in
            f.live.iter().filter_map(|&value| f.call(value).zip(f.offered(value))).take(MOST_CALLS)
        {
            let general = offered.registers.iter().zip(roles.arguments);
            let registers = general
                .chain(offered.floats.iter().zip(roles.float_arguments))
                .map(|(&value, &reg)| (value, Place::Register(reg)));
            let stack = offered
                .stack
                .iter()
                .rev()
                .zip(0..u16::MAX)
                .map(|(&value, place)| (value, Place::Stack(place)));
            for (value, theirs) in
                registers.chain(stack).filter(|_| matches!(call.callee, Callee::Dart(_) | Callee::Virtual(_)))
            {
                for source in merged_values(f, value) {
                    if let Op::Incoming(own) = f.op(source) {
                        let forward = Forward { own, callee: call.callee, theirs };
                        forwards.extend((!forwards.contains(&forward)).then_some(forward));
                    }
                }
            }
        }
        forwards.order_by_key(|forward| forward.own);
        forwards.into()
    }

    fn direct_calls(&self, f: &Function, held: &Representations) -> Box<[DirectCall]> {
        let direct = |&value: &Value| {
            let (call, offered) = f.call(value).zip(f.offered(value))?;
            let Callee::Dart(callee) = call.callee else { return None };
            let descriptor = call.descriptor.and_then(|id| self.program.descriptor(id));
            let words = offered
                .stack
                .len()
                .checked_sub(descriptor.is_some_and(|descriptor| descriptor.type_arguments > 0).into())?;
            Some(DirectCall {
                callee,
                stack_words: u16::try_from(words).ok()?,
                fresh_registers: offered.fresh_registers as u8,
                registers: held_in_words(f, held, offered.registers.iter()),
                stack: held_in_words(f, held, offered.stack.iter().rev()),
            })
        };
        let mut calls: Vec<_> = f.live.iter().filter_map(direct).collect();
        calls.order_by_key(|call| call.callee);
        calls.dedup_by_key(|call| call.callee);
        calls.into()
    }

    fn returns(&self, f: &Function, results: impl Iterator<Item = Value>, receiver: Value) -> Returns {
        let program = &self.program;
        let only_returns = f.order.len() == 1 && f.is_idle(f.order[0]);
        let of = |value: Value| {
            let field = core::iter::successors(Some(value), |&outer| unwrapped(f, outer))
                .take(4)
                .last()
                .unwrap_or(value);
            match (f.op(value), f.op(field)) {
                (_, Op::Load(access)) if only_returns && f[field].args[..] == [receiver] => {
                    Returns::Field(access.offset)
                }
                (Op::Null, _) => Returns::Null,
                (Op::BoxDouble, _) => Returns::Double,
                (op, _) if op.is_condition() => Returns::Bool,
                (Op::Object(id), _) if program.heap().kind(id) == Kind::Instance => {
                    program.class_of_object(id).map_or(Returns::Anything, Returns::Instance)
                }
                (Op::Allocate(Allocation::Instance(class)), _) => Returns::Instance(class),
                _ => Returns::Anything,
            }
        };
        let both = |one, other| match (one, other) {
            _ if one == other => one,
            (Returns::Bool, Returns::Anything) | (Returns::Anything, Returns::Bool) => Returns::Bool,
            (Returns::Double, Returns::Anything | Returns::Null)
            | (Returns::Anything | Returns::Null, Returns::Double) => Returns::Double,
            _ => Returns::Anything,
        };
        let lower = |value: Value| {
            if f.op(value) == (Op::Result { is_meant: false }) { f.arg(value, 0) } else { value }
        };
        results
            .flat_map(|value| merged_values(f, lower(value)))
            .map(of)
            .reduce(both)
            .unwrap_or(Returns::Never)
    }
}

/// How each word of the required parameters on the stack is held, the last first.
pub fn required_words(described: &[Described]) -> Vec<Representation> {
    let mut words = Vec::new();
    for (word, parameter) in described.iter().filter_map(|it| Some((usize::from(it.word?), it))) {
        words.resize(words.len().max(word + 1), Representation::Unknown);
        words[word] = words[word].or(parameter.representation);
    }
    words
}

/// The prologue works out an address for each parameter. So two words that it loads one after the other are one.
fn find_wide_parameters(f: &Function, described: &mut [Described]) {
    let loads = f.live.iter().filter_map(|&value| match f.op(value) {
        Op::Unpacked(index) => Some((f[value].at, usize::from(index))),
        _ => None,
    });
    let mut loads: Vec<_> = loads.collect();
    loads.order();
    for two in loads.windows(2) {
        let (low, high) = (described[two[0].1], described[two[1].1]);
        if two[0].0 + 1 == two[1].0
            && low.word.is_some()
            && low.word.map(|word| word.wrapping_add(1)) == high.word
        {
            described[two[0].1].representation = low.representation.or(Representation::Raw);
        }
    }
}

/// On a 32-bit machine a raw integer or a double takes two words, so a word's place is not its parameter's position.
fn count_wide_parameters_once(described: &mut [Described], fixed: u32) {
    let starts: Vec<_> = value_starts(required_words(described).into_iter(), 4).collect();
    for parameter in described {
        let Some(word) = parameter.word.map(usize::from) else { continue };
        let values = starts.partition_point(|&start| start <= word);
        parameter.position = Some(fixed.saturating_sub(values as u32));
        parameter.is_upper_half = !starts.contains(&word);
    }
}

/// A raw result shows plainly, and a tagged one is also what little evidence gives.
fn surer(one: Representation, other: Representation) -> Representation {
    if matches!(other, Representation::Raw | Representation::Double) && one != Representation::Double {
        other
    } else {
        one.or(other)
    }
}

/// The values that flow into one through a few phis.
fn merged_values(f: &Function, value: Value) -> Args {
    let mut all = Args::from_slice(&[value]);
    for next in 0..MOST_MERGED {
        let Some(&value) = all.get(next) else { break };
        for &operand in f[value].args.iter().filter(|_| f.is_phi(value)).take(MOST_MERGED) {
            all.extend((!all.contains(&operand)).then_some(operand));
        }
    }
    let mut position = 0;
    all.retain(|value| {
        position += 1;
        f.op(*value) != Op::Phi || position > MOST_MERGED
    });
    all
}

/// The number inside a value that only boxes, tags or widens it.
fn unwrapped(f: &Function, value: Value) -> Option<Value> {
    match f.op(value) {
        Op::Box | Op::BoxDouble | Op::Unbox | Op::Pair | Op::Result { .. } | Op::FloatResult => {
            Some(f.arg(value, 0))
        }
        Op::Binary(Binary::Shl | Binary::Sar) if f.int(f.arg(value, 1)) == Some(1) => Some(f.arg(value, 0)),
        _ => f.under_extension(value, 32),
    }
}

fn assumes_integer(f: &Function) -> Box<[(Place, bool)]> {
    let (mut assumed, mut tested) = (Vec::new(), Vec::new());
    for &value in &f.live {
        let Op::Incoming(place) = f.op(f.unextended(f.arg(value, 0))) else { continue };
        match (f.op(value), f.int(f.arg(value, 1))) {
            (Op::Unbox, _) | (Op::Binary(Binary::Sar), Some(1)) => assumed.push((place, true)),
            (Op::Load(_) | Op::ClassId { or_smi: false }, _) => assumed.push((place, false)),
            (Op::Binary(Binary::And) | Op::ClassId { .. } | Op::IsClass(_), _) => tested.push(place),
            _ => {}
        }
    }
    assumed.order();
    assumed.dedup();
    tested.order();
    assumed.retain(|(place, _)| tested.binary_search(place).is_err());
    assumed.into()
}

fn stored_parameter(f: &Function, value: Value, receiver: Value) -> Option<(i32, ObjectId)> {
    let (Op::Store(access), &[base, stored]) = (f.op(value), &f[value].args[..]) else { return None };
    match f.op(unwrapped(f, stored).unwrap_or(stored)) {
        _ if base != receiver => None,
        Op::Unpacked(index) => Some((access.offset, f.unpacked[usize::from(index)].name)),
        Op::Incoming(_) => Some((access.offset, ObjectId::ABSENT)),
        _ => None,
    }
}

/// How the first few of some words are held, each lower half before its upper one.
fn held_in_words<'a>(
    f: &Function,
    held: &Representations,
    words: impl Iterator<Item = &'a Value>,
) -> [Representation; 4] {
    let mut words = words.copied().peekable();
    core::array::from_fn(|_| match (words.next(), words.peek()) {
        (Some(low), Some(&high)) if is_upper_half(f, low, high) => Representation::Raw,
        (word, _) => word.map_or(Representation::Unknown, |word| held.of(f, word)),
    })
}

fn compared_word(f: &Function, held: &Representations, value: Value) -> Option<Place> {
    let word = f.unextended(f.arg(value, 0));
    let (Op::Compare(_), Op::Incoming(place)) = (f.op(value), f.op(word)) else { return None };
    (f.int(f.arg(value, 1))? != 0 && held.of(f, word) == Representation::Unknown).then_some(place)
}
