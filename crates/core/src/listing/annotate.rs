//! The text of single instructions, and what is said about them.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use super::constants::Detail;
use super::{Link, Markup, SpanKind};
use crate::analysis::Analysis;
use crate::analysis::Analyzer;
use crate::infer::Member;
use crate::isa::{RegisterNames, Token};
use crate::program::{CodeId, Descriptor, NameSource, Program, SourceMap};
use crate::scan::{Fact, Scanned};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::call_site;

const MNEMONIC_WIDTH: usize = 6;
/// Beyond this many, the names that a virtual call can have are counted rather than listed.
const MOST_NAMES: usize = 4;

/// One function's instructions with everything that is known about them.
pub struct Annotated<'a> {
    pub analyzer: &'a Analyzer,
    pub program: &'a Program,
    pub code: Scanned,
    pub source: SourceMap<'a>,
    pub analysis: Option<Analysis<'a>>,
    /// The instructions that load a descriptor for a call.
    descriptor_loads: Vec<u32>,
}

impl<'a> Annotated<'a> {
    pub fn new(analyzer: &'a Analyzer, id: CodeId) -> Annotated<'a> {
        let (program, code) = (&analyzer.program, Scanned::new(analyzer, id));
        let mut descriptor_loads = Vec::new();
        for set_up in code.facts.split_inclusive(|(_, fact)| matches!(fact, Fact::Arguments(_))) {
            let Some(&(_, Fact::Arguments(descriptor))) = set_up.last() else { continue };
            let loads_it = |fact| matches!(fact, Fact::Pool { offset, .. } if program.pool_object(offset) == Some(descriptor));
            descriptor_loads
                .extend(set_up.iter().rev().find(|(_, fact)| loads_it(*fact)).map(|(index, _)| *index));
        }
        let source = program.source_map(id);
        Annotated {
            analyzer,
            program,
            analysis: analyzer.analyse(&code, &source),
            code,
            source,
            descriptor_loads,
        }
    }

    /// The label of the instruction at an offset.
    pub fn write_label(&self, out: &mut Markup, offset: u32) {
        out.span(SpanKind::Label, Some(Link::Instruction(self.code.address + u64::from(offset))), |text| {
            text.push('L');
            crate::text::digits::push_hex(text, offset.into(), 1);
        });
    }

    /// Writes the bytes of an instruction that does not decode.
    pub fn write_instruction(&self, out: &mut Markup, index: usize) {
        let instruction = &self.code.lifted.instructions[index];
        let bytes = &self.program.instructions(self.code.id)[instruction.offset as usize..];
        let mut padding = 0;
        let mut write = |token: Token| {
            if padding > 0 {
                out.plain(&"        "[..core::mem::take(&mut padding)]);
            }
            match token {
                Token::Mnemonic(text) => {
                    padding = MNEMONIC_WIDTH.saturating_sub(text.len()).max(1);
                    out.push(SpanKind::Mnemonic, text);
                }
                Token::Register(reg, text) => _ = out.linked(SpanKind::Register, text, Link::Register(reg.0)),
                Token::Number(text) => _ = out.push(SpanKind::Number, text),
                Token::Plain(text) => _ = out.plain(text),
                Token::Target(target) => match self.code.offset_of(target) {
                    Some(offset) if !self.code.facts_at(index).any(|fact| matches!(fact, Fact::Call(_))) => {
                        self.write_label(out, offset)
                    }
                    _ => self.write_callee(out, target),
                },
            }
        };
        if !self
            .analyzer
            .isa
            .is_some_and(|isa| isa.write(bytes, self.code.address_of(index), RegisterNames::Dart, &mut write))
        {
            out.push(SpanKind::Internal, ".byte").plain(" ");
            out.list(&bytes[..instruction.length.into()], |out, byte| {
                _ = out.format(SpanKind::Number, None, format_args!("{byte:#04x}"))
            });
        }
    }

    /// The name of the code at `target`, with the distance from its start if it is none of its entries.
    pub fn write_callee(&self, out: &mut Markup, target: u64) {
        let Some(callee) = self.program.code_at(target) else {
            out.format(SpanKind::Number, None, format_args!("{target:#x}"));
            return;
        };
        self.analyzer.write_code(out, callee);
        let (range, entry) = (self.program.range(callee), self.program.entry_offset(callee));
        let offset = (target - range.address) as u32;
        if ![0, entry, entry.wrapping_add(range.unchecked_offset)].contains(&offset) {
            out.format(SpanKind::Number, Some(Link::Instruction(target)), format_args!("+{offset:#x}"));
        }
    }

    /// Everything that is said about an instruction.
    pub fn write_comment(&self, out: &mut Markup, index: usize) {
        for fact in self.code.facts_at(index) {
            let says_nothing = match fact {
                Fact::Call(_) => true,
                Fact::Thread(offset) => self.program.thread.field_at(offset).is_none(),
                _ => false,
            };
            if !says_nothing {
                out.separate(", ");
                self.write_fact(out, index, fact);
            }
        }
        self.write_user_comment(out, index);
    }

    pub fn write_user_comment(&self, out: &mut Markup, index: usize) {
        let comments = &self.program.renames().comments;
        if let Some(text) =
            (!comments.is_empty()).then(|| comments.get(&self.code.address_of(index))).flatten()
        {
            out.separate("  ").push(SpanKind::Comment, text);
        }
    }

    pub fn write_fact(&self, out: &mut Markup, index: usize, fact: Fact) {
        let (analyzer, program) = (self.analyzer, self.program);
        match fact {
            Fact::Pool { offset, float } => match program.pool_object(offset) {
                Some(id)
                    if self.descriptor_loads.binary_search(&(index as u32)).is_ok()
                        && program.descriptor(id).is_some() =>
                {
                    analyzer.write_descriptor(out, id);
                }
                _ => analyzer.write_pool_entry(out, offset, float, Detail::BRIEF),
            },
            Fact::Thread(offset) => {
                let name = program.thread.field_at(offset).map_or("", |field| &field.name);
                // Without a known hash, nothing proves that the VM has the same fields as its nearest release.
                out.linked(SpanKind::Internal, name, Link::Thread(offset as u32))
                    .inferred_if(program.known_release.is_none());
            }
            Fact::Bool(value) => _ = out.keyword(if value { "true" } else { "false" }),
            Fact::Static { id, .. } => analyzer.write_static(out, id),
            Fact::Call(target) => self.write_callee(out, target),
            Fact::Dispatch(offset) => {
                self.write_members(out.plain("virtual "), index, offset, false);
                self.write_implementation_count(out, index, offset);
            }
            Fact::Dynamic(site) => {
                _ = out.plain("dynamic ").linked(
                    SpanKind::Function,
                    &self.dynamic_name(site),
                    Link::Object(site.0),
                )
            }
            Fact::Arguments(descriptor) => self.write_call_shape(out, index, descriptor),
        }
    }

    /// The member that a dynamic call names, with `get:` or `set:`.
    pub fn dynamic_name(&self, site: ObjectId) -> String {
        let name = self.program.identifier(self.program.heap().get(site, call_site::NAME));
        name.strip_prefix("dyn:").unwrap_or(&name).into()
    }

    /// The members that the virtual call at an instruction can be.
    pub fn members(&self, index: usize, offset: i32) -> Cow<'_, [Member<'a>]> {
        let narrowed = self.analysis.as_ref().and_then(|analysis| analysis.members_at(index));
        narrowed.map_or_else(|| self.analyzer.members_at(offset).into(), Cow::from)
    }

