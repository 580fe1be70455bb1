//! Places to look: who uses each string, and which calls go into well-known libraries.

use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};
use serde::Serialize;

use super::items::Item;
use super::topics::{self, Topic};
use super::{Browser, tree::Tree};
use crate::collections::Order;
use crate::program::{CodeId, FieldValue, Origin, Program, package_of};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;
use crate::{App, Link, UseKind};

/// These keep one step of the background work short enough not to delay a request.
const STRINGS_IN_EACH_STEP: usize = 8192;
const CODE_IN_EACH_STEP: usize = 128;
/// The rest of a topic's leads are only counted.
const MOST_LEADS: usize = 300;

/// How many places use something, and the most interesting code among them.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub origin: Origin,
    pub user: CodeId,
    pub count: u32,
}

impl Usage {
    fn add<K: Eq + core::hash::Hash>(usages: &mut HashMap<K, Usage>, key: K, user: CodeId, tree: &Tree) {
        let origin = tree.origin(user);
        let usage = usages.entry(key).or_insert(Usage { origin, user, count: 0 });
        usage.count += 1;
        if origin < usage.origin {
            (usage.origin, usage.user) = (origin, user);
        }
    }
}

/// What the background work has found so far.
#[derive(Default)]
pub(super) struct Findings {
    pub strings: HashMap<ObjectId, Usage>,
    /// Each string with each package that uses it, by the package's node.
    pub packages_of_strings: HashSet<(ObjectId, u32)>,
    calls: HashMap<(Topic, CodeId), Usage>,
    /// Code that asks a native library for a symbol, and the strings that such code loads.
    looking_up: HashSet<CodeId>,
    symbols: HashSet<ObjectId>,
}

/// The leads on one topic, the app's own first.
#[derive(Serialize)]
pub struct Leads {
    topic: Topic,
    total: usize,
    items: Vec<Item>,
}

impl Findings {
    pub fn call_steps(program: &Program) -> usize {
        program.code_count().div_ceil(CODE_IN_EACH_STEP)
    }

    pub fn string_steps(program: &Program) -> usize {
        program.heap().all(Kind::String).count().div_ceil(STRINGS_IN_EACH_STEP)
    }

    /// Notes the calls that leave a package, other than Flutter or the SDK, for a well-known library.
    pub fn find_calls(&mut self, app: &App, tree: &Tree, step: usize) {
        let program = app.program();
        let code = program.all_code().skip(step * CODE_IN_EACH_STEP).take(CODE_IN_EACH_STEP);
        for caller in code.filter(|&id| tree.origin(id) <= Origin::Package) {
            let own_url = program.library_of_code(caller);
            for call in app.calls_from(program.range(caller).address) {
                let Link::Function(address) = call.target else { continue };
                let Some(callee) = program.code_at(address) else { continue };
                let Some(url) = program.library_of_code(callee) else { continue };
                let name = &program.code_name(callee).name;
                if url == "dart:ffi" && (name.contains("DynamicLibrary") || name.contains("ffi_resolver")) {
                    self.looking_up.insert(caller);
                }
                if own_url.as_deref().and_then(package_of) != package_of(&url)
                    && let Some(topic) = topics::of_callee(&url, name)
                {
                    Usage::add(&mut self.calls, (topic, callee), caller, tree);
                }
            }
        }
    }

    /// Needs every call to have been noted.
    pub fn find_strings(&mut self, app: &App, tree: &Tree, step: usize) {
        let strings = app.program().heap().all(Kind::String);
        let strings: Vec<_> = strings.skip(step * STRINGS_IN_EACH_STEP).take(STRINGS_IN_EACH_STEP).collect();
        for found in app.analyzer.uses_of_objects(&strings) {
            Usage::add(&mut self.strings, found.object, found.code, tree);
            self.packages_of_strings.insert((found.object, tree.package(found.code)));
            if found.kind == UseKind::Load && self.looking_up.contains(&found.code) {
                self.symbols.insert(found.object);
            }
        }
    }
}

/// The names held by constant platform channels and by `@Native` annotations.
fn declared_names(program: &Program) -> HashMap<ObjectId, Topic> {
    let topic = |class| match &*program.class_name(class) {
        "MethodChannel" | "OptionalMethodChannel" | "EventChannel" | "BasicMessageChannel" => {
            Some((class, Topic::Channels))
        }
        "Native" | "FfiNative" => Some((class, Topic::Ffi)),
        _ => None,
    };
    let classes: HashMap<_, _> = program.classes().filter_map(topic).collect();
    let name = |id| {
        let class = program.class_of_object(id)?;
        let topic = *classes.get(&class)?;
        program.field_offsets(class).map_while(|offset| program.field_value(id, offset)).find_map(|value| {
            match value {
                FieldValue::Object(name) if program.text(name).is_some() => Some((name, topic)),
                _ => None,
            }
        })
    };
    program.heap().all(Kind::Instance).filter_map(name).collect()
}

impl Browser {
    /// The leads by topic. They are complete once the background work is.
    pub fn leads(&self) -> Vec<Leads> {
        let (program, findings) = (self.app.program(), &self.findings);
        let declared = declared_names(program);
        let strings = findings.strings.iter().filter_map(|(&id, &usage)| {
            let text = program.text(id)?;
            let text =
                text.as_ascii().map_or_else(|| text.to_string_lossy().into(), alloc::borrow::Cow::from);
            let symbol =
                (findings.symbols.contains(&id) && topics::is_c_identifier(&text)).then_some(Topic::Ffi);
            let topic = declared.get(&id).copied().or_else(|| topics::of_string(&text)).or(symbol)?;
            // Whole URLs come before bare hosts, and those before sentences.
            let rank = 2 * u32::from(text.contains(' ')) + u32::from(!text.contains("://"));
            Some((topic, usage, rank, Link::Object(id.0)))
        });
        let calls = findings.calls.iter().map(|(&(topic, callee), &usage)| {
            (topic, usage, u32::MAX - usage.count, Link::Function(program.range(callee).address))
        });
        let mut all: Vec<_> = strings.chain(calls).collect();
        all.order_by_cached_key(|&(topic, usage, rank, link)| {
            (topic, usage.origin, rank, alloc::format!("{}", self.item(link).spans))
        });
        let leads = |group: &[(Topic, Usage, u32, Link)]| Leads {
            topic: group[0].0,
            total: group.len(),
            items: group
                .iter()
                .take(MOST_LEADS)
                .map(|&(_, usage, _, link)| {
                    self.used(self.excerpt(self.item(link), topics::url_start), usage)
                })
                .collect(),
        };
        all.chunk_by(|a, b| a.0 == b.0).map(leads).collect()
    }
}
