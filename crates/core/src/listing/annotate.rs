//! The text of single instructions, and what is said about them.

use alloc::string::String;
use alloc::vec::Vec;

use super::constants::Detail;
use super::{Link, Markup, SpanKind};
use crate::analysis::{Analyzer, Fact};
use crate::isa::{Lifted, RegisterNames, Token};
use crate::program::{CodeId, Program, Selector, SourceMap};
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::call_site;

const MNEMONIC_WIDTH: usize = 6;
/// Beyond this many, the names that a virtual call can have are counted rather than listed.
const MOST_NAMES: usize = 4;

/// One function's instructions with everything that is known about them.
pub struct Annotated<'a> {
    pub analyzer: &'a Analyzer,
    pub program: &'a Program,
    pub id: CodeId,
    pub address: u64,
    pub lifted: Lifted,
    pub source: SourceMap<'a>,
    /// Ordered by the index of their instruction.
    facts: Vec<(u32, Fact)>,
    /// The instructions that load a descriptor for a call.
    descriptor_loads: Vec<u32>,
}

impl<'a> Annotated<'a> {
    pub fn new(analyzer: &'a Analyzer, id: CodeId) -> Annotated<'a> {
        let program = &analyzer.program;
        let (mut lifted, mut facts, mut descriptor_loads) = (Lifted::default(), Vec::new(), Vec::new());
        analyzer.lift(id, &mut lifted);
        let mut since_call = 0;
        analyzer.scan(id, &lifted, |index, fact| {
            if let Fact::Arguments(descriptor) = fact {
                let loads_it = |(_, fact): &&(u32, Fact)| matches!(*fact, Fact::Pool { offset, .. } if program.pool_object(offset) == Some(descriptor));
                descriptor_loads.extend(facts[since_call..].iter().rev().find(loads_it).map(|(index, _)| *index));
                since_call = facts.len();
            }
            facts.push((index as u32, fact));
        });
        let (address, source) = (program.range(id).address, program.source_map(id));
        Annotated { analyzer, program, id, address, lifted, source, facts, descriptor_loads }
    }

    pub fn facts(&self, index: usize) -> impl Iterator<Item = Fact> + Clone + '_ {
        let first = self.facts.partition_point(|&(at, _)| (at as usize) < index);
        self.facts[first..].iter().take_while(move |&&(at, _)| at as usize == index).map(|&(_, fact)| fact)
    }

    pub fn address_of(&self, index: usize) -> u64 {
        self.address + u64::from(self.lifted.instructions[index].offset)
    }

    /// The offset just after an instruction, which is how the VM's tables refer to it.
    pub fn end_of(&self, index: usize) -> u32 {
        let instruction = &self.lifted.instructions[index];
        instruction.offset + u32::from(instruction.length)
    }

    /// The offset of an address in this function.
    pub fn offset_of(&self, address: u64) -> Option<u32> {
        address
            .checked_sub(self.address)
            .filter(|&offset| offset < self.program.range(self.id).size.into())
            .map(|offset| offset as u32)
    }

    pub fn write_label(&self, out: &mut Markup, address: u64) {
        out.format(
            SpanKind::Label,
            Some(Link::Instruction(address)),
            format_args!("L{:x}", address - self.address),
        );
    }

    /// Writes the bytes of an instruction that does not decode.
    pub fn write_instruction(&self, out: &mut Markup, index: usize) {
        let instruction = &self.lifted.instructions[index];
        let code = &self.program.instructions(self.id)[instruction.offset as usize..];
        let is_call = self.facts(index).any(|fact| matches!(fact, Fact::Call(_)));
        let mut padding = 0;
        let mut write = |token: Token| {
            out.plain(&"        "[..core::mem::take(&mut padding)]);
            match token {
                Token::Mnemonic(text) => {
                    padding = MNEMONIC_WIDTH.saturating_sub(text.len()).max(1);
                    out.push(SpanKind::Mnemonic, text);
                }
                Token::Register(reg, text) => _ = out.linked(SpanKind::Register, text, Link::Register(reg.0)),
                Token::Number(text) => _ = out.push(SpanKind::Number, text),
                Token::Plain(text) => _ = out.plain(text),
                Token::Target(target) if !is_call && self.offset_of(target).is_some() => {
                    self.write_label(out, target)
                }
                Token::Target(target) => self.write_callee(out, target),
            }
        };
        if !self
            .analyzer
            .isa
            .is_some_and(|isa| isa.write(code, self.address_of(index), RegisterNames::Dart, &mut write))
        {
            out.push(SpanKind::Internal, ".byte").plain(" ");
            out.list(&code[..instruction.length.into()], |out, byte| {
                _ = out.format(SpanKind::Number, None, format_args!("{byte:#04x}"))
            });
        }
    }