    pub fn write_implementation_count(&self, out: &mut Markup, index: usize, offset: i32) {
        let count: usize = self.members(index, offset).iter().map(|member| member.code().count()).sum();
        if count > 0 {
            out.plain(&alloc::format!(", {count} implementation{}", if count == 1 { "" } else { "s" }));
        }
    }

    pub fn write_members(&self, out: &mut Markup, index: usize, offset: i32, bare: bool) {
        self.analyzer.write_members(
            out,
            &self.members(index, offset),
            self.code.address_of(index),
            offset,
            bare,
        );
    }

    /// A call as its descriptor says that it was written: `int.parse(_, radix: _)`.
    fn write_call_shape(&self, out: &mut Markup, index: usize, id: ObjectId) {
        let program = self.program;
        let Some(descriptor) = program.descriptor(id) else { return };
        let callee = self
            .code
            .facts_at(index)
            .find_map(|fact| if let Fact::Call(target) = fact { program.code_at(target) } else { None });
        let function = callee.and_then(|callee| program.functions_of(callee).first().copied());
        // The receiver, a closure, and a constructor's instance or type arguments count as positional.
        let has_implicit = function.map_or(callee.is_none(), |function| {
            !program.is_static(function)
                || program.is_closure(function)
                || program.constructs_with_hidden_argument(function)
        });
        match callee {
            Some(callee) => self.analyzer.write_code(out, callee),
            None => _ = out.plain("call"),
        }
        let blanks = |count: u32| core::iter::repeat_n(String::from("_"), count as usize);
        let named = descriptor
            .names_in_call_order()
            .into_iter()
            .map(|name| alloc::format!("{}: _", program.identifier(name)));
        let arguments: Vec<_> =
            blanks(descriptor.positional.saturating_sub(has_implicit.into())).chain(named).collect();
        out.span(SpanKind::Argument, Some(Link::Descriptor(id.0)), |text| {
            if descriptor.type_arguments > 0 {
                text.extend(["<", &blanks(descriptor.type_arguments).collect::<Vec<_>>().join(", "), ">"]);
            }
            text.extend(["(", &arguments.join(", "), ")"]);
        });
        if callee.is_some_and(|callee| self.omits_all_optional(callee, &descriptor)) {
            out.plain(" without optional arguments");
        }
    }

