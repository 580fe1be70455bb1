//! Data flow through one function, from lifted operations to statements.
//!
//! [`machine`] runs the code once on symbols and [`simplify`] undoes the compiler's idioms, which gives a
//! [`Body`]. A [`Summary`] of that tells other functions how to call this one. With the summaries of its
//! callees, the body becomes a [`Flow`]: arguments, classes, virtual calls and statements.

mod arguments;
mod arithmetic;
mod body;
mod callee;
mod calls;
mod captures;
mod catching;
mod classes;
mod control;
mod convention;
mod dispatch;
mod entering;
mod folding;
mod graph;
mod halves;
mod machine;
mod memory;
mod node;
mod parameters;
mod representation;
mod simplify;
mod statements;
mod summary;

use alloc::boxed::Box;
use alloc::vec::Vec;

pub use arguments::{Argument, Arguments};
pub use body::{Action, Body, Call};
pub use callee::Callee;
pub use classes::{ClassTest, Knowledge, Known};
pub use convention::Convention;
pub use dispatch::Member;
pub use graph::{Exit, Graph};
pub use memory::TAG;
pub use node::{Compound, Node, Place, Value};
pub use parameters::{Parameter, Parameters, Role};
pub use representation::{Representation, Representations};
pub use statements::{Jump, Statement, StatementKind, Statements};
pub use summary::{Returns, Summary};

use crate::analysis::Analyzer;
use crate::program::{CodeRole, SourceMap};
use crate::scan::Scanned;

/// Everything that is worked out about one function.
pub struct Flow<'a> {
    analyzer: &'a Analyzer,
    pub body: Body,
    pub parameters: Parameters,
    pub representations: Representations,
    classes: classes::Classes,
    /// For each call, the members that it can be if it is virtual.
    pub members: Vec<Vec<Member<'a>>>,
    /// For each call.
    pub arguments: Vec<Arguments>,
}

impl Analyzer {
    fn body(&self, code: &Scanned) -> Option<Body> {
        let mut body = machine::Machine::run(self, code)?;
        body.simplify(&self.program);
        Some(body)
    }

    /// None for a stub, and for a function that is beyond the limits of the analysis.
    pub fn flow<'a>(&'a self, code: &Scanned, source: &SourceMap<'a>) -> Option<Flow<'a>> {
        let body = (self.program.role(code.id) == CodeRole::Dart).then(|| self.body(code))??;
        let mut representations = Representations::new(&body, self.program.layout);
        self.summaries[code.id.index()].get_or_init(|| Box::new(self.summarize(&body, &representations)));
        let parameters = self.parameters(code.id, Some(&body));
        let classes = classes::Classes::new(self, code.id, &body, &parameters);
        let knowledge = Knowledge { analyzer: self, body: &body, classes: &classes };
        parameters
            .list
            .iter()
            .for_each(|parameter| representations.note(parameter.value, parameter.representation));
        let members = dispatch::Narrowing {
            analyzer: self,
            code,
            knowledge,
            representations: &representations,
            source,
        }
        .members();
        let arguments: Vec<_> = body
            .calls
            .iter()
            .zip(&members)
            .map(|(call, members)| self.arguments(&body, &representations, call, members))
            .collect();
        let mut flow =
            Flow { analyzer: self, body, parameters, representations, classes, members, arguments };
        flow.learn_representations();
        Some(flow)
    }
}

impl Flow<'_> {
    pub fn knowledge(&self) -> Knowledge<'_> {
        Knowledge { analyzer: self.analyzer, body: &self.body, classes: &self.classes }
    }

    /// The index of the call that an instruction makes.
    pub fn call_at(&self, index: usize) -> Option<usize> {
        let block = self.body.graph.blocks.partition_point(|block| block.instructions.end <= index) as u32;
        let effects = self.body.blocks.get(block as usize).map(|_| self.body.effects_of(block))?;
        effects.filter(|effect| effect.at as usize == index).find_map(|effect| {
            if let Action::Call(call) = effect.action { Some(call as usize) } else { None }
        })
    }

    /// Adds what callees and the layouts of classes say about how values are held.
    fn learn_representations(&mut self) {
        let (body, program) = (&self.body, &self.analyzer.program);
        let knowledge = Knowledge { analyzer: self.analyzer, body, classes: &self.classes };
        let mut note = |value: Value, held| {
            if !body.node(value).is_constant() {
                self.representations.note(value, held);
            }
        };
        for ((call, arguments), members) in body.calls.iter().zip(&self.arguments).zip(&self.members) {
            arguments.values.iter().for_each(|argument| note(argument.value, argument.representation));
            let result = match (call.callee, &members[..]) {
                (Callee::Dart(id), _) => self.analyzer.summary(id).result,
                (_, [member]) => {
                    member.code().next().map(|id| self.analyzer.summary(id).result).unwrap_or_default()
                }
                (Callee::Virtual(_) | Callee::Runtime(_) | Callee::Indirect, _) => Representation::Unknown,
                _ => Representation::Tagged,
            };
            note(call.result, result);
        }
        for value in
            body.values().filter(|&value| !body.definition(value).float && !program.layout.is_compressed())
        {
            let Node::Load { base, offset, .. } = body.node(value) else { continue };
            let Some(class) = knowledge.class_of(base, body.definition(value).block).map(Known::class) else {
                continue;
            };
            if program.is_unboxed(class, offset) {
                note(value, Representation::Raw);
            } else if offset < program.fields_end(class)
                || program.predefined_name(class).is_some_and(|name| name != "Mint")
            {
                note(value, Representation::Tagged);
            }
        }
        // A 32-bit machine stores a raw integer in two halves, of which the first says it all.
        let is_upper_half = |effect: &body::Effect| {
            let Action::Store { target, .. } = effect.action else { return false };
            let Node::Load { base, offset, .. } = body.node(target) else { return false };
            let class = knowledge.class_of(base, effect.block).map(Known::class);
            class.is_some_and(|class| {
                program.is_unboxed(class, offset) && program.field_offsets(class).all(|start| start != offset)
            })
        };
        let halves: Vec<_> = (0..body.effects.len())
            .filter(|&index| program.layout.word == 4 && is_upper_half(&body.effects[index]))
            .collect();
        halves.into_iter().for_each(|index| self.body.effects[index].action = Action::Nothing);
        let body = &self.body;
        for effect in &body.effects {
            match effect.action {
                Action::Store { target, value } => {
                    let held = self.representations.of(target);
                    if !body.node(value).is_constant() && !body.definition(value).float {
                        self.representations.note(value, held);
                    }
                }
                Action::SetStatic { value, .. } if !body.node(value).is_constant() => {
                    self.representations.note(value, Representation::Tagged)
                }
                _ => {}
            }
        }
    }

    /// The statements. Working them out also completes the body's marks of bookkeeping.
    pub fn statements(&mut self) -> Statements {
        let control = control::Control::new(&self.body, &self.arguments);
        self.body.fold(&control);
        Statements::new(self.knowledge(), &control, &self.arguments)
    }
}
