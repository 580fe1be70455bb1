//! Works out the table's values, and what a constructor puts in each field.
//!
//! A value is written `head` or `head(operand,label:operand)`. The head is a literal, `$parameter`,
//! `Class.constant`, `'function`, a constructor, an operator, `if`, `[]`, `{}`, or `?` for what is not known.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::class::{Constant, Fills};
use super::{Class, Constructor, Object, Parameter, Value};

/// Flutter's constants and constructors refer to each other far less deeply.
const DEEPEST_VALUE: u32 = 24;

/// A value, and the name of the parameter that it is passed for.
type Argument = (Option<&'static str>, Value);

/// Where a value is written.
#[derive(Clone, Copy)]
struct Scope {
    class: &'static Class,
    parameters: &'static [Parameter],
    depth: u32,
}

/// The head, and the text of each operand if there are parentheses.
fn split(text: &'static str) -> (&'static str, Option<Vec<&'static str>>) {
    let Some((head, inner)) = text.strip_suffix(')').and_then(|text| text.split_once('(')) else {
        return (text, None);
    };
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    (head, Some(inner.split_terminator(is_separator).collect()))
}

fn split_label(text: &'static str) -> (Option<&'static str>, &'static str) {
    text.split_once(':')
        .filter(|(label, _)| !label.contains('('))
        .map_or((None, text), |(label, rest)| (Some(label), rest))
}

/// `Class` or `Class.member`, where the class may have the prefix `ui.`.
fn split_member(path: &'static str) -> (&'static str, &'static str) {
    path.rsplit_once('.').filter(|&(class, _)| class != "ui").unwrap_or((path, ""))
}

impl Scope {
    fn inside(self, class: &'static Class, parameters: &'static [Parameter]) -> Scope {
        Scope { class, parameters, depth: self.depth + 1 }
    }

    fn arguments(self, operands: Vec<&'static str>) -> Vec<Argument> {
        operands.into_iter().map(split_label).map(|(label, text)| (label, self.value(text))).collect()
    }

    fn value(self, text: &'static str) -> Value {
        if self.depth > DEEPEST_VALUE {
            return Value::Unknown;
        }
        let (head, Some(operands)) = split(text) else { return self.atom(text).unwrap_or(Value::Unknown) };
        let arguments = self.arguments(operands);
        if head != "if" && head.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            let (class, name) = split_member(head);
            let object = self.class.sees(class).and_then(|class| self.call(class, name, arguments));
            return object.map_or(Value::Unknown, |object| Value::Object(Box::new(object)));
        }
        let values = arguments.into_iter().map(|(_, value)| value).collect();
        match head {
            "[]" => Value::List(values),
            "{}" => Value::Map(values),
            operator => Value::operation(operator, values),
        }
    }

    fn atom(self, text: &'static str) -> Option<Value> {
        if let Some(string) = text.strip_prefix('"') {
            return Some(Value::String(string));
        }
        if let Some(name) = text.strip_prefix('\'') {
            return Some(Value::Function(name));
        }
        if let Some(name) = text.strip_prefix('$') {
            return self.parameters.iter().position(|parameter| parameter.name == name).map(Value::Parameter);
        }
        if let Some(digits) = text.strip_prefix("0x") {
            return u64::from_str_radix(digits, 16).ok().map(|bits| Value::Integer(bits as i64));
        }
        match text {
            "" | "null" => return Some(Value::Null),
            "true" | "false" => return Some(Value::Bool(text == "true")),
            _ => {}
        }
        if let Some(number) =
            text.parse().map(Value::Integer).ok().or_else(|| decimal(text).map(Value::Double))
        {
            return Some(number);
        }
        let (class, name) = split_member(text);
        let class = self.class.sees(class)?;
        match class.constants.iter().find(|constant| constant.name == name) {
            Some(constant) => Some(self.inside(class, &[]).value(constant.text)),
            None => class.is_enum.then_some(Value::Enum(class.name, name)),
        }
    }

    fn call(self, class: &'static Class, name: &str, arguments: Vec<Argument>) -> Option<Object> {
        let Some(constructor) = class.constructor(name) else {
            // The table leaves out a constructor that does nothing, and those of private classes.
            let mut object = Object { class, fields: Vec::new(), has_effects: false };
            self.inside(class, &[]).fill_declared(&mut object);
            let is_implicit = class.constructors.is_empty() && arguments.is_empty();
            let above =
                class.superclass().and_then(|above| self.inside(class, &[]).call(above, "", Vec::new()));
            object.fields.extend(above.into_iter().flat_map(|above| above.fields));
            return (is_implicit && self.depth < DEEPEST_VALUE).then_some(object);
        };
        let mut positional = arguments.iter().filter(|(label, _)| label.is_none());
        let mut values = Vec::new();
        for parameter in &constructor.parameters {
            let passed = match parameter.label() {
                None => positional.next(),
                label => arguments.iter().find(|(other, _)| *other == label),
            };
            values.push(
                passed
                    .map_or_else(|| self.default(class, constructor, parameter), |(_, value)| value.clone()),
            );
        }
        let template = self.template(class, constructor)?;
        let fields = template.fields.iter().map(|(field, value)| (*field, value.with(&values))).collect();
        Some(Object { fields, ..*template })
    }

    fn default(self, class: &'static Class, constructor: &Constructor, parameter: &Parameter) -> Value {
        let scope = self.inside(class, &[]);
        if parameter.fills != Fills::SuperParameter || !parameter.default.is_empty() {
            return scope.value(parameter.default);
        }
        let inherited = class.superclass().filter(|_| self.depth < DEEPEST_VALUE).and_then(|above| {
            let called = above.constructor(chained(constructor, "super").map_or("", |(name, _)| name))?;
            let same = called.parameters.iter().find(|other| other.label() == parameter.label())?;
            Some(scope.default(above, called, same))
        });
        inherited.unwrap_or(Value::Unknown)
    }

    fn template(self, class: &'static Class, constructor: &'static Constructor) -> Option<&'static Object> {
        if self.depth > DEEPEST_VALUE {
            return None;
        }
        let scope = self.inside(class, &constructor.parameters);
        constructor.template.get_or_init(|| Box::new(scope.run(constructor))).as_ref()
    }

    fn fill_declared(self, object: &mut Object) {
        for field in &self.class.fields {
            object
                .fields
                .push((field, if field.is_late { Value::Unknown } else { self.value(field.initializer) }));
        }
    }

    fn run(self, constructor: &'static Constructor) -> Option<Object> {
        let class = self.class;
        if let Some((name, operands)) = chained(constructor, "this") {
            return self.call(class, name, self.arguments(operands));
        }
        let mut object = Object { class, fields: Vec::new(), has_effects: constructor.has_body };
        self.fill_declared(&mut object);
        let mut set = |name: &str, value| {
            if let Some((_, slot)) = object.fields.iter_mut().find(|(field, _)| field.name == name) {
                *slot = value;
            }
        };
        let (name, operands) = chained(constructor, "super").unwrap_or_default();
        let mut passed_up = self.arguments(operands);
        for (index, parameter) in constructor.parameters.iter().enumerate() {
            match parameter.fills {
                Fills::Field => set(parameter.name, Value::Parameter(index)),
                Fills::SuperParameter => passed_up.push((parameter.label(), Value::Parameter(index))),
                Fills::Nothing => {}
            }
        }
        for initializer in &constructor.initializers {
            if let (Some(field), text) = split_label(initializer) {
                set(field, self.value(text));
            }
        }
        if let Some(above) = class.superclass().and_then(|above| self.call(above, name, passed_up)) {
            object.fields.extend(above.fields);
            object.has_effects |= above.has_effects;
        }
        Some(object)
    }
}

