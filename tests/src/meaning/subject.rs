//! A function's final IR, with what earlier passes knew about where its inputs are.

use std::collections::HashMap;

use dartscope_core::internals::analysis::{Analysis, Analyzer};
use dartscope_core::internals::infer::Representations;
use dartscope_core::internals::ir::{Access, Exit, Function, Op, Representation, Value};
use dartscope_core::internals::program::CodeId;
use dartscope_core::internals::scan::Scanned;

/// A function to check.
pub struct Subject<'a> {
    /// Its IR is what is checked.
    pub analysis: Analysis<'a>,
    pub(super) result: Representation,
    /// How the machine holds each input. The final IR has only Dart's values, and no longer says.
    held: HashMap<Value, Representation>,
    /// The loads and stores that fields and elements were made from, each with its base.
    pub(super) accesses: HashMap<Value, (Access, Value)>,
    /// In a closure, the offsets that lead from the closure to its context, and to `this`.
    pub(super) paths: HashMap<Op, Vec<i32>>,
}

impl<'a> Subject<'a> {
    /// None for a stub, and for a function that is beyond the limits of the analysis.
    pub fn new(analyzer: &'a Analyzer, id: CodeId) -> Option<Subject<'a>> {
        let (mut loads, mut machine_level) = (Vec::new(), None);
        let mut observe = |pass: &str, f: &Function| match pass {
            "parameters" => {
                loads = f.live.iter().filter_map(|&load| Some((load, path_to(f, load)?))).collect()
            }
            "pairs" => machine_level = Some(f.clone()),
            _ => {}
        };
        let source = analyzer.program.source_map(id);
        let analysis = analyzer.analyse_observed(&Scanned::new(analyzer, id), &source, &mut observe)?;
        let (f, last) = (machine_level.expect("the pass `pairs` runs"), &analysis.function);
        let (mut held, result) = (Representations::new(&f), analyzer.result_held(id));
        for &block in f.order.iter().filter(|&&block| f[block].exit == Exit::Return) {
            held.note(&f, f[block].operand, result);
        }
        let access = |&value: &Value| {
            let (access, held) = match f.op(value) {
                Op::Load(access) => (access, held.of(&f, value)),
                Op::Store(access) => (access, held.of_place(&f, value, access)),
                _ => return None,
            };
            Some((value, (Access { held, ..access }, last.resolve(f.arg(value, 0)))))
        };
        Some(Subject {
            result,
            held: f.live.iter().map(|&value| (value, held.of(&f, value))).collect(),
            accesses: f.live.iter().filter_map(access).collect(),
            paths: loads.into_iter().map(|(load, path)| (last.op(last.resolve(load)), path)).collect(),
            analysis,
        })
    }

    pub(super) fn held(&self, value: Value) -> Representation {
        self.held.get(&value).copied().unwrap_or_default()
    }
}

/// The offsets of the loads that lead from the first parameter to a value.
fn path_to(f: &Function, value: Value) -> Option<Vec<i32>> {
    match f.op(value) {
        Op::Parameter(0) => Some(Vec::new()),
        Op::Load(access) => Some([path_to(f, f.arg(value, 0))?, vec![access.offset]].concat()),
        _ => None,
    }
}
