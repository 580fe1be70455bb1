//! Tests of classes and types, which go by the ids that classes have in the app.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::classes::host_interfaces;
use super::hosts::is_sdk;
use super::{Takeout, names};
use crate::ir::ClassSet;
use crate::program::ClassId;
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;

impl Takeout<'_> {
    /// The name of a function that says whether an object's class is one of these.
    pub(super) fn class_test(&mut self, set: &ClassSet) -> String {
        let program = self.program;
        let only = self.analyzer.classes_for(set).and_then(|terms| (terms.len() == 1).then(|| terms[0].0));
        let ranges: Vec<_> = set
            .ranges()
            .map(|range| match range.len() {
                1 => format!("{}", range.start),
                _ => format!(">= {} && < {}", range.start, range.end),
            })
            .collect();
        // The host's errors, and what the caller makes, have no class id.
        let is_all_in = |class: ClassId| {
            !program.subtypes(class).is_empty()
                && program.subtypes(class).iter().all(|&below| set.contains(below))
        };
        let is_nameless = |name: &&str| !["List", "Set", "Map", "Iterable"].contains(name);
        let interfaces = self
            .interface_classes()
            .into_iter()
            .filter(|&(name, class)| is_nameless(&name) && is_all_in(class));
        let foreign: String = interfaces.map(|(name, _)| format!(" || o is {name}")).collect();
        let wish = only
            .map_or("$isOneOf".into(), |class| format!("$is{}", names::public(&program.class_name(class))));
        let pattern = ranges.join(" || ");
        self.helper(format!("is {pattern}"), &wish, |_, function| match pattern.is_empty() {
            true => format!("dynamic {function}(o) => false;\n"),
            false => format!("dynamic {function}(o) => switch ($classId(o)) {{ {pattern} => true, _ => false }}{foreign};\n"),
        })
    }

    fn interface_classes(&mut self) -> Vec<(&'static str, ClassId)> {
        let program = self.program;
        let find = |name| Some((name, super::hosts::sdk_class(program, name)?));
        self.interfaces.get_or_insert_with(|| host_interfaces().filter_map(find).collect()).clone()
    }

    /// The same for a type, without regard to its arguments. None if only they could decide.
    pub(super) fn type_test(&mut self, r#type: ObjectId) -> Option<String> {
        let (program, vm) = (self.program, self.analyzer.vm);
        let class = match program.heap().kind(r#type) {
            Kind::DynamicType | Kind::VoidType => return Some("$isAnything".into()),
            Kind::FunctionType => vm.closure,
            Kind::RecordType => vm.record,
            _ => program.class_of_type(r#type)?,
        };
        let is_nullable = program.is_nullable(r#type);
        let test = match (&*program.class_name(class), program.predefined_name(class)) {
            (_, Some("Dynamic" | "Void")) => return Some("$isAnything".into()),
            (_, Some("FutureOr")) => return None,
            (_, Some("Null")) => return Some("$isNull".into()),
            _ if program.superclass(class).is_none() && program.is_concrete(class) => "$isObject".into(),
            ("Function", _) if is_sdk(program, class) => self.class_test(&ClassSet::only(vm.closure)),
            _ => {
                let below = program.subtypes(class).iter().chain([&class]);
                let add =
                    |set: ClassSet, &one: &ClassId| set.combine(&ClassSet::only(one), |had, is| had || is);
                self.class_test(&below.fold(ClassSet::range(0..0), add))
            }
        };
        let declare =
            |_: &mut Self, function: &str| format!("dynamic {function}(o) => o == null || {test}(o);\n");
        Some(if is_nullable {
            self.helper(format!("{test}?"), &format!("{test}OrNull"), declare)
        } else {
            test
        })
    }

    /// `$classId`, for the host's objects.
    pub(super) fn class_ids(&self) -> String {
        let tests: String = self
            .hosts
            .iter()
            .map(|host| format!("  if ({}) return {};\n", host.test, host.class.0))
            .collect();
        format!(
            "int $classId(Object? o) {{\n  if (o is $Object) return o.$class.$1;\n{tests}  return $foreignClass;\n}}\n"
        )
    }
}
