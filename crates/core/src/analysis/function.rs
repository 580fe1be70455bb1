//! One function, from its instructions through every pass.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Analyzer;
use crate::infer::{Member, Parameters};
use crate::ir::{Function, Op};
use crate::lift::{self, Graph, Lifted};
use crate::passes::{self, Context, Observer};
use crate::program::{CodeId, CodeRole, SourceMap, TryRegions};
use crate::scan::Scanned;

/// Everything that is worked out about one function.
pub struct Analysis<'a> {
    pub id: CodeId,
    pub function: Function,
    pub parameters: Parameters,
    /// For each of the function's calls, the members that it can be if it is virtual.
    pub members: Vec<Vec<Member<'a>>>,
    pub graph: Graph,
    pub regions: TryRegions,
    /// For each block of the graph, whether it holds only bookkeeping that rarely runs.
    pub is_slow: Vec<bool>,
    /// For each call, in order of their instructions: the instruction's index and the call's.
    call_sites: Vec<(u32, u32)>,
}

impl Analyzer {
    /// The function after the passes that need nothing but its own code.
    pub(crate) fn own_code(&self, code: &Scanned, observe: Observer) -> Option<Lifted> {
        let is_dart = self.program.snapshot.is_formatted() && self.program.role(code.id) == CodeRole::Dart;
        let mut lifted = is_dart.then(|| lift::lift(self, code))??;
        passes::run_on_own_code(&mut lifted.function, observe);
        Some(lifted)
    }

    /// None for a stub, and for a function that is beyond the limits of the analysis.
    pub fn analyse<'a>(&'a self, code: &Scanned, source: &SourceMap<'a>) -> Option<Analysis<'a>> {
        self.analyse_observed(code, source, &mut |_, _| {})
    }

    /// The same, showing the function to `observe` between the passes.
    pub fn analyse_observed<'a>(
        &'a self,
        code: &Scanned,
        source: &SourceMap<'a>,
        observe: Observer,
    ) -> Option<Analysis<'a>> {
        let (id, lifted) = (code.id, self.own_code(code, observe)?);
        self.summaries[id.index()].get_or_init(|| Box::new(self.summarize(id, &lifted)));
        let Lifted { mut function, graph, regions, is_slow, .. } = lifted;
        let calls = function
            .nodes
            .iter()
            .filter_map(|node| if let Op::Call(index) = node.op { Some((node.at, index)) } else { None });
        let mut call_sites: Vec<_> = calls.collect();
        crate::collections::Order::order(&mut call_sites[..]);
        let parameters = self.parameters(id);
        let mut context = Context {
            analyzer: self,
            code,
            source,
            parameters: &parameters,
            result: self.result_held(id),
            members: Vec::new(),
        };
        passes::run_with_program(&mut function, &mut context, observe);
        let members = context.members;
        Some(Analysis { id, function, parameters, members, graph, regions, is_slow, call_sites })
    }
}

impl<'a> Analysis<'a> {
    /// The members that the virtual call at an instruction can be.
    pub fn members_at(&self, index: usize) -> Option<&[Member<'a>]> {
        let at = self.call_sites.binary_search_by_key(&(index as u32), |&(at, _)| at).ok()?;
        self.members.get(self.call_sites[at].1 as usize).map(Vec::as_slice)
    }
}
