//! What a value is, as far as constants say: through interpolation, statics, fields, getters and wrappers.

use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use hashbrown::HashMap;

use super::true_name;
use crate::collections::Grouped;
use crate::ir::{Callee, Exit, Function, Op, Value};
use crate::program::{ClassId, CodeId, CodeRole, FieldValue, StaticId};
use crate::references::index::Target;
use crate::scan::Scanned;
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::{Kind, closure, field};
use crate::{App, escaped};

/// Stands for a part of a text that is not constant.
pub(super) const HOLE: &str = "${…}";
/// In characters, and in elements.
const LONGEST_TEXT: usize = 300;
const LONGEST_LIST: usize = 64;
/// How many values are looked at for one lead, and how deep. These end cycles.
const MOST_STEPS: u32 = 600;
const DEEPEST: u32 = 24;
/// How many functions are searched for what a field or a static is given.
const MOST_WRITERS: usize = 24;
/// How many analysed functions are kept at a time.
const MOST_BODIES: usize = 256;
/// In bytes of code. A larger function is not a getter of something constant.
const LARGEST_GETTER: u32 = 400;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Known {
    Unknown,
    Null,
    Bool(bool),
    Int(i64),
    /// Safe to print, and perhaps with holes.
    Text(String),
    Uri(String),
    List(Vec<Known>),
    /// What the function of this name makes of a known value, as when text is encoded to bytes.
    Converted(String, Box<Known>),
    /// A closure of this function.
    Function(ObjectId),
    /// Any other constant.
    Object(ObjectId),
    /// With its fields by offset. One that a constructor makes has that one's arguments, at no offset.
    Instance(ClassId, Vec<(Option<i32>, Known)>),
}

impl Known {
    /// Whether it says anything of its own.
    pub fn has_content(&self) -> bool {
        match self {
            Known::Text(text) | Known::Uri(text) => !text.replace(HOLE, "").is_empty(),
            Known::List(items) => {
                items.iter().any(|item| matches!(item, Known::Int(_)) || item.has_content())
            }
            Known::Converted(_, from) => from.has_content(),
            _ => false,
        }
    }

    /// As a part of an interpolated string.
    pub fn spelt(&self) -> String {
        match self {
            Known::Text(text) | Known::Uri(text) => text.clone(),
            Known::Int(number) => number.to_string(),
            _ => HOLE.into(),
        }
    }
}

impl fmt::Display for Known {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Known::Bool(value) => write!(f, "{value}"),
            Known::Int(number) => write!(f, "{number}"),
            Known::Text(text) | Known::Uri(text) if self.has_content() || text.is_empty() => {
                write!(f, "\"{text}\"")
            }
            Known::List(items) => {
                write!(f, "[{}]", items.iter().map(Known::to_string).collect::<Vec<_>>().join(", "))
            }
            Known::Converted(name, from) => write!(f, "{name}({from})"),
            _ => f.write_str("…"),
        }
    }
}

/// Cuts a text short where it is too long to show.
pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((end, _)) => [&text[..end], "…"].concat(),
        None => text.into(),
    }
}

/// An analysed function.
pub(super) struct Body {
    pub code: Scanned,
    pub function: Function,
}

impl Body {
    pub fn address_of(&self, value: Value) -> u64 {
        self.code.address_of(self.function[value].at as usize)
    }

    /// Its calls of Dart code that is known, each with that code.
    pub fn direct_calls(&self) -> impl Iterator<Item = (Value, CodeId)> {
        self.function.pinned().into_iter().filter_map(|value| match self.function.call(value)?.callee {
            Callee::Dart(callee) => Some((value, callee)),
            _ => None,
        })
    }

    pub fn results(&self) -> impl Iterator<Item = Value> {
        let blocks = self.function.order.iter().map(|&block| &self.function[block]);
        blocks.filter(|block| block.exit == Exit::Return).map(|block| self.function.resolve(block.operand))
    }
}

/// A function, and the call that gives it its arguments if that is known.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub body: &'a Body,
    pub caller: Option<(&'a Scope<'a>, Value)>,
}

