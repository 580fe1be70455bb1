//! Lays a function out as rows: each statement over its instructions, and bookkeeping in folds.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::annotate::Annotated;
use super::statements::Statements;
use super::{Block, Listing, Markup, RowKind, SpanKind, StoredRow, View};
use crate::analysis::Analyzer;
use crate::isa::{Op, Operand};
use crate::lift::Graph;
use crate::program::{CodeId, CodeRole};
use crate::scan::Noise;
use crate::snapshot::slots::Kind;

/// Why an instruction has a label.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    None,
    /// Only instructions branch to it.
    Folded,
    /// One of those is outside the folds.
    Branched,
    Shown,
    Handler(u16),
}

struct Rows<'a> {
    code: &'a Annotated<'a>,
    markup: Markup,
    rows: Vec<StoredRow>,
    labels: Vec<Label>,
    noise: Vec<Option<Noise>>,
    /// The handler of the `try` that the last call was in.
    open_try: Option<usize>,
    /// The only view that will be shown, if there is one. Instructions that it hides are left out.
    only: Option<View>,
}

impl Analyzer {
    pub(crate) fn listing(&self, id: CodeId, only: Option<View>) -> Listing {
        self.listing_with(id, only, |rows, statements| match statements {
            Some(statements) => rows.with_statements(statements),
            None => (0..rows.labels.len()).for_each(|index| rows.instruction(index, false, true)),
        })
    }

    /// All of a listing but its rows.
    pub(crate) fn listing_head(&self, id: CodeId) -> Listing {
        self.listing_with(id, None, |_, _| {})
    }

    fn listing_with(
        &self,
        id: CodeId,
        only: Option<View>,
        fill: fn(&mut Rows, Option<&Statements>),
    ) -> Listing {
        let annotated = Annotated::new(self, id);
        let (code, count, statements) = (&annotated, annotated.code.count(), Statements::new(&annotated));
        let analysis = code.analysis.as_ref().filter(|_| statements.is_some());
        let noise = analysis
            .zip(self.isa)
            .map_or_else(Vec::new, |(analysis, isa)| super::folds::noise(&code.code, analysis, isa.roles()));
        let mut rows = Rows {
            code,
            markup: Markup::with_capacity(48 * count, 10 * count),
            rows: Vec::with_capacity(2 * count),
            labels: labels(code, statements.as_ref(), &noise),
            noise,
            open_try: None,
            only: only.filter(|_| statements.as_ref().is_some_and(|statements| !statements.list.is_empty())),
        };
        let signature = rows.markup.line(|out| match self.program.snapshot.is_formatted() {
            true => self.write_signature(out, id, analysis.map(|analysis| &analysis.parameters)),
            false => {
                _ = out.format(SpanKind::Function, None, format_args!("{}", self.program.code_name(id).name))
            }
        });
        fill(&mut rows, statements.as_ref());
        let limitation = match (self.isa, analysis) {
            (None, _) => Some("Code for this architecture is not decoded."),
            _ if !self.program.snapshot.is_formatted() => Some(super::UNFORMATTED),
            (_, None) if self.program.role(id) == CodeRole::Dart => Some(
                "This function is too large or too irregular to analyse, so only its instructions are shown.",
            ),
            _ => None,
        };
        let blocks = analysis.map_or_else(
            || self.plain_blocks(code),
            |analysis| blocks(code, &analysis.graph, |block| analysis.is_slow[block as usize]),
        );
        Listing {
            address: code.code.address,
            markup: rows.markup,
            signature,
            rows: rows.rows,
            blocks,
            limitation,
        }
    }

    fn plain_blocks(&self, code: &Annotated) -> Vec<Block> {
        let graph = Graph::new(self, &code.code, &Default::default());
        graph.map_or_else(Vec::new, |graph| blocks(code, &graph, |_| false))
    }
}

fn blocks(code: &Annotated, graph: &Graph, is_slow: impl Fn(u32) -> bool) -> Vec<Block> {
    let start = |block: u32| code.code.address_of(graph.block(block).instructions.start);
    let describe = |block| Block {
        address: start(block),
        end: code.code.address + u64::from(code.code.end_of(graph.last(block))),
        successors: graph.successors(block).iter().map(|&next| start(next)).collect(),
        slow_path: is_slow(block),
    };
    (0..graph.blocks.len() as u32).map(describe).collect()
}