    fn omits_all_optional(&self, callee: CodeId, descriptor: &Descriptor) -> bool {
        let summary = self.analyzer.summary(callee);
        let has_named = summary.described.iter().any(|parameter| parameter.position.is_none());
        descriptor.named.is_empty() && (has_named || summary.fixed_parameters == Some(descriptor.positional))
    }
}

impl Analyzer {
    /// Whether a name for a virtual call rests on more than the dispatch table.
    pub(crate) fn is_inferred_member(&self, member: Member, chosen: usize, offset: i32) -> bool {
        let is_choice = chosen
            < self
                .program
                .selectors()
                .at(offset)
                .len()
                .max(self.program.renames().selectors.get(&offset).map_or(0, Vec::len));
        is_choice
            || match member {
                Member::Placed(selector) => !selector.certain || self.program.is_inferred_name(selector.name),
                Member::Named(selector) => selector.source == NameSource::Reference,
            }
    }

    /// Their names, without the `get:` or `set:` if `bare`.
    pub(crate) fn write_members(
        &self,
        out: &mut Markup,
        members: &[Member],
        address: u64,
        offset: i32,
        bare: bool,
    ) {
        let link = Some(Link::VirtualCall(address));
        if members.is_empty() {
            let sign = if offset < 0 { "m" } else { "" };
            out.format(SpanKind::Function, link, format_args!("selector_{sign}{:#x}", offset.unsigned_abs()));
        }
        for (position, &member) in members.iter().take(MOST_NAMES).enumerate() {
            let name = member.name(&self.program);
            let shown = name.split_once(':').filter(|_| bare).map_or(&*name, |(_, member)| member);
            out.plain(if position > 0 { "|" } else { "" })
                .span(SpanKind::Function, link, |text| text.push_str(shown));
            out.inferred_if(position == 0 && self.is_inferred_member(member, members.len(), offset));
        }
        if members.len() > MOST_NAMES {
            out.format(SpanKind::Plain, link, format_args!("|…{} more", members.len() - MOST_NAMES));
        }
    }
}
