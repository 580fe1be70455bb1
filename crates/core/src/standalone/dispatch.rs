//! Virtual calls. Most go through a function that chooses by the receiver's class id, as the dispatch table does.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::calls::Arguments;
use super::sdk::is_outside;
use super::syntax::{assign, call, get, name, operation, spelt};
use super::{Takeout, names};
use crate::infer::Member;
use crate::ir::{Element, Op};
use crate::program::{ClassId, CodeId, Program, operator_arity};
use crate::references::index::{Site, Target};
use crate::snapshot::format::FunctionKind;
use crate::source::print::identifier;
use crate::source::{Expr, Spelling};

/// The members that are called by their names, which the host and the file's classes then both have. None has an
/// optional parameter, or a result that compiled code looks inside.
const GETTERS: &str =
    "current first hashCode isEmpty isEven isFinite isInfinite isNaN isNegative isNotEmpty isOdd last length";
const METHODS: [(usize, &str); 2] = [
    (1, "abs ceil clear floor moveNext round toDouble toInt toString truncate"),
    (2, "add codeUnitAt compareTo contains containsKey elementAt remove"),
];
pub const BINARY: [&str; 17] =
    ["==", "+", "-", "*", "/", "~/", "%", "<", "<=", ">", ">=", "&", "|", "^", "<<", ">>", ">>>"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Getter,
    Setter,
    Operator,
    Method,
}

struct Dispatcher<'a> {
    name: String,
    offset: i32,
    members: Vec<Member<'a>>,
    parameters: Vec<String>,
    labels: Vec<String>,
    /// The classes that have been looked at.
    seen: BTreeSet<ClassId>,
    /// Each call, with the classes that it is for.
    cases: BTreeMap<String, Vec<ClassId>>,
}

pub struct Dispatch<'a> {
    dispatchers: Vec<Dispatcher<'a>>,
    /// Every member of the table with its offset, by its bare name.
    by_name: HashMap<String, Vec<(i32, Member<'a>)>>,
    /// The slots of the table whose members are certain.
    known_slots: HashSet<i64>,
    /// The members that some call names, with the VM's prefix if the call is dynamic.
    pub called: BTreeSet<String>,
}

/// How a member is called by name, and its number of arguments with the receiver. None for most.
pub fn plain_form(member: &str) -> Option<(Form, usize)> {
    let is_in = |list: &str| list.split(' ').any(|listed| listed == member);
    let method = METHODS.iter().find(|(_, list)| is_in(list)).map(|&(count, _)| (Form::Method, count));
    let operator = operator_arity(member).map(|count| (Form::Operator, count));
    let accessor = if member == "length=" {
        Some((Form::Setter, 2))
    } else {
        is_in(GETTERS).then_some((Form::Getter, 1))
    };
    method.or(operator).or(accessor)
}

/// The form that a name with the VM's prefix says.
pub fn form_of(member: &str) -> Form {
    match member.trim_start_matches("dyn:") {
        name if operator_arity(name).is_some() => Form::Operator,
        name if name.starts_with("get:") => Form::Getter,
        name if name.starts_with("set:") || name.ends_with('=') => Form::Setter,
        _ => Form::Method,
    }
}

/// A call of a member by its bare name. None if the arguments do not suit its form.
pub fn call_by_name(member: &str, form: Form, arguments: Arguments) -> Option<Expr> {
    let Arguments { mut values, labels } = arguments;
    let word = identifier(member.trim_end_matches('='));
    Some(match (form, member, values.len()) {
        (Form::Getter, _, 1) => get(values.pop()?, &word),
        (Form::Setter, _, 2) => assign(get(values.remove(0), &word), values.pop()?),
        (Form::Method, _, 1..) => spelt(Spelling::Invoke(format!(".{word}"), labels), values),
        (Form::Operator, "[]", 2) => operation(Op::Index(Element::Object), values),
        (Form::Operator, "[]=", 3) => operation(Op::SetIndex(Element::Object), values),
        (Form::Operator, "unary-", 1) => operation(Op::Unary(crate::ir::Unary::Neg), values),
        (Form::Operator, "~", 1) => operation(Op::Unary(crate::ir::Unary::Complement), values),
        (Form::Operator, _, 2) => spelt(Spelling::Infix(BINARY.iter().find(|&&it| it == member)?), values),
        _ => return None,
    })
}

