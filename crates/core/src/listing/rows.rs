//! Lays a function out as rows.

use alloc::vec::Vec;

use super::annotate::Annotated;
use super::{Listing, Markup, RowKind, SpanKind, StoredRow};
use crate::analysis::Analyzer;
use crate::isa::Op;
use crate::program::CodeId;

impl Analyzer {
    pub(crate) fn listing(&self, id: CodeId) -> Listing {
        let code = Annotated::new(self, id);
        let count = code.lifted.instructions.len();
        let mut markup = Markup::with_capacity(40 * count, 8 * count);
        let signature = markup.line(|out| self.write_code(out, id));
        let target =
            |op: &Op| if let Op::Branch { target, .. } = *op { code.offset_of(target) } else { None };
        let mut labels: Vec<_> = code.lifted.ops.iter().filter_map(target).collect();
        labels.sort_unstable();
        let mut rows = Vec::new();
        for (index, instruction) in code.lifted.instructions.iter().enumerate() {
            let (offset, address) = (instruction.offset, code.address_of(index));
            if labels.binary_search(&offset).is_ok() {
                let spans = markup.line(|out| code.write_label(out, address));
                rows.push(StoredRow {
                    kind: RowKind::Label,
                    folded: false,
                    offset,
                    spans,
                    comment: 0..0,
                    line: None,
                    target: None,
                });
            }
            let spans = markup.line(|out| code.write_instruction(out, index));
            let comment = markup.line(|out| {
                code.write_comment(out, index);
                if let Some(text) = self.program.renames().comments.get(&address) {
                    out.plain(if out.is_started() { " " } else { "" }).push(SpanKind::Comment, text);
                }
            });
            let line = code.source.frames_ending_at(code.end_of(index)).last().and_then(|frame| frame.line);
            let target = code.lifted.ops_of(instruction).iter().find_map(target);
            rows.push(StoredRow {
                kind: RowKind::Instruction,
                folded: false,
                offset,
                spans,
                comment,
                line,
                target,
            });
        }
        let limitation = self.isa.is_none().then_some("Code for this architecture is not decoded.");
        Listing { address: code.address, markup, signature, rows, blocks: Vec::new(), limitation }
    }
}
