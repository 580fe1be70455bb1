//! A function's flow graph as a list of statements, in the order of their instructions.

use alloc::vec;
use alloc::vec::Vec;

use super::annotate::Annotated;
use super::{Link, Markup, SpanKind};
use crate::collections::Order;
use crate::ir::{Callee, Exit, Op};
use crate::source::print::{Binding, Page, Printer, Within};
use crate::source::{Expr, Flow, Local, NodeId, Style, not};

/// A switch lists this many of its cases.
const MOST_CASES: usize = 256;
const LONGEST_DETOUR: usize = 64;

/// A statement of a node by its index, or the node's exit after the last of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Spot {
    node: NodeId,
    index: usize,
}

#[derive(Clone, Debug)]
enum Action {
    /// The function or a handler begins. It has no text.
    Begin,
    Do(Spot),
    Goto(Spot),
    /// Goes along the edge with this position if the node's condition holds, or for the second if it does not.
    If(NodeId, usize),
    /// The assignments along an edge that falls through.
    Edge(NodeId),
    Leave(NodeId),
}

pub struct Statement {
    /// The index of the instruction that has its effect.
    pub at: u32,
    action: Action,
    /// The instruction whose label it goes to.
    pub target: Option<u32>,
    /// If it can throw, the index of the handler that it throws to, if any.
    pub throws: Option<Option<u16>>,
}

pub struct Statements {
    flow: Flow,
    locals: Vec<Local>,
    pub list: Vec<Statement>,
    /// For each node and each of its statements, the instruction that its label would be at.
    positions: Vec<Vec<u32>>,
    /// The instructions that statements go to.
    pub labels: Vec<u32>,
    /// The instructions that handlers begin at, each with its index.
    pub handlers: Vec<(u32, u16)>,
}

impl Statements {
    pub fn new(code: &Annotated) -> Option<Statements> {
        let analysis = code.analysis.as_ref()?;
        let (flow, locals) = code.analyzer.listed_flow(analysis)?;
        let positions = flow.nodes.iter().map(|node| vec![0; node.statements.len() + 1]).collect();
        let mut all = Statements {
            flow,
            locals,
            list: Vec::new(),
            positions,
            labels: Vec::new(),
            handlers: Vec::new(),
        };
        let spots = all.spots();
        let blocks = &analysis.graph.blocks;
        let mut previous = None;
        for &(at, spot) in &spots {
            let block =
                blocks.partition_point(|block| block.instructions.end <= at as usize).min(blocks.len() - 1);
            let start = (blocks[block].instructions.start as u32)
                .max(previous.map_or(0, |before: u32| before + 1))
                .min(at);
            spot.into_iter().for_each(|spot| all.positions[spot.node as usize][spot.index] = start);
            previous = spot.map(|_| at).or(previous);
        }
        let mut beginnings = all.beginnings().into_iter();
        for (position, &(at, spot)) in spots.iter().enumerate() {
            let following = spots.get(position + 1).and_then(|next| next.1);
            match spot {
                Some(spot) => all.add(at, spot, following),
                None => beginnings.next().into_iter().for_each(|node| all.begin(at, node, following)),
            }
        }
        all.list.retain(|statement| !matches!(statement.action, Action::Begin));
        Some(all)
    }

    fn beginnings(&self) -> Vec<NodeId> {
        let mut nodes: Vec<_> =
            self.flow.order().into_iter().filter(|&id| id == 0 || self.flow[id].catches.is_some()).collect();
        nodes.order_by_key(|&id| self.flow[id].start);
        nodes
    }

    /// Everything that has a place of its own, in order. A beginning has no spot.
    fn spots(&self) -> Vec<(u32, Option<Spot>)> {
        let mut spots: Vec<_> = self.beginnings().into_iter().map(|id| (self.flow[id].start, None)).collect();
        for id in self.flow.order().into_iter().filter(|&id| !self.flow[id].is_edge) {
            let node = &self.flow[id];
            spots.extend(
                node.statements
                    .iter()
                    .enumerate()
                    .map(|(index, statement)| (statement.at, Some(Spot { node: id, index }))),
            );
            // A loop that does nothing still needs a statement.
            if node.next().is_none() || node.statements.is_empty() && node.next() == Some(id) {
                spots.push((node.exit_at, Some(Spot { node: id, index: node.statements.len() })));
            }
        }
        spots.order_by_key(|&(at, _)| at);
        spots
    }