/// The name and operands of the constructor that this one calls through `this` or `super`.
fn chained(constructor: &Constructor, keyword: &str) -> Option<(&'static str, Vec<&'static str>)> {
    constructor.initializers.iter().find_map(|&initializer| {
        let (head, operands) = split(initializer);
        let (receiver, name) = split_member(head);
        (receiver == keyword).then_some((name, operands?))
    })
}

/// JSON's reader is linked in already, and the standard one is a large addition to the page.
fn decimal(text: &str) -> Option<f64> {
    match text {
        "inf" => Some(f64::INFINITY),
        "-inf" => Some(f64::NEG_INFINITY),
        _ if text.starts_with(|c: char| c.is_ascii_digit() || c == '-') => serde_json::from_str(text).ok(),
        _ => None,
    }
}

impl Class {
    fn scope(&'static self) -> Scope {
        Scope { class: self, parameters: &[], depth: 0 }
    }

    /// What one of its constructors puts in each field, in terms of its parameters.
    pub fn template(&'static self, constructor: &'static Constructor) -> Option<&'static Object> {
        self.scope().template(self, constructor)
    }

    /// What each parameter is when it is left out. A required one is unknown.
    pub fn defaults(&'static self, constructor: &Constructor) -> Vec<Value> {
        let default = |parameter: &Parameter| match parameter.is_required {
            true => Value::Unknown,
            false => self.scope().default(self, constructor, parameter),
        };
        constructor.parameters.iter().map(default).collect()
    }

    /// What the declarations of its own fields put in them.
    pub fn declared_values(&'static self) -> Object {
        let mut object = Object { class: self, fields: Vec::new(), has_effects: false };
        self.scope().fill_declared(&mut object);
        object
    }

    /// Its constants' names and values. One that is another name for an earlier one comes with `true`.
    pub fn named_values(&'static self) -> impl Iterator<Item = (&'static str, &'static Value, bool)> {
        self.constants.iter().map(|Constant { name, text, value }| {
            (*name, value.get_or_init(|| Box::new(self.scope().value(text))), !text.ends_with(')'))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::Table;
    use super::*;

    fn value(dart: &str, text: &'static str) -> Value {
        Table::flutter(dart).visible("", "Text").unwrap().scope().value(text)
    }

    fn assert_same(one: &'static str, other: &'static str, is_same: bool) {
        for dart in ["2.10", "2.17", "3.6", "3.13"] {
            assert_eq!(value(dart, one).equals(&value(dart, other)), Some(is_same), "{one} in {dart}");
        }
    }

    #[test]
    fn constructors_that_make_the_same_object_agree() {
        assert_same("EdgeInsets.all(8)", "EdgeInsets.symmetric(vertical:8,horizontal:8)", true);
        assert_same("EdgeInsets.all(8)", "EdgeInsets.symmetric(vertical:8)", false);
        assert_same("BorderRadius.circular(2.5)", "BorderRadius.all(Radius.elliptical(2.5,2.5))", true);
        assert_same("Colors.white70", "Color.fromARGB(0xb3,255,255,255)", true);
        assert_same("Colors.white70", "Colors.white", false);
        assert_same("Duration(seconds:2)", "Duration(milliseconds:2000)", true);
    }

    #[test]
    fn a_super_parameter_inherits_its_default() {
        assert_same("Column()", "Column(mainAxisSize:MainAxisSize.max,children:[]())", true);
        assert_same("Column()", "Column(mainAxisSize:MainAxisSize.min)", false);
    }
}