impl<'a> Scope<'a> {
    pub fn of(body: &'a Body) -> Scope<'a> {
        Scope { body, caller: None }
    }
}

/// What is kept from one lead to the next.
pub(super) struct Values {
    bodies: HashMap<CodeId, Option<Rc<Body>>>,
    callers: Grouped<CodeId>,
    static_writers: HashMap<StaticId, Vec<CodeId>>,
    /// By the class and the name of their static field.
    initializers: HashMap<(ClassId, String), CodeId>,
    allocators: HashMap<ClassId, CodeId>,
}

impl Values {
    pub fn new(app: &App) -> Values {
        let (program, mut calls) = (app.program(), Vec::new());
        let (mut static_writers, mut initializers, mut allocators) =
            (HashMap::<_, Vec<_>>::new(), HashMap::new(), HashMap::new());
        for site in app.analyzer.sites() {
            match site.target {
                Target::Code(callee) => calls.push((callee.index(), site.code)),
                Target::Static { index, shared, store: true } => {
                    static_writers.entry(StaticId { index, shared }).or_default().push(site.code)
                }
                _ => {}
            }
        }
        for code in program.all_code() {
            if let CodeRole::Allocation(class) = program.role(code) {
                allocators.insert(class, code);
            }
            for &function in program.functions_of(code) {
                if program.function_kind(function) == FunctionKind::FieldInitializer {
                    let name = String::from(program.member_name(function).trim_start_matches("init:"));
                    initializers
                        .extend(program.class_of_function(function).map(|class| ((class, name), code)));
                }
            }
        }
        let callers = Grouped::new(program.code_count(), calls.iter().copied());
        Values { bodies: HashMap::new(), callers, static_writers, initializers, allocators }
    }

    pub fn body(&mut self, app: &App, id: CodeId) -> Option<Rc<Body>> {
        if self.bodies.len() >= MOST_BODIES {
            self.bodies.clear();
        }
        self.bodies.entry(id).or_insert_with(|| analysed(app, id).map(Rc::new)).clone()
    }

    /// The functions that call one directly, each once.
    pub fn callers(&self, id: CodeId) -> Vec<CodeId> {
        let mut callers = self.callers.get(id.index()).to_vec();
        callers.dedup();
        callers
    }
}

pub(super) fn analysed(app: &App, id: CodeId) -> Option<Body> {
    let code = Scanned::new(&app.analyzer, id);
    let function = app.analyzer.analyse(&code, &app.program().source_map(id))?.function;
    Some(Body { code, function })
}

/// The one thing that all of these are, apart from null.
fn agreed(all: impl IntoIterator<Item = Known>) -> Known {
    let mut all = all.into_iter().filter(|known| *known != Known::Null);
    all.next().filter(|first| all.all(|other| other == *first)).unwrap_or(Known::Unknown)
}

/// Works out the values of one lead.
pub(super) struct Reading<'a> {
    pub app: &'a App,
    values: &'a mut Values,
    steps: u32,
    depth: u32,
    /// Whether a value was a parameter of the outermost function, so that its callers can say more.
    pub needs_caller: bool,
    /// Whether a field was taken to hold what its own class gives it.
    pub inferred: bool,
}

