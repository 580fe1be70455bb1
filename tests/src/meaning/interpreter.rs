//! Runs a function's final IR.

use dartscope_core::internals::infer::Role;
use dartscope_core::internals::ir::{
    BlockId, Builtin, Callee, Check, Exit, Function, Op, Outcomes, Representation, Value,
};

use super::world::{Action, Datum, STATICS, Slot, World};
use super::{Stop, Subject, numbers};

/// A run is cut after so many events.
const MOST_EVENTS: usize = 40;
const MOST_STEPS: u32 = 20_000;

pub struct Interpreter<'a, 'w> {
    pub subject: &'a Subject<'a>,
    pub f: &'a Function,
    pub world: &'a mut World<'w>,
    pub parameters: Vec<Slot>,
    /// For each block, whether the run came to it.
    pub reached: Vec<bool>,
    values: Vec<Datum>,
    steps: u32,
}

pub fn not_modelled(op: Op) -> Stop {
    let name: String = format!("{op:?}").chars().take_while(char::is_ascii_alphabetic).collect();
    Stop::NotModelled(format!("the operation {name}"))
}

impl<'a, 'w> Interpreter<'a, 'w> {
    pub fn new(subject: &'a Subject, world: &'a mut World<'w>) -> Self {
        let (f, list) = (&subject.analysis.function, &subject.analysis.parameters.list);
        let parameter = |index: usize| {
            let op = if list[index].role == Role::This { Op::This } else { Op::Parameter(index as u16) };
            let value = (0..f.nodes.len() as u32).map(Value).find(|&value| f.op(value) == op);
            let held =
                value.map(|value| subject.held(value)).unwrap_or_default().or(list[index].representation);
            let input = world.input(held);
            world.passed(input, held)
        };
        let parameters = (0..list.len()).map(parameter).collect();
        let (reached, values) = (vec![false; f.blocks.len()], vec![Datum::Unknown; f.nodes.len()]);
        Interpreter { subject, f, world, parameters, reached, values, steps: 0 }
    }

    pub fn run(&mut self) -> Result<(), Stop> {
        let (f, mut id) = (self.f, BlockId::ENTRY);
        loop {
            let block = &f[id];
            self.reached[id.index()] = true;
            for &value in &block.values[f.phis(id).len()..] {
                if f.op(value) == Op::Check(Check::NotNull) {
                    let checked = self.operand(value, 0)?;
                    if self.world.is_null(checked, 30)? {
                        return self.end(Action::FailedNullCheck, vec![]);
                    }
                } else {
                    self.values[value.index()] = self.execute(value)?;
                }
                if self.world.events.len() >= MOST_EVENTS {
                    return Ok(());
                }
            }
            let operand = self.value(block.operand)?;
            let next = block.successors[match &block.exit {
                Exit::Goto => 0,
                Exit::Branch => usize::from(!self.world.bool(operand)?),
                Exit::Switch(cases) => {
                    *cases.get(self.world.int(operand)? as usize).ok_or(Stop::BadInput)? as usize
                }
                Exit::Return => {
                    return self.end(Action::Return, vec![self.world.passed(operand, self.subject.result)]);
                }
                Exit::Throw | Exit::Rethrow => {
                    return self.end(Action::Throw, vec![self.world.tagged(operand)]);
                }
                Exit::Fail(Check::NotNull) => return self.end(Action::FailedNullCheck, vec![]),
                Exit::Fail(_) => return Err(Stop::BadInput),
                // The last call does not come back.
                Exit::Unreachable => return Ok(()),
            }];
            let merged: Result<Vec<_>, _> =
                f.phis(next).iter().map(|&phi| self.value(f.incoming(phi, id))).collect();
            f.phis(next).iter().zip(merged?).for_each(|(phi, datum)| self.values[phi.index()] = datum);
            id = next;
        }
    }

    fn end(&mut self, action: Action, arguments: Vec<Slot>) -> Result<(), Stop> {
        self.world.act(action, arguments, Representation::Unknown);
        Ok(())
    }

    pub fn operand(&mut self, value: Value, position: usize) -> Result<Datum, Stop> {
        self.value(self.f.arg(value, position))
    }

    fn operands(&mut self, value: Value) -> Result<Vec<Datum>, Stop> {
        (0..self.f[value].args.len()).map(|position| self.operand(value, position)).collect()
    }

