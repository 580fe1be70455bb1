//! Gives a direct call of the framework the named arguments that the compiler took from it.
//!
//! A named parameter that every call passes becomes a positional one, after the others and in alphabetical
//! order. One that is the same constant in every call is moved into the callee.

use alloc::vec::Vec;

use super::Held;
use crate::analysis::Analyzer;
use crate::collections::Order;
use crate::framework::{Class, Constructor, Object, Parameter, Value as Template};
use crate::infer::{Origin, Role};
use crate::ir::{Callee, Op, Place, Value};
use crate::program::{ClassId, CodeId};
use crate::scan::Scanned;
use crate::snapshot::ObjectId;

/// How many constructors of superclasses are followed.
const DEEPEST_CONSTRUCTOR: u32 = 3;

#[derive(Default)]
pub struct CallLabels {
    /// For each positional argument that the source writes, the label that it had there.
    pub labels: Vec<Option<&'static str>>,
    /// Constants that were moved into the callee: each with its label, or else its position.
    pub moved: Vec<(Option<&'static str>, usize, Held)>,
}

/// What a constructor stores in a slot.
#[derive(Clone)]
enum Stored {
    /// The parameter with this index, where the receiver is 0.
    Parameter(usize),
    Constant(Held),
    /// A new object, with what is stored in it.
    Object(ClassId, Vec<(i32, Stored)>),
    Computed,
}

impl Analyzer {
    /// None unless the code is one function of the framework.
    pub fn call_labels(&self, callee: CodeId) -> Option<&CallLabels> {
        let cell = self.program.counterparts().calls.get(callee.index())?;
        cell.get_or_init(|| alloc::boxed::Box::new(self.find_call_labels(callee))).as_ref()
    }

    fn find_call_labels(&self, callee: CodeId) -> Option<CallLabels> {
        let program = &self.program;
        let id = program.class_of_code(callee).filter(|_| program.functions_of(callee).len() <= 1)?;
        let (member, is_constructor) = program.source_member_of(callee)?;
        let class = match program.is_top_level(id) {
            true => program.table_class(&program.library_url(program.library_of(id)?), "-")?,
            false => program.counterpart(id)?,
        };
        let list = self.parameters(callee).list;
        let name = if member == "new" { "" } else { &member };
        if let Some(constructor) = class.constructor(name).filter(|_| is_constructor) {
            return self.constructor_labels(callee, id, class, constructor, &list);
        }
        let method = class.methods.iter().find(|method| method.name == member)?;
        let mut labels = alloc::vec![None; list.iter().filter(|it| it.role == Role::Required).count()];
        // Doubles have registers of their own, so their place in the order is lost.
        if self.convention(callee).floats == 0 {
            label_required(&method.parameters().collect::<Vec<_>>(), &mut labels);
        }
        Some(CallLabels { labels, moved: Vec::new() })
    }