    /// The statement that control comes to at a spot.
    fn onward(&self, from: Spot) -> Spot {
        let next = |spot: &Spot| {
            let node = &self.flow[spot.node];
            let is_idle = node.statements.is_empty() && node.next() == Some(spot.node);
            node.next()
                .filter(|_| (spot.index == node.statements.len() || node.is_edge) && !is_idle)
                .map(|node| Spot { node, index: 0 })
        };
        core::iter::successors(Some(from), next).take(LONGEST_DETOUR).last().unwrap_or(from)
    }

    fn label_of(&self, spot: Spot) -> u32 {
        self.positions[spot.node as usize][spot.index]
    }

    fn edge_target(&self, node: NodeId) -> Spot {
        self.onward(Spot { node, index: 0 })
    }

    fn push(&mut self, at: u32, action: Action, to: Option<Spot>, throws: Option<Option<u16>>) {
        let target = to.map(|spot| self.label_of(spot));
        self.labels.extend(target);
        self.list.push(Statement { at, action, target, throws });
    }

    fn go_on(&mut self, at: u32, to: Spot, following: Option<Spot>) {
        if Some(to) != following {
            self.push(at, Action::Goto(to), Some(to), None);
        }
    }

    fn begin(&mut self, at: u32, node: NodeId, following: Option<Spot>) {
        self.handlers.extend(self.flow[node].catches.map(|caught| (at, caught.index)));
        self.push(at, Action::Begin, None, None);
        self.go_on(at, self.edge_target(node), following);
    }

    fn add(&mut self, at: u32, spot: Spot, following: Option<Spot>) {
        let node = &self.flow[spot.node];
        let handler = node.handler.and_then(|handler| self.flow[handler].catches).map(|caught| caught.index);
        if let Some(statement) = node.statements.get(spot.index) {
            self.push(at, Action::Do(spot), None, statement.can_throw().then_some(handler));
            return self.go_on(at, self.onward(Spot { index: spot.index + 1, ..spot }), following);
        }
        let throws =
            (node.operand.can_throw() || matches!(node.exit, Exit::Throw | Exit::Rethrow)).then_some(handler);
        match (&node.exit, node.successors.clone()) {
            (Exit::Branch, sides) => {
                let is_plain = |side: usize| Some(self.edge_target(sides[side])) == following;
                let taken = usize::from(is_plain(0) && !is_plain(1));
                self.push(at, Action::If(spot.node, taken), Some(self.edge_target(sides[taken])), throws);
                if self.flow[sides[1 - taken]].is_edge && !self.flow[sides[1 - taken]].statements.is_empty() {
                    self.push(at, Action::Edge(sides[1 - taken]), None, None);
                }
                self.go_on(at, self.edge_target(sides[1 - taken]), following);
            }
            (Exit::Goto, _) => self.push(at, Action::Goto(spot), Some(spot), None),
            (Exit::Unreachable, _) => self.push(at, Action::Begin, None, None),
            (_, cases) => {
                let labels: Vec<_> =
                    cases.iter().map(|&case| self.label_of(self.edge_target(case))).collect();
                self.labels.extend(labels);
                self.push(at, Action::Leave(spot.node), None, throws);
            }
        }
    }

    /// Writes each statement in turn, and gives `done` its line and that of its comment.
    pub fn write(&self, code: &Annotated, markup: &mut Markup) -> Vec<[core::ops::Range<u32>; 2]> {
        let Some(analysis) = &code.analysis else { return Vec::new() };
        let mut page = Page { text: core::mem::take(markup), ..Page::default() };
        let mut printer = Printer::new(code.analyzer, Style::Listing, &mut page);
        (printer.within, printer.locals) =
            (Some(Within { analysis, code: &code.code, source: &code.source }), &self.locals);
        let mut write = |statement: &Statement| {
            let start = printer.page.text.cut();
            self.write_action(&mut printer, code, &statement.action);
            let end = printer.page.text.cut();
            self.write_comment(&mut printer.page.text, code, statement);
            [start..end, end..printer.page.text.cut()]
        };
        let lines = self.list.iter().map(&mut write).collect();
        *markup = page.text;
        lines
    }

    fn write_goto(&self, printer: &mut Printer, code: &Annotated, to: Spot) {
        let offset = code.code.lifted.instructions[self.label_of(to) as usize].offset;
        code.write_label(&mut printer.keyword("goto").plain(" ").page.text, offset);
    }

    fn write_assignments(&self, printer: &mut Printer, edge: NodeId) {
        for (position, assignment) in self.flow[edge].statements.iter().enumerate() {
            printer.plain(if position > 0 { "; " } else { "" }).expression(assignment, Binding::Statement);
        }
    }