impl<'a> Dispatch<'a> {
    pub fn new(program: &'a Program) -> Dispatch<'a> {
        let named = program.renames().selectors.iter();
        let named = named.flat_map(|(&offset, all)| all.iter().map(move |one| (offset, Member::Named(one))));
        let placed = program.selectors().all().map(|(offset, selector)| (offset, Member::Placed(selector)));
        let mut by_name: HashMap<String, Vec<_>> = HashMap::new();
        let mut known_slots = HashSet::new();
        for (offset, member) in named.chain(placed) {
            if !matches!(member, Member::Placed(selector) if !selector.certain) {
                known_slots
                    .extend(member.classes().iter().map(|class| i64::from(offset) + i64::from(class.0)));
            }
            by_name
                .entry(names::bare(&member.name(program)).into_owned())
                .or_default()
                .push((offset, member));
        }
        Dispatch { dispatchers: Vec::new(), known_slots, by_name, called: BTreeSet::new() }
    }
}

impl<'a> Takeout<'a> {
    fn table_entry(&self, offset: i32, class: ClassId) -> Option<CodeId> {
        self.program.dispatch_entry(usize::try_from(i64::from(offset) + i64::from(class.0)).ok()?)
    }

    /// Whether some code only makes a closure of a method. In symbols it has that method's name.
    fn tears_off(&self, id: CodeId) -> bool {
        let (program, summary) = (self.program, self.analyzer.summary(id));
        let is_tear_off = |site: &Site| match site.target {
            Target::Pool(offset) => {
                program.function_kind(program.pool_object(offset).unwrap_or_default())
                    == FunctionKind::TearOff
            }
            _ => false,
        };
        summary.calls.is_empty()
            && summary.stores.is_empty()
            && self.analyzer.sites_in(id).iter().any(is_tear_off)
    }

    /// The code that a class runs for a member with this bare name.
    pub(super) fn implementation(&self, class: ClassId, member: &str) -> Option<CodeId> {
        let program = self.program;
        let declared_in = |above: ClassId| {
            let is_member = |&function: &_| {
                program.class_of_function(function) == Some(above)
                    && program.has_receiver(function)
                    && names::bare(&program.member_name(function)) == member
            };
            let mut members = program.members_of(above).iter().copied();
            members.find(|&code| program.functions_of(code).iter().any(is_member))
        };
        let all = self.dispatch.by_name.get(member).into_iter().flatten();
        let own = all.filter(|(_, member)| member.classes().binary_search(&class).is_ok());
        let tears_off = |offset| self.table_entry(offset, class).is_some_and(|code| self.tears_off(code));
        let offset = own.min_by_key(|&&(offset, member)| {
            (tears_off(offset), matches!(member, Member::Placed(it) if !it.certain), offset)
        });
        offset
            .and_then(|&(offset, _)| self.table_entry(offset, class))
            .or_else(|| program.ancestry(class).find_map(declared_in))
    }