    fn constructor_labels(
        &self,
        callee: CodeId,
        id: ClassId,
        class: &'static Class,
        constructor: &'static Constructor,
        list: &[crate::infer::Parameter],
    ) -> Option<CallLabels> {
        let positional: Vec<_> =
            (0..list.len()).filter(|&index| list[index].role == Role::Required).collect();
        let (template, defaults) = (class.template(constructor)?, class.defaults(constructor));
        let mut found = CallLabels { labels: alloc::vec![None; positional.len()], moved: Vec::new() };
        let mut pairs = Vec::new();
        self.pair_up(id, self.stored_by(callee, DEEPEST_CONSTRUCTOR), template, &mut pairs);
        // `semanticChildCount ?? itemCount` says less of an argument than a field that is just `itemCount`.
        pairs.order_by_key(|(_, value)| !matches!(value, Template::Parameter(_)));
        for (stored, value) in pairs {
            let Some(index) = only_parameter(value) else { continue };
            let parameter = &constructor.parameters[index];
            match stored {
                Stored::Parameter(own) => {
                    let label = positional.iter().position(|&at| at == own).map(|at| &mut found.labels[at]);
                    label.into_iter().for_each(|label| *label = label.or(parameter.label()));
                }
                Stored::Constant(held) if !matches!(value, Template::Operation("if", _)) => {
                    let usual = value.with(&defaults);
                    let is_told = parameter.is_required || !matches!(usual, Template::Unknown);
                    let is_new = found.moved.iter().all(|moved| moved.1 != index);
                    let is_own = matches!(value, Template::Parameter(_)) || fallback_is_fixed(value);
                    if is_told && is_new && is_own && !self.is_value(&held, &usual, &[]) {
                        found.moved.push((parameter.label(), index, held));
                    }
                }
                _ => {}
            }
        }
        found.moved.order_by_key(|moved| moved.1);
        // Doubles that have registers of their own are in order only among themselves.
        let is_float = |at: &usize| matches!(list[positional[*at]].origin, Some(Origin::Fixed(Place::Register(reg))) if reg.is_float());
        let (floats, others): (Vec<_>, Vec<_>) = (0..positional.len()).partition(is_float);
        let moved = found.moved.iter().filter(|moved| moved.0.is_none()).count();
        let unnamed = constructor.parameters.iter().filter(|it| !it.is_named).count().saturating_sub(moved);
        for group in [&floats, &others].into_iter().filter(|_| floats.is_empty() || unnamed == 0) {
            let mut labels: Vec<_> = group.iter().map(|&at| found.labels[at]).collect();
            label_the_rest(constructor, template, &mut labels, unnamed);
            group.iter().zip(labels).for_each(|(&at, label)| found.labels[at] = label);
        }
        Some(found)
    }