    /// The name of the code at `target`, with the distance from its entry if it is none of its entries.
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
        for fact in self.facts(index) {
            let says_nothing = match fact {
                Fact::Call(_) => true,
                Fact::Thread(offset) => self.program.thread.field_at(offset).is_none(),
                _ => false,
            };
            if !says_nothing {
                if out.is_started() {
                    out.plain(if matches!(fact, Fact::Arguments(_)) { ": " } else { ", " });
                }
                self.write_fact(out, index, fact);
            }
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
                out.linked(SpanKind::Internal, name, Link::Thread(offset as u32));
            }
            Fact::Bool(value) => _ = out.keyword(if value { "true" } else { "false" }),
            Fact::Static { id, .. } => analyzer.write_static(out, id),
            Fact::Call(target) => self.write_callee(out, target),
            Fact::Dispatch(offset) => {
                let selectors = self.selectors(index, offset);
                out.plain("virtual ");
                self.write_selectors(out, index, offset, false);
                let count: usize = selectors.iter().map(|selector| selector.implementations.len()).sum();
                if count > 0 {
                    out.format(
                        SpanKind::Plain,
                        None,
                        format_args!(", {count} implementation{}", if count == 1 { "" } else { "s" }),
                    );
                }
            }
            Fact::Dynamic(site) => {
                let name = program.identifier(program.heap().get(site, call_site::NAME));
                out.plain("dynamic ").linked(
                    SpanKind::Function,
                    name.strip_prefix("dyn:").unwrap_or(&name),
                    Link::Object(site.0),
                );
            }
            Fact::Arguments(descriptor) => self.write_call_shape(out, index, descriptor),
        }
    }

    /// The members that the virtual call at an instruction can be.
    pub fn selectors(&self, _index: usize, offset: i32) -> Vec<&'a Selector> {
        self.program.selectors().at(offset).iter().collect()
    }

    /// Their names, without the `get:` or `set:` if `bare`. A choice among several is marked as inferred.
    pub fn write_selectors(&self, out: &mut Markup, index: usize, offset: i32, bare: bool) {
        let (selectors, link) =
            (self.selectors(index, offset), Some(Link::VirtualCall(self.address_of(index))));
        let inferred = selectors.len() < self.program.selectors().at(offset).len();
        if selectors.is_empty() {
            let sign = if offset < 0 { "m" } else { "" };
            out.format(SpanKind::Function, link, format_args!("selector_{sign}{:#x}", offset.unsigned_abs()));
        }
        for (position, selector) in selectors.iter().take(MOST_NAMES).enumerate() {
            out.plain(if position > 0 { "|" } else { "" });
            let name = self.program.identifier(selector.name);
            let shown = name.split_once(':').filter(|_| bare).map_or(&*name, |(_, member)| member);
            out.span(SpanKind::Function, link, |text| text.push_str(shown));
            out.inferred_if(inferred || !selector.certain || self.analyzer.is_inferred_name(selector.name));
        }
        if selectors.len() > MOST_NAMES {
            out.format(SpanKind::Plain, link, format_args!("|…{} more", selectors.len() - MOST_NAMES));
        }
    }

    /// A call as its descriptor says that it was written: `int.parse(_, radix: _)`.
    fn write_call_shape(&self, out: &mut Markup, index: usize, id: ObjectId) {
        let Some(descriptor) = self.program.descriptor(id) else { return };
        let callee = self
            .facts(index)
            .find_map(|fact| if let Fact::Call(target) = fact { self.program.code_at(target) } else { None });
        let function = callee.and_then(|callee| self.program.functions_of(callee).first().copied());
        // The receiver, a closure, and a constructor's instance or type arguments count as positional.
        let implicit = function.map_or(callee.is_none(), |function| {
            !self.program.is_static(function)
                || self.program.is_closure(function)
                || self.program.function_kind(function) == FunctionKind::Constructor
        });
        match callee {
            Some(callee) => self.analyzer.write_code(out, callee),
            None => _ = out.plain("_"),
        }
        let mut shape = String::new();
        let blanks = |count: u32| core::iter::repeat_n("_", count as usize);
        if descriptor.type_arguments > 0 {
            shape = alloc::format!("<{}>", blanks(descriptor.type_arguments).collect::<Vec<_>>().join(", "));
        }
        let mut arguments: Vec<String> =
            blanks(descriptor.positional.saturating_sub(implicit.into())).map(String::from).collect();
        arguments.extend(
            descriptor
                .names_in_call_order()
                .iter()
                .map(|&name| alloc::format!("{}: _", self.program.identifier(name))),
        );
        out.format(
            SpanKind::Argument,
            Some(Link::Descriptor(id.0)),
            format_args!("{shape}({})", arguments.join(", ")),
        );
    }
}
