//! Every reference that the program's instructions make, in parts that can be built apart.

use alloc::boxed::Box;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use crate::analysis::Analyzer;
use crate::collections::{Grouped, Order};
use crate::isa::Lifted;
use crate::program::{CodeId, FieldValue, Program, StaticId};
use crate::scan::Fact;
use crate::snapshot::ObjectId;
use crate::snapshot::slots::{Kind, call_site, closure, growable_array, map, set, r#type};

/// Small enough that building a part does not delay the page's next request noticeably.
const CODE_IN_EACH_PART: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Pool(u32),
    Code(CodeId),
    Dispatch(i32),
    Static { index: u32, shared: bool, store: bool },
}

#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub target: Target,
    pub code: CodeId,
    /// Of the instruction, from the start of its code.
    pub offset: u32,
}

/// Each callee with a caller, in order.
type Calls = Box<[(CodeId, CodeId)]>;

pub struct Index {
    parts: Vec<OnceBox<Box<[Site]>>>,
    /// For each part, its direct calls.
    calls: Vec<OnceBox<Calls>>,
    /// For each object, the constants that refer to it directly.
    containers: OnceBox<Grouped<ObjectId>>,
}

impl Index {
    pub fn new(program: &Program) -> Index {
        let parts = 0..program.code_count().div_ceil(CODE_IN_EACH_PART);
        let calls = parts.clone().map(|_| OnceBox::new()).collect();
        Index { parts: parts.map(|_| OnceBox::new()).collect(), calls, containers: OnceBox::new() }
    }
}

impl Analyzer {
    pub fn index_parts(&self) -> usize {
        self.index.parts.len()
    }

    /// Builds the part if it is not built yet.
    pub fn index_part(&self, part: usize) -> &[Site] {
        self.index.parts[part].get_or_init(|| {
            let (mut sites, mut lifted) = (Vec::new(), Lifted::default());
            let first = part * CODE_IN_EACH_PART;
            for code in
                (first..self.program.code_count().min(first + CODE_IN_EACH_PART)).map(|id| CodeId(id as u32))
            {
                self.lift(code, &mut lifted);
                self.scan(code, &lifted, |index, fact| {
                    let offset = lifted.instructions[index].offset;
                    sites.extend(self.target_of(fact).map(|target| Site { target, code, offset }));
                });
            }
            Box::new(sites.into_boxed_slice())
        })
    }

    fn target_of(&self, fact: Fact) -> Option<Target> {
        Some(match fact {
            Fact::Pool { offset, .. } => Target::Pool(offset),
            Fact::Call(address) => Target::Code(self.program.code_at(address)?),
            Fact::Dispatch(offset) => Target::Dispatch(offset),
            Fact::Static { id: StaticId { index, shared }, store } => Target::Static { index, shared, store },
            _ => return None,
        })
    }

    /// The callers of `id` in one part, in order.
    fn callers_in(&self, part: usize, id: CodeId) -> impl DoubleEndedIterator<Item = CodeId> {
        let calls = self.index.calls[part].get_or_init(|| {
            let call = |site: &Site| {
                if let Target::Code(callee) = site.target { Some((callee, site.code)) } else { None }
            };
            let mut calls: Vec<_> = self.index_part(part).iter().filter_map(call).collect();
            // The callers are in order already.
            calls.order_by_number(|(callee, _)| callee.0);
            calls.dedup();
            Box::new(calls.into_boxed_slice())
        });
        let own =
            &calls[calls.partition_point(|call| call.0 < id)..calls.partition_point(|call| call.0 <= id)];
        own.iter().map(|call| call.1)
    }

    /// Code that calls `id` directly. The compiler lays a function out soon after its first caller.
    pub(crate) fn nearby_caller(&self, id: CodeId) -> Option<CodeId> {
        let part = id.index() / CODE_IN_EACH_PART;
        let before = self.callers_in(part, id).rfind(|&caller| caller <= id);
        before.or_else(|| self.callers_in(part.checked_sub(1)?, id).next_back())
    }

    /// Its callers in the parts of the index around it, the nearest part first.
    pub(crate) fn callers_around(&self, id: CodeId) -> impl Iterator<Item = CodeId> {
        let own = id.index() / CODE_IN_EACH_PART;
        let parts =
            [0, -1, 1, -2, 2, -3, 3, -4, 4].into_iter().filter_map(move |away| own.checked_add_signed(away));
        parts.filter(|&part| part < self.index_parts()).flat_map(move |part| self.callers_in(part, id))
    }

    /// The references that one piece of code makes.
    pub(crate) fn sites_in(&self, id: CodeId) -> &[Site] {
        let part = self.index_part(id.index() / CODE_IN_EACH_PART);
        &part[part.partition_point(|site| site.code < id)..part.partition_point(|site| site.code <= id)]
    }

    /// Builds whatever is missing of the index.
    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        (0..self.index_parts()).flat_map(|part| self.index_part(part))
    }

    /// The constants and types that refer to `object` directly.
    pub fn containers(&self, object: ObjectId) -> &[ObjectId] {
        let build = || {
            let mut edges = Vec::new();
            for container in (0..self.program.heap().end()).map(ObjectId) {
                self.for_each_part(container, |part| {
                    edges.extend(part.non_null().map(|part| (part.0 as usize, container)))
                });
            }
            Box::new(Grouped::new(self.program.heap().end() as usize, edges.iter().copied()))
        };
        self.index.containers.get_or_init(build).get(object.0 as usize)
    }

    /// Visits the objects that a constant or a type is directly made of.
    pub fn for_each_part(&self, id: ObjectId, mut visit: impl FnMut(ObjectId)) {
        let (program, heap) = (&self.program, self.program.heap());
        match heap.kind(id) {
            kind @ (Kind::Array | Kind::Record | Kind::TypeArguments) => {
                heap.elements(id, kind).for_each(visit)
            }
            Kind::Map => visit(heap.get(id, map::DATA)),
            Kind::Set => visit(heap.get(id, set::DATA)),
            Kind::GrowableArray => visit(heap.get(id, growable_array::DATA)),
            Kind::Closure => visit(heap.get(id, closure::FUNCTION)),
            Kind::CallSite => visit(heap.get(id, call_site::NAME)),
            Kind::Type => visit(heap.get(id, r#type::ARGUMENTS)),
            Kind::Instance => {
                let offsets =
                    program.class_of_object(id).into_iter().flat_map(|class| program.field_offsets(class));
                for value in offsets.map_while(|offset| program.field_value(id, offset)) {
                    if let FieldValue::Object(field) = value {
                        visit(field);
                    }
                }
            }
            _ => {}
        }
    }
}