    /// Each stored value with what the table has for its field, also in the objects that the constructor makes.
    fn pair_up(
        &self,
        class: ClassId,
        stores: Vec<(i32, Stored)>,
        object: &'static Object,
        pairs: &mut Vec<(Stored, &'static Template)>,
    ) {
        for (offset, stored) in stores {
            let field =
                self.program.declaring_class(class, offset).and_then(|class| self.table_field(class, offset));
            let Some((field, value)) = field.and_then(|field| Some((field, object.value_of(field)?))) else {
                continue;
            };
            match stored {
                Stored::Object(class, stores) => {
                    if let Some(inner) =
                        self.program.counterpart(class).and_then(|class| object_in(value, class))
                    {
                        self.pair_up(class, stores, inner, pairs);
                    }
                }
                Stored::Constant(held) => pairs.push((Stored::Constant(held.typed_as(field)), value)),
                other => pairs.push((other, value)),
            }
        }
    }

    /// What a constructor and the one that it calls store in the receiver, for the slots that they store once.
    fn stored_by(&self, code: CodeId, depth: u32) -> Vec<(i32, Stored)> {
        let Some(analysis) = self.analyse(&Scanned::new(self, code), &self.program.source_map(code)) else {
            return Vec::new();
        };
        let (f, mut stores, mut depth) = (&analysis.function, Vec::new(), depth);
        let plain = |value: Value| match f.op(value) {
            Op::Parameter(index) => Stored::Parameter(index.into()),
            op => self.held_for(op).map_or(Stored::Computed, Stored::Constant),
        };
        let stored = |value: Value| match f.op(value) {
            Op::New(shape) => {
                let shape = &f.shapes[shape as usize];
                Stored::Object(
                    shape.class,
                    shape.stores(&f[value].args).map(|(at, &it)| (at, plain(it))).collect(),
                )
            }
            _ => plain(value),
        };
        for &value in f.live.iter().filter(|&&value| f.op(f.arg(value, 0)) == Op::This) {
            let call = f.call(value).filter(|call| call.initializes.is_some() && call.names.is_empty());
            match (f.op(value), call.map(|call| call.callee)) {
                (Op::SetField { offset, .. }, _) => stores.push((offset, stored(f.arg(value, 1)))),
                (_, Some(Callee::Dart(above))) if depth > 0 => {
                    for (offset, theirs) in self.stored_by(above, core::mem::take(&mut depth) - 1) {
                        stores.push(match theirs {
                            Stored::Parameter(index) => (offset, stored(f.arg(value, index))),
                            Stored::Object(..) => (offset, Stored::Computed),
                            other => (offset, other),
                        });
                    }
                }
                _ => {}
            }
        }
        stores.order_by_key(|store| store.0);
        stores
            .chunk_by(|one, other| one.0 == other.0)
            .filter(|all| all.len() == 1)
            .map(|all| all[0].clone())
            .collect()
    }

    /// A constant of the IR.
    pub fn held_for(&self, op: Op) -> Option<Held> {
        Some(match op {
            Op::Int(value) => Held::Integer(value),
            Op::Double(bits) => Held::Double(f64::from_bits(bits)),
            Op::Null => Held::Constant(ObjectId::NULL),
            Op::Bool(value) => {
                Held::Constant(if value { self.program.true_object } else { self.program.false_object })
            }
            Op::Object(id) => Held::Constant(id),
            _ => return None,
        })
    }
}

/// The parameter that a field gets, if it gets any as it is.
fn only_parameter(value: &Template) -> Option<usize> {
    match value {
        Template::Parameter(index) => Some(*index),
        Template::Operation("??", operands) => only_parameter(&operands[0]),
        Template::Operation("if", operands) => {
            match (only_parameter(&operands[1]), only_parameter(&operands[2])) {
                (Some(index), None) | (None, Some(index)) => Some(index),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether the value is `parameter ?? constant`.
fn fallback_is_fixed(value: &Template) -> bool {
    matches!(value, Template::Operation("??", operands) if operands[1].number().is_some())
}

/// The object of a class that a value is, on some path.
fn object_in(value: &'static Template, class: &'static Class) -> Option<&'static Object> {
    match value {
        Template::Object(object) => core::ptr::eq(object.class, class).then_some(object),
        Template::Operation(_, operands) => operands.iter().find_map(|operand| object_in(operand, class)),
        _ => None,
    }
}

/// Where there are just as many arguments as the function requires, they are those.
fn label_required(parameters: &[Parameter], labels: &mut [Option<&'static str>]) {
    let positional = parameters.iter().filter(|parameter| !parameter.is_named).count();
    let mut required: Vec<_> =
        parameters.iter().filter(|it| it.is_required).filter_map(Parameter::label).collect();
    required.order();
    if labels.len() == positional + required.len() {
        labels[positional..].iter_mut().zip(required).for_each(|(label, name)| *label = Some(name));
    }
}

/// An argument that goes into no field as it is, such as a `Container`'s width, is for a parameter that does not
/// either. A run of them is labelled if just as many such parameters sort between its neighbours.
fn label_the_rest(
    constructor: &Constructor,
    template: &Object,
    labels: &mut [Option<&'static str>],
    mut start: usize,
) {
    let is_stored = |index| template.fields.iter().any(|(_, value)| only_parameter(value) == Some(index));
    let parameters = constructor.parameters.iter().enumerate();
    let mut others: Vec<_> =
        parameters.filter(|&(index, _)| !is_stored(index)).filter_map(|(_, it)| it.label()).collect();
    others.order();
    while start < labels.len() {
        let end = (start..labels.len()).find(|&at| labels[at].is_some()).unwrap_or(labels.len());
        let (before, after) =
            (start.checked_sub(1).and_then(|at| labels[at]), labels.get(end).copied().flatten());
        let between =
            others.iter().filter(|&&name| before < Some(name) && after.is_none_or(|after| name < after));
        if between.clone().count() == end - start {
            labels[start..end].iter_mut().zip(between).for_each(|(label, name)| *label = Some(name));
        }
        start = end + 1;
    }
}