    /// The assignments along an edge, and the jump.
    fn write_edge(&self, printer: &mut Printer, code: &Annotated, to: NodeId) {
        let assigns = self.flow[to].is_edge && !self.flow[to].statements.is_empty();
        if assigns {
            self.write_assignments(printer.plain("{ "), to);
            printer.plain("; ");
        }
        self.write_goto(printer, code, self.edge_target(to));
        printer.plain(if assigns { " }" } else { "" });
    }

    fn write_action(&self, printer: &mut Printer, code: &Annotated, action: &Action) {
        match *action {
            Action::Begin => {}
            Action::Do(spot) => {
                _ = printer.expression(&self.flow[spot.node].statements[spot.index], Binding::Statement)
            }
            Action::Goto(to) => self.write_goto(printer, code, to),
            Action::Edge(edge) => self.write_assignments(printer, edge),
            Action::If(id, side) => {
                let condition = self.flow[id].operand.clone();
                printer
                    .keyword("if")
                    .plain(" (")
                    .expression(&if side == 0 { condition } else { not(condition) }, Binding::Any)
                    .plain(") ");
                self.write_edge(printer, code, self.flow[id].successors[side]);
            }
            Action::Leave(id) => match (&self.flow[id].exit, &self.flow[id].operand) {
                (Exit::Switch(cases), index) => {
                    printer.keyword("switch").plain(" (").expression(index, Binding::Any).plain(") { ");
                    let mut first = 0;
                    printer.separated(
                        cases.chunk_by(|one, other| one == other).take(MOST_CASES),
                        |printer, run| {
                            printer.page.text.format(SpanKind::Number, None, format_args!("{first}"));
                            first += run.len();
                            if run.len() > 1 {
                                printer.plain("…").page.text.format(
                                    SpanKind::Number,
                                    None,
                                    format_args!("{}", first - 1),
                                );
                            }
                            self.write_edge(
                                printer.plain(": "),
                                code,
                                self.flow[id].successors[run[0] as usize],
                            );
                        },
                    );
                    printer.plain(if first < cases.len() { ", … }" } else { " }" });
                }
                (Exit::Return, value) if matches!(value.kind, crate::source::Kind::Op(Op::Unknown)) => {
                    _ = printer.keyword("return")
                }
                (Exit::Return, value) => {
                    _ = printer.keyword("return").plain(" ").expression(value, Binding::Any)
                }
                (Exit::Throw, value) => {
                    _ = printer.keyword("throw").plain(" ").expression(value, Binding::Any)
                }
                (&Exit::Fail(check), _) => {
                    _ = printer
                        .keyword("throw")
                        .plain(" ")
                        .expression(&Expr::leaf(Op::Check(check), 0), Binding::Any)
                }
                _ => _ = printer.keyword("rethrow"),
            },
        }
    }

    fn write_comment(&self, out: &mut Markup, code: &Annotated, statement: &Statement) {
        let (program, at) = (code.program, statement.at as usize);
        let Action::Do(spot) = statement.action else { return code.write_user_comment(out, at) };
        let whole = &self.flow[spot.node].statements[spot.index];
        let op = whole.assignment().map_or(whole, |(_, value)| value).op();
        let call = if let (Op::Call(index), Some(analysis)) = (op, &code.analysis) {
            Some(&analysis.function.calls[index as usize])
        } else {
            None
        };
        match call.map(|call| call.callee) {
            Some(Callee::Dart(id)) => {
                let functions = program.functions_of(id);
                if functions.first().is_some_and(|&function| program.has_receiver(function))
                    && program.code_kind(id) != crate::FunctionKind::Constructor
                {
                    code.analyzer.write_code(out, id);
                }
                if functions.len() > 1 {
                    out.separate(" ").plain(&alloc::format!("code shared with {} more", functions.len() - 1));
                }
            }
            Some(Callee::Virtual(offset)) => {
                code.write_implementation_count(out.plain("virtual"), at, offset)
            }
            Some(Callee::Dynamic(_)) => _ = out.plain("dynamic"),
            _ => {}
        }
        let mut frames = code.source.frames_ending_at(code.code.end_of(at)).filter(|_| op.can_throw());
        if let (Some(innermost), Some(_)) = (frames.next(), frames.next()) {
            let name = program.frame_name(innermost.function).unwrap_or("a dropped function".into());
            out.separate(", ").plain("inlined from ").linked(
                SpanKind::Function,
                &name,
                Link::Source(code.code.address_of(at)),
            );
        }
        code.write_user_comment(out, at);
    }
}