    fn value(&mut self, value: Value) -> Result<Datum, Stop> {
        let (f, value) = (self.f, self.f.resolve(value));
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return Err(Stop::BadInput);
        } else if f[value].block.is_some() {
            return Ok(self.values[value.index()]);
        } else if f.op(value) == Op::Select {
            let condition = self.operand(value, 0)?;
            let side = if self.world.bool(condition)? { 1 } else { 2 };
            return self.operand(value, side);
        }
        let (op, args) = (f.op(value), self.operands(value)?);
        let world = &mut *self.world;
        Ok(match op {
            Op::Unknown => Datum::Unknown,
            Op::Int(number) | Op::Word(number) => Datum::Int(number),
            Op::Double(bits) => Datum::Double(f64::from_bits(bits)),
            Op::Null => Datum::Null,
            Op::Bool(holds) => Datum::Bool(holds),
            Op::Object(id) => Datum::Object(world.constant(id)),
            Op::Instantiated(_) | Op::TypeParameter { .. } | Op::TypeArguments => Datum::Types,
            Op::Parameter(index) => self.parameters[usize::from(index)].datum,
            Op::This | Op::OwnContext => {
                let path = self.subject.paths.get(&op).map_or(&[][..], Vec::as_slice);
                path.iter().try_fold(self.parameters[0].datum, |datum, &offset| {
                    let object = world.object(datum)?;
                    world.load_tagged(object, offset)
                })?
            }
            Op::Binary(binary) if op.is_double() => {
                let result = numbers::on_doubles(binary, world.double(args[0])?, world.double(args[1])?);
                Datum::Double(result.ok_or_else(|| not_modelled(op))?)
            }
            Op::Binary(binary) => Datum::Int(
                numbers::on_ints(binary, world.int(args[0])?, world.int(args[1])?).ok_or(Stop::BadInput)?,
            ),
            Op::Unary(unary) => numbers::unary(world, unary, args[0])?,
            Op::Compare(comparison) => Datum::Bool(numbers::compare(world, comparison, args[0], args[1])?),
            Op::CompareDoubles(Outcomes(wanted)) => {
                let order = world.double(args[0])?.partial_cmp(&world.double(args[1])?);
                Datum::Bool(wanted & order.map_or(Outcomes::UNORDERED, |order| 1 << (order as i8 + 1)) != 0)
            }
            Op::Not => Datum::Bool(!world.bool(args[0])?),
            Op::Pair => Datum::Int(world.int(args[0])? & 0xffff_ffff | world.int(args[1])? << 32),
            Op::ClassId { .. } => Datum::Int(world.class_of(args[0])?.0.into()),
            Op::IsClass(set) => Datum::Bool(world.is_in(args[0], &f.class_sets[set as usize])?),
            Op::StringLength => self.string_length(args[0], 0)?,
            Op::CodeUnit => self.code_unit(args[0], args[1])?,
            Op::OuterContext => {
                let context = world.object(args[0])?;
                world.load_tagged(context, f.vm.layout.context_parent())?
            }
            _ => return Err(not_modelled(op)),
        })
    }

    fn execute(&mut self, value: Value) -> Result<Datum, Stop> {
        let (op, layout) = (self.f.op(value), self.f.vm.layout);
        // Casts are taken to pass, and nothing throws into a handler.
        if matches!(op, Op::Cast | Op::Keep(_) | Op::Check(_)) {
            return Ok(Datum::Unknown);
        }
        let args = self.operands(value)?;
        let world = &mut *self.world;
        let in_table = |datum| Slot { datum, held: Representation::Tagged, width: layout.word as u8 };
        let in_context = |index: u16| layout.context_variables() + i32::from(index) * layout.reference;
        match op {
            Op::Static { id, .. } if !id.shared => {
                let input = world.input(Representation::Tagged);
                world.load(STATICS, id.index as i32 * layout.word, in_table(input))
            }
            Op::SetStatic(id) if !id.shared => {
                world.store(STATICS, id.index as i32 * layout.word, in_table(args[0]))
            }
            Op::Captured(index) => {
                let context = world.object(args[0])?;
                world.load_tagged(context, in_context(index))
            }
            Op::SetCaptured(index) => {
                let context = world.object(args[0])?;
                world.store(context, in_context(index), world.tagged(args[1]))
            }
            Op::Await => Ok(world.act(Action::Await, vec![world.tagged(args[0])], Representation::Tagged)),
            Op::Interpolate if args.len() == 1 => self.literal("_interpolateSingle", Some(args[0])),
            Op::Map { .. } if args.is_empty() => self.literal("_fromLiteral", None),
            Op::Interpolate | Op::Map { .. } => {
                let parts = Datum::Object(self.array(&args, true)?);
                self.literal(if op == Op::Interpolate { "_interpolate" } else { "_fromLiteral" }, Some(parts))
            }
            Op::Builtin(Builtin::ListAdd) => self.add_to_list(args[0], args[1]),
            Op::Call(_) => self.call(value, args),
            _ => self.on_objects(value, &args),
        }
    }

    fn literal(&mut self, callee: &'static str, last: Option<Datum>) -> Result<Datum, Stop> {
        let arguments = last.map(|last| self.world.tagged(last)).into_iter().collect();
        Ok(self.world.act(Action::Literal(callee), arguments, Representation::Tagged))
    }

    fn call(&mut self, value: Value, mut args: Vec<Datum>) -> Result<Datum, Stop> {
        let (call, world) = (self.f.call(value).expect("it is a call"), &mut *self.world);
        match call.callee {
            Callee::Virtual(_) | Callee::Closure => {
                // The code reads its class, and may not allow for a small integer.
                world.settled(*args.first().ok_or(Stop::BadInput)?);
            }
            callee if callee.is_dart() => {}
            _ => return Err(Stop::NotModelled("a call of the VM or of native code".into())),
        }
        let made = call.constructs.then(|| Datum::Object(world.add(call.initializes, true)));
        args.splice(0..0, made);
        let held = call.held.iter().copied().chain(std::iter::repeat(Representation::Unknown));
        let arguments = args.iter().zip(held).map(|(&datum, held)| world.passed(datum, held)).collect();
        let result =
            world.act(Action::Call(call.callee, call.descriptor), arguments, self.subject.held(value));
        Ok(made.unwrap_or(result))
    }
}