    pub(super) fn virtual_call(&mut self, offset: i32, members: &[Member<'a>], arguments: Arguments) -> Expr {
        let program = self.program;
        let candidates: BTreeSet<_> =
            members.iter().map(|member| names::bare(&member.name(program)).into_owned()).collect();
        if let (1, Some(member)) = (candidates.len(), candidates.first())
            && let Some((form, count)) = plain_form(member)
            && count == arguments.values.len()
            && arguments.labels.is_empty()
            && members.iter().all(|&one| !self.analyzer.is_inferred_member(one, members.len(), offset))
        {
            self.dispatch.called.insert(member.clone());
            return call_by_name(member, form, arguments).unwrap_or_else(|| self.gap("an operator"));
        }
        let wish = match candidates.first() {
            Some(only) if candidates.len() == 1 => format!("${}", names::public(only)),
            _ => format!("$selector_{:#x}", offset.unsigned_abs()),
        };
        let Arguments { values, labels } = arguments;
        let key = format!("{offset} {candidates:?} {} {labels:?}", values.len());
        if !self.helpers.contains_key(&key) {
            let mut members = self.analyzer.members_at(offset);
            members.retain(|member| {
                candidates.is_empty() || candidates.contains(&*names::bare(&member.name(program)))
            });
            let parameters = (0..values.len().max(1))
                .map(|at| if at == 0 { "o".into() } else { format!("arg{}", at - 1) });
            let (name, seen, cases) = (self.names.fresh(&wish), BTreeSet::new(), BTreeMap::new());
            self.helpers.insert(key.clone(), name.clone());
            let parameters = parameters.collect();
            self.dispatch.dispatchers.push(Dispatcher {
                name,
                offset,
                members,
                parameters,
                labels,
                seen,
                cases,
            });
        }
        call(&self.helpers[&key], if values.is_empty() { vec![name("$unknown")] } else { values })
    }

    /// Gives each dispatcher a case for each class that is new to it. True if there was any.
    pub(super) fn extend_dispatchers(&mut self) -> bool {
        let hosts = self.hosts.iter().map(|host| (host.class, Some(host.family)));
        let classes: Vec<_> = hosts.chain(self.classes.keys().map(|&class| (class, None))).collect();
        let mut grew = false;
        for index in 0..self.dispatch.dispatchers.len() {
            if self.dispatch.dispatchers[index].seen.len() == classes.len() {
                continue;
            }
            for &(class, family) in &classes {
                if self.dispatch.dispatchers[index].seen.insert(class) {
                    grew |= self.add_case(index, class, family).is_some();
                }
            }
        }
        grew
    }

    fn add_case(&mut self, index: usize, class: ClassId, family: Option<&str>) -> Option<()> {
        let dispatcher = &self.dispatch.dispatchers[index];
        let member = dispatcher.members.iter().find(|member| member.classes().binary_search(&class).is_ok());
        // If the slot is surely another member's, no call has this class for a receiver.
        let slot = i64::from(dispatcher.offset) + i64::from(class.0);
        (member.is_some() || !self.dispatch.known_slots.contains(&slot)).then_some(())?;
        let member = member.map(|member| names::bare(&member.name(self.program)).into_owned());
        let (code, arguments) = (self.table_entry(dispatcher.offset, class)?, dispatcher.arguments());
        // No class of the app runs a method of Flutter's unless it extends a class that is Flutter's too.
        let is_heir = |above| {
            self.program.library_of(above).is_some_and(|it| is_outside(&self.program.library_url(it)))
        };
        if member.is_none()
            && self.outside_library(code).is_some()
            && !self.program.ancestry(class).any(is_heir)
        {
            return None;
        }
        self.place = dispatcher.name.clone();
        let plain = member.as_deref().filter(|_| family.is_some()).and_then(|member| {
            let (form, count) = plain_form(member)?;
            (count == arguments.values.len()).then(|| call_by_name(member, form, arguments.clone()))?
        });
        let known_as = family
            .zip(member.as_deref())
            .filter(|&(family, member)| !self.sdk.entries(family, member).is_empty());
        let call = plain.unwrap_or_else(|| self.call_of(code, arguments, known_as));
        let text = self.spell(&call);
        self.dispatch.dispatchers[index].cases.entry(text).or_default().push(class);
        Some(())
    }

    pub(super) fn declare_dispatchers(&mut self) {
        for dispatcher in core::mem::take(&mut self.dispatch.dispatchers) {
            let mut text = format!(
                "dynamic {}({}) => switch ($classId(o)) {{\n",
                dispatcher.name,
                dispatcher.parameters.join(", ")
            );
            for (call, classes) in &dispatcher.cases {
                let ids: Vec<_> = classes.iter().map(|class| format!("{}", class.0)).collect();
                text += &format!("  {} => {call},\n", ids.join(" || "));
            }
            // An object that the caller made has its members by their names.
            let own = match &dispatcher.members[..] {
                [member] => Some(member.name(self.program)),
                _ => None,
            };
            let by_name = own.and_then(|own| {
                let form = plain_form(&own).map_or(form_of(&own), |plain| plain.0);
                call_by_name(&names::bare(&own), form, dispatcher.arguments())
            });
            let otherwise = by_name.unwrap_or_else(|| call("$foreign", vec![name("o")]));
            self.text.helpers.push(format!("{text}  _ => {},\n}};\n", self.spell(&otherwise)));
        }
    }
}

impl Dispatcher<'_> {
    fn arguments(&self) -> Arguments {
        Arguments { values: self.parameters.iter().map(name).collect(), labels: self.labels.clone() }
    }
}
