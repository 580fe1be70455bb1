//! A function's own parameters, in order and by name.

use alloc::vec::Vec;

use super::body::Body;
use super::node::{Node, Value};
use super::representation::Representation;
use crate::analysis::Analyzer;
use crate::program::CodeId;
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    This,
    Closure,
    /// A factory's first parameter.
    TypeArguments,
    Required,
    OptionalPositional,
    Named,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub role: Role,
    /// Among those that the source declares.
    pub number: usize,
    /// A string, where the snapshot has the name.
    pub name: ObjectId,
    pub r#type: ObjectId,
    pub representation: Representation,
    /// A constant; an integer is a tagged one.
    pub default: Option<Node>,
    /// Unknown if the code never reads it, or was not given.
    pub value: Value,
}

#[derive(Clone, Debug, Default)]
pub struct Parameters {
    pub list: Vec<Parameter>,
    /// False if there may be others before these, which the code does not read.
    pub exact: bool,
}

impl Parameters {
    pub fn of(&self, value: Value) -> Option<&Parameter> {
        self.list.iter().find(|parameter| parameter.value == value)
    }
}

impl Analyzer {
    /// With a body, each parameter is tied to its value there.
    pub fn parameters(&self, id: CodeId, body: Option<&Body>) -> Parameters {
        let (program, summary, convention) = (&self.program, self.summary(id), self.convention(id));
        let blank = Parameter {
            role: Role::Required,
            number: 0,
            name: ObjectId::ABSENT,
            r#type: ObjectId::ABSENT,
            representation: Representation::Unknown,
            default: None,
            value: Value::UNKNOWN,
        };
        let incoming: Vec<_> = body
            .iter()
            .flat_map(|body| body.values().map(|value| (body.node(value), value)))
            .filter(|(node, _)| matches!(node, Node::Incoming(_)))
            .collect();
        let fixed = convention.parameters(self).into_iter().map(|(place, representation)| {
            let value = incoming
                .iter()
                .find(|(node, _)| *node == Node::Incoming(place))
                .map_or(Value::UNKNOWN, |(_, value)| *value);
            Parameter { representation, value, ..blank }
        });
        let mut list: Vec<_> = fixed.collect();
        let unpacked = |index: usize| {
            body.and_then(|body| body.unpacked.get(index)).map_or(Value::UNKNOWN, |parameter| parameter.value)
        };
        let required = summary.fixed_parameters.unwrap_or(0) as usize;
        list.resize(list.len().max(required), blank);
        let mut named = Vec::new();
        for (index, described) in summary.described.iter().enumerate() {
            let parameter = Parameter {
                name: described.name,
                representation: described.representation,
                default: described.default,
                value: unpacked(index),
                ..blank
            };
            match described.position {
                Some(position) => {
                    list.resize(
                        list.len().max(position as usize + 1),
                        Parameter { role: Role::OptionalPositional, ..blank },
                    );
                    list[position as usize] = Parameter {
                        role: if described.optional { Role::OptionalPositional } else { Role::Required },
                        ..parameter
                    };
                }
                None => named.push(Parameter { role: Role::Named, ..parameter }),
            }
        }

        let function = program.functions_of(id).first().copied().unwrap_or_default();
        let implicit = match program.function_kind(function) {
            _ if function.is_null() => None,
            FunctionKind::Closure | FunctionKind::TearOff => Some(Role::Closure),
            FunctionKind::Constructor if program.is_static(function) => {
                program.constructs_with_hidden_argument(function).then_some(Role::TypeArguments)
            }
            _ => program.has_receiver(function).then_some(Role::This),
        };
        if let Some(role) = implicit {
            list.resize(list.len().max(1), blank);
            list[0].role = role;
        }
        if let Some(signature) = program.signature(function).filter(|_| convention.floats == 0) {
            let positional = if signature.named { signature.fixed } else { signature.parameters.len() };
            for (position, declared) in signature.parameters.iter().enumerate() {
                let parameter = if position < positional {
                    list.resize(
                        list.len().max(position + 1),
                        Parameter {
                            role: if position < signature.fixed {
                                Role::Required
                            } else {
                                Role::OptionalPositional
                            },
                            ..blank
                        },
                    );
                    &mut list[position]
                } else {
                    // The prologue does not look for a required one by name, but takes them in the same order.
                    let at = named.iter().position(|parameter| parameter.name == declared.name);
                    let unnamed = named.iter().filter(|parameter| parameter.name.is_null()).count();
                    let unmatched = signature.parameters[positional..]
                        .iter()
                        .filter(|other| named.iter().all(|parameter| parameter.name != other.name))
                        .count();
                    let at = at.or(named
                        .iter()
                        .position(|parameter| parameter.name.is_null())
                        .filter(|_| unnamed == 1 && unmatched == 1));
                    let at = at.unwrap_or_else(|| {
                        named.push(Parameter { role: Role::Named, ..blank });
                        named.len() - 1
                    });
                    &mut named[at]
                };
                (parameter.r#type, parameter.name) = (declared.r#type, declared.name);
            }
        }
        list.extend(named);
        list.iter_mut()
            .skip(implicit.iter().count())
            .enumerate()
            .for_each(|(number, parameter)| parameter.number = number);
        Parameters { list, exact: convention.exact }
    }
}