impl<'a> Reading<'a> {
    pub fn new(app: &'a App, values: &'a mut Values) -> Reading<'a> {
        Reading { app, values, steps: 0, depth: 0, needs_caller: false, inferred: false }
    }

    pub fn operands(&mut self, scope: &Scope, value: Value) -> Vec<Known> {
        let count = scope.body.function[value].args.len().min(LONGEST_LIST);
        (0..count).map(|position| self.operand(scope, value, position)).collect()
    }

    pub fn operand(&mut self, scope: &Scope, value: Value, position: usize) -> Known {
        self.value(scope, scope.body.function.arg(value, position))
    }

    pub fn value(&mut self, scope: &Scope, value: Value) -> Known {
        if self.steps >= MOST_STEPS || self.depth >= DEEPEST {
            return Known::Unknown;
        }
        (self.steps, self.depth) = (self.steps + 1, self.depth + 1);
        let known = self.evaluate(scope, value).unwrap_or(Known::Unknown);
        self.depth -= 1;
        known
    }

    fn evaluate(&mut self, scope: &Scope, value: Value) -> Option<Known> {
        let function = &scope.body.function;
        Some(match function.op(value) {
            Op::Null => Known::Null,
            Op::Bool(value) => Known::Bool(value),
            Op::Int(number) => Known::Int(number),
            Op::Object(id) => self.constant(id),
            Op::Closure(function) => Known::Function(function),
            Op::This => self.argument(scope.caller?, 0)?,
            Op::Parameter(index) => {
                self.needs_caller |= scope.caller.is_none();
                self.argument(scope.caller?, index.into())?
            }
            Op::Interpolate if function[value].args.len() <= LONGEST_LIST => {
                joined(&self.operands(scope, value))
            }
            Op::List { .. } if function[value].args.len() <= LONGEST_LIST => {
                Known::List(self.operands(scope, value))
            }
            Op::New(shape) => {
                let shape = &function.shapes[shape as usize];
                let offsets = shape.offsets.iter().map(|&offset| Some(offset));
                Known::Instance(shape.class, offsets.zip(self.operands(scope, value)).collect())
            }
            Op::Cast | Op::Check(_) => self.operand(scope, value, 0),
            Op::Static { id, .. } => self.static_value(id),
            Op::Field { class, offset } => self.field(scope, value, class, offset)?,
            Op::Call(_) => self.result(scope, value)?,
            _ => return None,
        })
    }

    pub fn constant(&mut self, id: ObjectId) -> Known {
        let (program, heap) = (self.app.program(), self.app.program().heap());
        if let Some(text) = program.text(id) {
            let start =
                text.chars().take(LONGEST_TEXT + 1).map(|unit| unit.unwrap_or(char::REPLACEMENT_CHARACTER));
            return Known::Text(escaped(&shortened(&start.collect::<String>())).into());
        }
        match heap.kind(id) {
            Kind::Null => Known::Null,
            Kind::True | Kind::False => Known::Bool(heap.kind(id) == Kind::True),
            Kind::Closure => Known::Function(heap.get(id, closure::FUNCTION)),
            Kind::Array if heap.tail(id, Kind::Array).len() <= LONGEST_LIST => {
                let flat = |id| if heap.kind(id) == Kind::Array { Known::Unknown } else { self.constant(id) };
                Known::List(heap.elements(id, Kind::Array).map(flat).collect())
            }
            _ => heap.integer(id).map_or(Known::Object(id), Known::Int),
        }
    }

    /// The positional argument that a call gives for the parameter at `index`.
    fn argument(&mut self, (caller, call): (&Scope, Value), index: usize) -> Option<Known> {
        let (details, count) = (caller.body.function.call(call)?, caller.body.function[call].args.len());
        let position = index.checked_sub(details.constructs.into())?;
        (position < count.checked_sub(details.names.len())?).then(|| self.operand(caller, call, position))
    }

    /// Reads values in a function that is not one of the lead's own, so that its callers do not matter.
    fn elsewhere(&mut self, id: CodeId, pick: impl Fn(&Body) -> Vec<Value>) -> Vec<Known> {
        let Some(body) = self.values.body(self.app, id) else { return alloc::vec![Known::Unknown] };
        let needs_caller = self.needs_caller;
        let all = pick(&body).into_iter().map(|value| self.value(&Scope::of(&body), value)).collect();
        self.needs_caller = needs_caller;
        all
    }

    fn static_value(&mut self, id: StaticId) -> Known {
        let (program, heap) = (self.app.program(), self.app.program().heap());
        let key = |object| {
            Some((program.class_of_field(object)?, program.identifier(heap.get(object, field::NAME)).into()))
        };
        let initializer = program
            .static_field(id)
            .and_then(key)
            .and_then(|key| self.values.initializers.get(&key).copied());
        let mut all = match (initializer, program.initial_value(id)) {
            (Some(code), _) => self.elsewhere(code, |body| body.results().collect()),
            (None, Some(first)) if heap.kind(first) != Kind::Sentinel => alloc::vec![self.constant(first)],
            _ => Vec::new(),
        };
        let writers = self.values.static_writers.get(&id).cloned().unwrap_or_default();
        if writers.len() > MOST_WRITERS {
            return Known::Unknown;
        }
        for writer in writers {
            all.extend(self.elsewhere(writer, |Body { function, .. }| {
                let stores =
                    function.pinned().into_iter().filter(|&value| function.op(value) == Op::SetStatic(id));
                stores.map(|store| function.arg(store, 0)).collect()
            }));
        }
        agreed(all)
    }

    fn field(&mut self, scope: &Scope, load: Value, class: Option<ClassId>, offset: i32) -> Option<Known> {
        let (program, needs_caller) = (self.app.program(), self.needs_caller);
        let base = self.operand(scope, load, 0);
        self.needs_caller = needs_caller;
        if let Known::Object(id) = base {
            let FieldValue::Object(held) = program.field_value(id, offset)? else { return None };
            return Some(self.constant(held));
        }
        // Other code can store into the field too, which is why this is an inference.
        let class = program.declaring_class(class?, offset)?;
        let makers =
            self.values.allocators.get(&class).map(|&stub| self.values.callers(stub)).unwrap_or_default();
        let mut writers = [program.members_of(class), &makers].concat();
        writers.retain(|&code| program.role(code) == CodeRole::Dart);
        if writers.len() > 4 * MOST_WRITERS {
            return None;
        }
        let is_it =
            |other: ClassId, at: i32| at == offset && program.declaring_class(other, at) == Some(class);
        let stored = |Body { function, .. }: &Body| {
            let value_of = |value| match function.op(value) {
                Op::SetField { class: Some(other), offset } if is_it(other, offset) => {
                    Some(function.arg(value, 1))
                }
                Op::New(shape) => {
                    let shape = &function.shapes[shape as usize];
                    Some(function.arg(value, shape.offsets.iter().position(|&at| is_it(shape.class, at))?))
                }
                _ => None,
            };
            function.pinned().into_iter().filter_map(value_of).collect()
        };
        self.steps += writers.len() as u32;
        let known = agreed(writers.into_iter().flat_map(|writer| self.elsewhere(writer, stored)));
        // A number or a flag is usually state, and its first value says nothing.
        let is_lasting = known.has_content() || matches!(known, Known::Object(_) | Known::Instance(..));
        self.inferred |= is_lasting;
        is_lasting.then_some(known)
    }

    fn result(&mut self, scope: &Scope, call: Value) -> Option<Known> {
        let (program, details) = (self.app.program(), scope.body.function.call(call)?);
        if let Some(class) = details.initializes.filter(|_| details.constructs) {
            return Some(Known::Instance(
                class,
                self.operands(scope, call).into_iter().map(|known| (None, known)).collect(),
            ));
        }
        let Callee::Dart(callee) = details.callee else { return None };
        let url = program.library_of_code(callee).unwrap_or_default();
        if url.starts_with("dart:") {
            return self.sdk_result(&true_name(program, callee), scope, call);
        }
        let is_plain =
            program.functions_of(callee).iter().all(|&function| program.modifier(function).is_none());
        let body = (is_plain && program.range(callee).size <= LARGEST_GETTER)
            .then(|| self.values.body(self.app, callee))??;
        let is_suspended = |&value: &Value| matches!(body.function.op(value), Op::Await | Op::Yield);
        let inner = Scope { body: &body, caller: Some((scope, call)) };
        (!body.function.pinned().iter().any(is_suspended))
            .then(|| agreed(body.results().map(|result| self.value(&inner, result))))
    }

    fn sdk_result(&mut self, name: &str, scope: &Scope, call: Value) -> Option<Known> {
        const CONVERSIONS: &str = "Utf8Encoder.convert Utf8Codec.encode Codec.encode Codec.decode Base64Decoder.convert \
                                   Base64Codec.decode base64Decode Uint8List.fromList";
        let name = name.strip_prefix("new ").unwrap_or(name);
        let mut operands = || self.operands(scope, call);
        Some(match name {
            "String.+" | "_StringBase.+" => joined(&operands()),
            "Uri.parse" | "Uri.tryParse" => Known::Uri(self.operand(scope, call, 0).spelt()),
            "_Uri.https" | "_Uri.http" | "_Uri._makeHttpUri" => {
                web_address(name.strip_prefix("_Uri.")?, operands())?
            }
            _ if CONVERSIONS.split(' ').any(|conversion| conversion == name) => {
                Known::Converted(name.into(), Box::new(operands().into_iter().find(Known::has_content)?))
            }
            _ => return None,
        })
    }
}

