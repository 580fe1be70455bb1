//! The classes of code whose function objects the compiler dropped, where the rest of the snapshot proves them.

use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use crate::analysis::Analyzer;
use crate::collections::Order;
use crate::matching::table::{allowed_work, entry, slots_by_code};
use crate::program::{ClassId, CodeId, CodeRole};
use crate::references::index::{Site, Target};
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::Kind;

/// Code in fewer slots than this fits too many rows to place one.
const SLOTS_THAT_PLACE_A_ROW: usize = 8;

/// What shows code's class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Proof {
    /// A tear-off, which keeps its class, does nothing but call it.
    TearOff,
    /// It alone makes a closure, which keeps its class.
    Closure,
    /// In a row of the dispatch table, it takes over from inherited code at the class, and is nowhere else.
    Dispatch,
}

impl Analyzer {
    /// The offsets into the dispatch table that calls use, in order.
    pub fn dispatch_offsets(&self) -> Vec<i32> {
        let offsets = self
            .sites()
            .filter_map(|site| if let Target::Dispatch(at) = site.target { Some(at) } else { None });
        let mut offsets: Vec<_> = offsets.collect();
        offsets.order();
        offsets.dedup();
        offsets
    }

    /// Leaves out code whose proofs disagree.
    pub fn proven_owners(&self) -> Vec<(CodeId, ClassId, Proof)> {
        let program = &self.program;
        let mut found = self.owners_by_references();
        found.extend(self.owners_by_dispatch());
        found.retain(|&(code, ..)| {
            program.role(code) == CodeRole::Dart && program.functions_of(code).is_empty()
        });
        found.order();
        let agreed = found
            .chunk_by(|one, other| one.0 == other.0)
            .filter(|all| all.iter().all(|one| one.1 == all[0].1));
        agreed.map(|all| all[0]).filter(|&(_, class, _)| !program.is_top_level(class)).collect()
    }

    fn owners_by_references(&self) -> Vec<(CodeId, ClassId, Proof)> {
        let program = &self.program;
        // The class of code that is one function of this kind.
        let class_of = |code, kind| match *program.functions_of(code) {
            [only] if program.function_kind(only) == kind => program.class_of_function(only),
            _ => None,
        };
        let sites: Vec<_> = self.sites().collect();
        let (mut found, mut makers) = (Vec::new(), HashMap::new());
        for sites in sites.chunk_by(|one, other| one.code == other.code) {
            let code = sites[0].code;
            let is_stub = |site: &&&Site| matches!(site.target, Target::Code(id) if matches!(program.role(id), CodeRole::Stub(_)));
            let mut deeds = sites.iter().filter(|site| !is_stub(site)).map(|site| site.target);
            if let (Some(class), Some(Target::Code(callee)), None) =
                (class_of(code, FunctionKind::TearOff), deeds.next(), deeds.next())
            {
                found.push((callee, class, Proof::TearOff));
            }
            for site in sites {
                if let Target::Pool(offset) = site.target
                    && let Some(function) =
                        program.pool_object(offset).filter(|&id| program.heap().kind(id) == Kind::Function)
                    && let Some(closure) = program.code_of(function)
                {
                    makers
                        .entry(closure)
                        .and_modify(|only: &mut Option<_>| *only = only.filter(|&only| only == code))
                        .or_insert(Some(code));
                }
            }
        }
        let made = |(closure, maker): (CodeId, Option<CodeId>)| {
            Some((maker?, class_of(closure, FunctionKind::Closure)?, Proof::Closure))
        };
        found.extend(makers.into_iter().filter_map(made));
        found
    }

    /// The table does not say where its rows are. But code that many classes inherit fits at only one offset,
    /// and whatever else the heirs of those classes have there overrides it.
    fn owners_by_dispatch(&self) -> Vec<(CodeId, ClassId, Proof)> {
        let (program, offsets) = (&self.program, self.dispatch_offsets());
        let slots = slots_by_code(program);
        let mut work = allowed_work(program);
        let mut spend = |steps: usize| {
            work = work.saturating_sub(steps);
            work > 0
        };
        let classes_of = |code: CodeId, offset: i32| {
            slots.get(code.index()).iter().map(move |slot| ClassId(slot.wrapping_sub(offset as u32)))
        };
        let mut found = Vec::new();
        for inherited in
            program.all_code().filter(|code| slots.get(code.index()).len() >= SLOTS_THAT_PLACE_A_ROW)
        {
            let mut fits = |&&offset: &&i32| {
                spend(1) && classes_of(inherited, offset).all(|class| spend(1) && program.is_concrete(class))
            };
            let [&offset] = offsets.iter().filter(&mut fits).collect::<Vec<_>>()[..] else { continue };
            // No class on the way down to one that inherits it can override it.
            let passing: HashSet<_> =
                classes_of(inherited, offset).flat_map(|class| program.ancestry(class)).collect();
            let mut classes = classes_of(inherited, offset);
            let top = classes.next().and_then(|first| {
                classes.try_fold(first, |top, class| program.common_superclass(top, class))
            });
            let mut heirs = program.heirs(top.into_iter());
            if !spend(heirs.len() + passing.len()) {
                break;
            }
            heirs.retain(|&class| program.is_concrete(class));
            // Unrelated members can compile to the same code, and then it places no row.
            if heirs.iter().any(|&class| entry(program, offset, class).is_none()) {
                continue;
            }
            for class in heirs {
                let Some((code, parent)) = entry(program, offset, class).zip(program.superclass(class))
                else {
                    continue;
                };
                let mut is_below = |other| spend(1) && program.ancestry(other).any(|above| above == class);
                if code != inherited
                    && (passing.contains(&parent) || program.is_concrete(parent))
                    && classes_of(code, offset).all(&mut is_below)
                {
                    found.push((code, class, Proof::Dispatch));
                }
            }
        }
        found
    }
}
