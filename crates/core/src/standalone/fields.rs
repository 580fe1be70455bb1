//! Fields, which go by their offsets. Where an object's class is not known it may be one of the host's, so the
//! access goes through a function that knows what the VM would have had there.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::Takeout;
use super::syntax::{assign, call, get, spelt};
use crate::ir::{Access, Representation, TAG};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;
use crate::source::print::label;
use crate::source::{Expr, Spelling};

#[derive(Default)]
pub struct Fields {
    /// The accessors, by offset, kind of element, and whether they write.
    accessors: BTreeMap<(i32, &'static str, bool), String>,
    /// For each shape of record, its number of positional fields and the names of the others.
    records: BTreeSet<(usize, Vec<String>)>,
}

pub fn field_name(offset: i32) -> String {
    format!("field_{offset:#x}")
}

/// The member of `$Element` for a load or a store.
pub fn element_of(access: Access) -> &'static str {
    match (access.held == Representation::Double, access.width, access.signed) {
        (true, 4, _) => "float32",
        (true, ..) => "float64",
        (_, 1, true) => "int8",
        (_, 1, _) => "uint8",
        (_, 2, true) => "int16",
        (_, 2, _) => "uint16",
        (_, 4, true) => "int32",
        (_, 4, _) => "uint32",
        _ => "int64",
    }
}

impl Takeout<'_> {
    /// Reads a field of the first operand, or writes the second to it.
    pub(super) fn field(&mut self, access: Access, mut operands: Vec<Expr>) -> Expr {
        let (program, offset, writes) = (self.program, access.offset, operands.len() > 1);
        let is_host = |class: &_| {
            program.predefined_name(*class).is_some() || self.hosts.iter().any(|host| host.class == *class)
        };
        let is_own = access
            .class
            .is_some_and(|class| !is_host(&class) && !program.subtypes(class).iter().any(is_host));
        let element = element_of(access);
        if is_own {
            let place = get(operands.remove(0), &field_name(offset));
            return match operands.pop() {
                Some(value) => assign(place, value),
                None if element == "float64" => call("$double", vec![place]),
                None => place,
            };
        }
        let is_plain =
            i32::from(access.width) == program.layout.reference && access.held != Representation::Double;
        let wish = format!("${}_{offset:#x}", if writes { "set" } else { "get" });
        let wish = if is_plain { wish } else { format!("{wish}_{element}") };
        let names = &mut self.names;
        call(
            self.fields
                .accessors
                .entry((offset, element, writes))
                .or_insert_with(|| names.fresh(&wish))
                .clone(),
            operands,
        )
    }

    /// `names` is the array that names the last fields.
    pub(super) fn record(&mut self, names: ObjectId, values: Vec<Expr>) -> Expr {
        let names = self.program.heap().elements(names, Kind::Array).take(values.len());
        let labels: Vec<_> = names.map(|name| label(&self.program.identifier(name))).collect();
        let positional = values.len() - labels.len();
        self.fields.records.insert((positional, labels.clone()));
        if (positional, values.len()) == (1, 1) {
            call("$single", values)
        } else {
            spelt(Spelling::New(String::new(), labels), values)
        }
    }

    pub(super) fn declare_accessors(&mut self) {
        self.fields.records.insert((2, Vec::new()));
        for (&(offset, element, writes), function) in &self.fields.accessors {
            let own = match (writes, element) {
                (true, _) => format!("(o as dynamic).{} = v", field_name(offset)),
                (_, "float64") => format!("$double((o as dynamic).{})", field_name(offset)),
                _ => format!("(o as dynamic).{}", field_name(offset)),
            };
            let mut cases = vec![("o is $Object".into(), own)];
            cases.extend(self.host_cases(offset, writes));
            let (name, value) = if writes { ("store", ", v") } else { ("load", "") };
            let body: String =
                cases.iter().map(|(test, result)| format!("  if ({test}) return {result};\n")).collect();
            let otherwise = format!("${name}(o, {:#x}, $Element.{element}{value})", offset - TAG);
            self.text
                .helpers
                .push(format!("dynamic {function}(Object? o{value}) {{\n{body}  return {otherwise};\n}}\n"));
        }
    }

    /// For each kind of the host's objects that has a field at an offset, its test and the access.
    fn host_cases(&self, offset: i32, writes: bool) -> Vec<(String, String)> {
        let (layout, mut cases) = (self.program.layout, Vec::<(String, String)>::new());
        for host in &self.hosts {
            let Some((_, row)) = host.fields.iter().find(|field| field.0 == offset) else { continue };
            let Some(access) = row.split('|').nth(writes.into()) else { continue };
            let test = match host.test.split(" && ").next().unwrap_or_default() {
                "o is List" => "o is List && o is! $Array && o is! TypedData",
                "o is Iterable" => "o is Iterable && o is! List && o is! Set",
                test => test,
            };
            if cases.iter().all(|case| case.0 != test) {
                cases.push((test.into(), access.into()));
            }
        }
        if writes {
            return cases;
        }
        if offset == layout.boxed_value() {
            cases.push(("o is num".into(), "o".into()));
        }
        let Ok(index) = usize::try_from((offset - layout.record_fields()).div_euclid(layout.reference))
        else {
            return cases;
        };
        for (positional, labels) in self.fields.records.iter().filter(|shape| index < shape.0 + shape.1.len())
        {
            let named: Vec<_> = labels.iter().map(|label| format!("dynamic {label}")).collect();
            let named = if named.is_empty() { String::new() } else { format!("{{{}}}", named.join(", ")) };
            let field = index
                .checked_sub(*positional)
                .map_or_else(|| format!("${}", index + 1), |at| labels[at].clone());
            cases.push((format!("o is ({}{named})", "dynamic, ".repeat(*positional)), format!("o.{field}")));
        }
        cases
    }
}