fn joined(parts: &[Known]) -> Known {
    let text = parts.iter().map(Known::spelt).collect::<String>();
    Known::Text(shortened(&text.replace(&HOLE.repeat(2), HOLE)))
}

/// `Uri.https(host, path, query)`. The compiler drops an argument that every call gives alike, so this reads
/// only a call that still starts with something like a host.
fn web_address(maker: &str, mut operands: Vec<Known>) -> Option<Known> {
    operands.retain(|known| *known != Known::Null);
    let is_scheme = |known: &Known| matches!(known, Known::Text(text) if text == "http" || text == "https");
    let scheme = match operands.first() {
        Some(first) if is_scheme(first) => operands.remove(0).spelt(),
        _ if maker.starts_with("http") => maker.into(),
        _ => HOLE.into(),
    };
    let host = operands.first()?.spelt();
    let path = operands.get(1).map_or(HOLE.into(), Known::spelt);
    let (slash, query) =
        (if path.starts_with('/') { "" } else { "/" }, if operands.len() > 2 { "?${…}" } else { "" });
    (!host.contains('/')).then(|| Known::Uri(alloc::format!("{scheme}://{host}{slash}{path}{query}")))
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    fn text(text: &str) -> Known {
        Known::Text(text.into())
    }

    #[test]
    fn leaves_a_hole_for_what_is_not_constant() {
        let parts = [text("https://"), Known::Unknown, Known::Unknown, text("/v"), Known::Int(2)];
        assert_eq!(joined(&parts), text("https://${…}/v2"));
        assert!(!joined(&[Known::Unknown]).has_content());
    }

    #[test]
    fn knows_a_value_only_if_every_writer_agrees() {
        assert_eq!(agreed([Known::Null, text("a"), text("a")]), text("a"));
        assert_eq!(agreed([text("a"), text("b")]), Known::Unknown);
        assert_eq!(agreed([text("a"), Known::Unknown]), Known::Unknown);
    }

    #[test]
    fn puts_a_web_address_together() {
        let made = web_address("https", vec![Known::Null, text("example.com"), text("v1"), Known::Unknown]);
        assert_eq!(made, Some(Known::Uri("https://example.com/v1?${…}".into())));
        assert_eq!(web_address("https", vec![text("/only/a/path")]), None);
    }
}
