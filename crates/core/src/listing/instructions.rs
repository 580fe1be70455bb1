//! A function as plain instructions with structured notes, for programs to read.

use alloc::string::String;
use alloc::vec::Vec;

use serde::Serialize;

use super::Markup;
use super::annotate::Annotated;
use super::statements::Statements;
use crate::analysis::Analyzer;
use crate::program::CodeId;
use crate::scan::Fact;
use crate::snapshot::slots::call_site;

/// One machine instruction.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Instruction {
    /// As the file's own symbols would give it.
    pub address: u64,
    /// None for bytes that did not decode.
    pub text: Option<String>,
    /// The innermost source line. The snapshot records one for each call, and for little else.
    pub line: Option<u32>,
    /// What is known about it.
    pub notes: Vec<Note>,
}

/// Something known about an instruction. Each has a readable `text`.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants describe their fields")]
pub enum Note {
    /// Loads the pool entry at the untagged `offset`, which is `string` if it is one.
    #[non_exhaustive]
    Pool {
        text: String,
        offset: u32,
        #[serde(skip_serializing_if = "Option::is_none")]
        string: Option<String>,
    },
    /// Calls the address `target`, in the function with this `name`.
    #[non_exhaustive]
    Call { text: String, target: u64, name: Option<String> },
    /// Passes a descriptor. `positional` includes the receiver, and `named` is in the order of the call.
    #[non_exhaustive]
    Arguments { text: String, type_arguments: u32, positional: u32, named: Vec<String> },
    /// Calls through the dispatch table; `selectors` are the member names that it can be. They are
    /// `inferred` unless the table itself allows no others.
    #[non_exhaustive]
    Dispatch { text: String, selectors: Vec<String>, inferred: bool },
    /// Calls the member `selector` of a `dynamic` value.
    #[non_exhaustive]
    Dynamic { text: String, selector: String },
    /// Reads or writes a `field` of the VM's thread.
    #[non_exhaustive]
    Thread { text: String, field: String },
    /// Reads or writes a static field.
    #[non_exhaustive]
    Static { text: String },
    /// Makes a constant without the pool.
    #[non_exhaustive]
    Constant { text: String },
    /// Has the effect of this statement.
    #[non_exhaustive]
    Statement { text: String },
    /// Has this comment in the user's notes.
    #[non_exhaustive]
    Comment { text: String },
}

impl Annotated<'_> {
    fn note(&self, index: usize, fact: Fact) -> Option<Note> {
        let program = self.program;
        let text = Markup::written(|out| self.write_fact(out, index, fact)).into_text();
        let name = |id| program.identifier(id).into_owned();
        Some(match fact {
            Fact::Pool { offset, .. } => {
                let string = program.pool_object(offset).and_then(|id| program.text(id));
                Note::Pool { text, offset, string: string.map(|string| string.to_string_lossy()) }
            }
            Fact::Thread(_) if text.is_empty() => return None,
            Fact::Thread(_) => Note::Thread { field: text.clone(), text },
            Fact::Bool(_) => Note::Constant { text },
            Fact::Static { .. } => Note::Static { text },
            Fact::Call(target) => Note::Call {
                text,
                target,
                name: program.code_at(target).map(|id| program.code_name(id).name.clone()),
            },
            Fact::Dispatch(offset) => {
                let members = self.members(index, offset);
                Note::Dispatch {
                    text,
                    selectors: members.iter().map(|member| member.name(program).into_owned()).collect(),
                    inferred: members
                        .iter()
                        .any(|&member| self.analyzer.is_inferred_member(member, members.len(), offset)),
                }
            }
            Fact::Dynamic(site) => {
                Note::Dynamic { text, selector: name(program.heap().get(site, call_site::NAME)) }
            }
            Fact::Arguments(id) => {
                let descriptor = program.descriptor(id)?;
                let named = descriptor.names_in_call_order().into_iter().map(name).collect();
                Note::Arguments {
                    text,
                    type_arguments: descriptor.type_arguments,
                    positional: descriptor.positional,
                    named,
                }
            }
        })
    }
}

impl Analyzer {
    pub(crate) fn instructions(&self, id: CodeId) -> Vec<Instruction> {
        let annotated = Annotated::new(self, id);
        let (annotated, code) = (&annotated, &annotated.code);
        let describe = |(index, instruction): (usize, &crate::isa::Instruction)| {
            let address = code.address_of(index);
            let mut notes: Vec<_> =
                code.facts_at(index).filter_map(|fact| annotated.note(index, fact)).collect();
            notes.extend(
                self.program
                    .renames()
                    .comments
                    .get(&address)
                    .map(|text| Note::Comment { text: text.clone() }),
            );
            Instruction {
                address,
                text: instruction
                    .decoded
                    .then(|| Markup::written(|out| annotated.write_instruction(out, index)).into_text()),
                line: annotated
                    .source
                    .frames_ending_at(code.end_of(index))
                    .next()
                    .and_then(|frame| frame.line),
                notes,
            }
        };
        let mut instructions: Vec<_> = code.lifted.instructions.iter().enumerate().map(describe).collect();
        if let Some(statements) = Statements::new(annotated) {
            let mut markup = Markup::default();
            for (statement, [line, _]) in statements.list.iter().zip(statements.write(annotated, &mut markup))
            {
                let text = markup.slice(&line).text().into();
                instructions[statement.at as usize].notes.push(Note::Statement { text });
            }
        }
        instructions
    }
}
