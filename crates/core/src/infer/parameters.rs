//! A function's own parameters, in order and by name.

use alloc::vec::Vec;

use crate::analysis::Analyzer;
use crate::ir::{Op, Place, Representation};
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

impl Role {
    /// Whether the source has it in the list of parameters.
    pub fn is_written(self) -> bool {
        matches!(self, Role::Required | Role::OptionalPositional | Role::Named)
    }
}

/// Where the code finds a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Fixed(Place),
    /// Through the descriptor, by its index among those that the prologue looks up.
    Unpacked(u16),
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
    pub default: Option<Op>,
    /// None if only the signature has it.
    pub origin: Option<Origin>,
    /// On a 32-bit machine, the second word of a raw integer.
    pub upper_half: Option<Origin>,
}

#[derive(Clone, Debug, Default)]
pub struct Parameters {
    pub list: Vec<Parameter>,
    /// False if there may be others before these, which the code does not read.
    pub exact: bool,
}

impl Analyzer {
    fn place_after(&self, place: Place) -> Option<Place> {
        match place {
            Place::Stack(word) => Some(Place::Stack(word.checked_add(1)?)),
            Place::Register(reg) => self
                .isa?
                .roles()
                .arguments
                .iter()
                .skip_while(|&&other| other != reg)
                .nth(1)
                .copied()
                .map(Place::Register),
        }
    }

    pub fn parameters(&self, id: CodeId) -> Parameters {
        let (program, summary, convention) = (&self.program, self.summary(id), self.convention(id));
        let blank = Parameter {
            role: Role::Required,
            number: 0,
            name: ObjectId::ABSENT,
            r#type: ObjectId::ABSENT,
            representation: Representation::Unknown,
            default: None,
            origin: None,
            upper_half: None,
        };
        let fixed = convention.parameters(self).into_iter().map(|(place, representation)| {
            let is_wide = program.layout.word == 4 && representation == Representation::Raw;
            let upper_half = self.place_after(place).filter(|_| is_wide).map(Origin::Fixed);
            Parameter { representation, origin: Some(Origin::Fixed(place)), upper_half, ..blank }
        });
        let mut list: Vec<_> = fixed.collect();
        let required = summary.fixed_parameters.unwrap_or(0) as usize;
        list.resize(list.len().max(required), blank);
        let mut named = Vec::new();
        for (index, described) in summary.described.iter().enumerate() {
            let parameter = Parameter {
                name: described.name,
                representation: described.representation,
                default: described.default,
                origin: Some(Origin::Unpacked(index as u16)),
                ..blank
            };
            match described.position {
                Some(position) if described.is_upper_half => {
                    if let Some(whole) = list.get_mut(position as usize) {
                        whole.upper_half = parameter.origin;
                    }
                }
                Some(position) => {
                    list.resize(
                        list.len().max(position as usize + 1),
                        Parameter { role: Role::OptionalPositional, ..blank },
                    );
                    list[position as usize] = Parameter {
                        role: if described.optional { Role::OptionalPositional } else { Role::Required },
                        upper_half: list[position as usize].upper_half,
                        ..parameter
                    };
                }
                None => named.push(Parameter { role: Role::Named, ..parameter }),
            }
        }
        convention.restore_order(&mut list, |parameter| parameter.upper_half.is_some());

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