fn branch_target(code: &Annotated, index: usize) -> Option<u32> {
    if let Some(&Op::Branch { target, .. }) = code.code.ops(index).last() {
        code.code.offset_of(target)
    } else {
        None
    }
}

fn labels(code: &Annotated, statements: Option<&Statements>, noise: &[Option<Noise>]) -> Vec<Label> {
    let mut labels = vec![Label::None; code.code.count()];
    for index in 0..labels.len() {
        let Some(target) = branch_target(code, index).and_then(|offset| code.code.index_at(offset)) else {
            continue;
        };
        labels[target] = labels[target].max(match noise.get(index) {
            None => Label::Shown,
            Some(None) => Label::Branched,
            Some(Some(_)) => Label::Folded,
        });
    }
    if let Some(statements) = statements {
        statements.labels.iter().for_each(|&index| labels[index as usize] = Label::Shown);
        statements
            .handlers
            .iter()
            .for_each(|&(index, handler)| labels[index as usize] = Label::Handler(handler));
    }
    labels
}

impl Rows<'_> {
    fn push(&mut self, kind: RowKind, index: usize, spans: Range<u32>) -> &mut StoredRow {
        let offset = self.code.code.lifted.instructions[index].offset;
        self.rows.push(StoredRow {
            kind,
            folded: false,
            branched_to: false,
            offset,
            spans,
            comment: 0..0,
            line: None,
            target: None,
        });
        let last = self.rows.len() - 1;
        &mut self.rows[last]
    }

    /// In the function's own file.
    fn line(&self, index: usize) -> Option<u32> {
        self.code.source.frames_ending_at(self.code.code.end_of(index)).last()?.line
    }

    fn label(&mut self, index: usize) {
        let (code, label) = (self.code, self.labels[index]);
        let spans = self.markup.line(|out| {
            code.write_label(out, code.code.lifted.instructions[index].offset);
            out.plain(":");
            let (Label::Handler(handler), Some(analysis)) = (label, &code.analysis) else { return };
            let (handler, heap) = (&analysis.regions.handlers[usize::from(handler)], code.program.heap());
            let types = heap
                .elements(handler.types, Kind::Array)
                .take(crate::snapshot::limits::PARAMETERS)
                .filter(|&id| {
                    code.program
                        .class_of_type(id)
                        .is_some_and(|class| code.program.superclass(class).is_some())
                });
            if types.clone().next().is_some() {
                out.plain(" ")
                    .keyword("on")
                    .plain(" ")
                    .list(types, |out, id| code.analyzer.write_type(out, id));
            }
            out.plain(" ")
                .keyword("catch")
                .plain(" (")
                .push(SpanKind::Variable, "exception")
                .plain(", ")
                .push(SpanKind::Variable, "stackTrace")
                .plain(")");
        });
        let row = self.push(RowKind::Label, index, spans);
        (row.folded, row.branched_to) = (label < Label::Shown, label == Label::Branched);
    }

    fn instruction(&mut self, index: usize, folded: bool, with_label: bool) {
        if with_label && self.labels[index] != Label::None {
            self.label(index);
        }
        if self.only == Some(View::Statements) || self.only == Some(View::Both) && folded {
            return;
        }
        let code = self.code;
        let (spans, comment) = (
            self.markup.line(|out| code.write_instruction(out, index)),
            self.markup.line(|out| code.write_comment(out, index)),
        );
        let is_call = matches!(code.code.ops(index).last(), Some(Op::Call { .. } | Op::CallIndirect { .. }));
        let line = is_call.then(|| self.line(index)).flatten();
        let row = self.push(RowKind::Instruction, index, spans);
        (row.folded, row.comment, row.line, row.target) = (folded, comment, line, branch_target(code, index));
    }

    /// Cuts the instructions into groups that each end with those of some statements, or before a label.
    fn with_statements(&mut self, statements: &Statements) {
        let mut lines = statements.write(self.code, &mut self.markup).into_iter();
        let (count, mut rest, mut start) = (self.labels.len(), &statements.list[..], 0);
        while start < count {
            if self.labels[start] >= Label::Shown {
                self.close_try_unless(None, start, matches!(self.labels[start], Label::Handler(_)));
                self.label(start);
            }
            let anchor = rest.first().map_or(count, |statement| statement.at as usize);
            let end = (start + 1..=anchor.min(count - 1)).find(|&index| self.labels[index] >= Label::Shown);
            if let Some(end) = end.or(rest.is_empty().then_some(count)) {
                self.instructions(start..end);
                start = end;
                continue;
            }
            let next_anchor =
                rest.iter().map(|statement| statement.at as usize).find(|&at| at > anchor).unwrap_or(count);
            let end = (anchor + 1..next_anchor)
                .find(|&index| self.labels[index] != Label::None || !self.tidies_up(index))
                .unwrap_or(next_anchor);
            let own = rest
                .split_off(..rest.partition_point(|statement| statement.at as usize <= anchor))
                .unwrap_or(&[]);
            // Bookkeeping before a statement's first instruction is not the statement's.
            let noise = &self.noise;
            let first = (start..=anchor).find(|&index| noise[index].is_none());
            let first = first.unwrap_or_else(|| {
                (start..anchor)
                    .rfind(|&index| noise[index] != noise[anchor])
                    .map_or(start, |before| before + 1)
            });
            self.instructions(start..first);
            own.iter().zip(&mut lines).for_each(|(statement, line)| self.statement(statement, line));
            self.instructions(first..end);
            start = end;
        }
        self.close_try_unless(None, count.saturating_sub(1), true);
    }

    /// Whether an instruction only drops a call's arguments, or saves its result in the frame.
    fn tidies_up(&self, index: usize) -> bool {
        let Some(roles) = self.code.analyzer.isa.map(|isa| isa.roles()) else { return false };
        let ops = self.code.code.ops(index);
        self.noise[index].is_none()
            && match ops.last() {
                Some(&Op::Binary { op: crate::isa::BinaryOp::Add, dst, .. }) => dst == roles.stack,
                Some(&Op::Store { src, address, .. }) => {
                    address.base == roles.frame && src == Operand::Reg(roles.result)
                }
                _ => false,
            }
    }

    /// The labels that statements go to are already written.
    fn instructions(&mut self, range: Range<usize>) {
        for index in range.clone() {
            // A label that stays in view is outside the fold that follows it.
            if self.labels[index] == Label::Branched {
                self.label(index);
            }
            let noise = &self.noise;
            let is_folded = noise[index].is_some();
            if is_folded
                && (index == range.start
                    || noise[index - 1].is_none()
                    || self.labels[index] == Label::Branched)
            {
                let (mut kinds, labels) = (Vec::<Noise>::new(), &self.labels);
                for kind in (index..range.end)
                    .map_while(|at| noise[at].filter(|_| at == index || labels[at] != Label::Branched))
                {
                    kinds.extend((!kinds.contains(&kind)).then_some(kind));
                }
                let spans = self.markup.line(|out| {
                    _ = out.list(kinds, |out, kind| _ = out.push(SpanKind::Internal, kind.name()))
                });
                self.push(RowKind::Fold, index, spans);
            }
            self.instruction(index, is_folded, self.labels[index] == Label::Folded);
        }
    }

    /// With `now`, ends the open `try` unless it has this handler, and starts that one.
    fn close_try_unless(&mut self, handler: Option<usize>, index: usize, now: bool) {
        if !now || handler == self.open_try {
            return;
        }
        if core::mem::replace(&mut self.open_try, handler).is_some() {
            let spans = self.markup.line(|out| _ = out.plain("}"));
            self.push(RowKind::Label, index, spans);
        }
        if let Some(handler) = handler
            .zip(self.code.analysis.as_ref())
            .map(|(handler, analysis)| &analysis.regions.handlers[handler])
        {
            let (code, spans) = (self.code, self.markup.line(|out| _ = out.keyword("try").plain(" {")));
            let comment = self.markup.line(|out| code.write_label(out.plain("caught at "), handler.offset));
            self.push(RowKind::Label, index, spans).comment = comment;
        }
    }

    fn statement(&mut self, statement: &super::statements::Statement, [spans, comment]: [Range<u32>; 2]) {
        let (at, instructions) = (statement.at as usize, &self.code.code.lifted.instructions);
        self.close_try_unless(statement.throws.flatten().map(usize::from), at, statement.throws.is_some());
        let line = self.line(at).filter(|_| statement.target.is_none());
        let row = self.push(RowKind::Statement, at, spans);
        (row.comment, row.line) = (comment, line);
        row.target = statement.target.map(|index| instructions[index as usize].offset);
    }
}
