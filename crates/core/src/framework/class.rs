//! One class of the table.

use alloc::vec::Vec;

use hashbrown::HashMap;
use once_cell::race::OnceBox;

use super::{Object, Table, Value};

/// Real hierarchies are far shallower.
const DEEPEST_HIERARCHY: usize = 32;

pub struct Class {
    pub table: &'static Table,
    pub library: &'static str,
    pub name: &'static str,
    superclass: &'static str,
    state: &'static str,
    pub is_enum: bool,
    /// In the order of the source, which is that of an instance.
    pub fields: Vec<Field>,
    pub constructors: Vec<Constructor>,
    pub methods: Vec<Method>,
    pub getters: Vec<Getter>,
    pub constants: Vec<Constant>,
    /// Each a name and its code points.
    icons: Vec<(&'static str, &'static str)>,
    /// For each code point in hexadecimal, a name and the ending for its style.
    icons_by_code: OnceBox<HashMap<&'static str, [&'static str; 2]>>,
}

pub struct Field {
    pub name: &'static str,
    /// The name of its type's class; empty if it may hold anything.
    pub class: &'static str,
    pub is_nullable: bool,
    pub is_late: bool,
    readers: &'static str,
    /// Empty unless its declaration gives it a value.
    pub(super) initializer: &'static str,
}

/// A member that reads a field.
#[derive(Clone, Copy)]
pub struct Reader {
    /// `name=` for a setter, and `new` for the unnamed constructor.
    pub member: &'static str,
    /// Whether it is a member of the widget's state rather than of the widget.
    pub is_in_state: bool,
    pub read: Read,
}

/// How much stands between entering a member and its read of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Read {
    Sure,
    /// After an early return or `??`, or in a closure.
    Likely,
    Conditional,
}

pub struct Constructor {
    /// Empty for the unnamed one.
    pub name: &'static str,
    pub is_const: bool,
    pub(super) has_body: bool,
    pub parameters: Vec<Parameter>,
    pub(super) initializers: Vec<&'static str>,
    pub(super) template: OnceBox<Option<Object>>,
}

pub struct Parameter {
    pub name: &'static str,
    pub is_named: bool,
    pub is_required: bool,
    pub(super) fills: Fills,
    pub(super) default: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fills {
    Nothing,
    /// `this.name`.
    Field,
    /// `super.name`.
    SuperParameter,
}

pub struct Method {
    /// `new` for the unnamed factory.
    pub name: &'static str,
    parameters: &'static str,
}

pub struct Getter {
    pub name: &'static str,
    /// Fields or getters, as in `value.text`.
    pub path: &'static str,
    /// Whether it only says that the path is not null.
    pub is_null_test: bool,
}

pub struct Constant {
    pub name: &'static str,
    pub(super) text: &'static str,
    pub(super) value: OnceBox<Value>,
}

impl Parameter {
    fn parse(word: &'static str, fills: Fills, default: &'static str) -> Parameter {
        Parameter {
            name: word.trim_end_matches(['!', '#', '?']),
            is_named: !word.contains('#'),
            is_required: word.ends_with(['!', '#']),
            fills,
            default,
        }
    }

    /// As a caller writes it: the parameter `this._name` is passed as `name:`.
    pub fn label(&self) -> Option<&'static str> {
        self.is_named.then(|| self.name.trim_start_matches('_'))
    }
}

impl Method {
    pub fn parameters(&self) -> impl Iterator<Item = Parameter> {
        self.parameters.split(' ').map(|word| Parameter::parse(word, Fills::Nothing, ""))
    }
}

impl Field {
    /// A few of the members that read it. The compiler drops a field that no live code reads.
    pub fn readers(&self) -> impl Iterator<Item = Reader> {
        self.readers.split(',').filter(|word| !["", "*"].contains(word)).map(|word| Reader {
            member: word.trim_matches(['.', '~', '?']),
            is_in_state: word.starts_with('.'),
            read: match word.as_bytes().last() {
                Some(b'?') => Read::Conditional,
                Some(b'~') => Read::Likely,
                _ => Read::Sure,
            },
        })
    }

    /// Whether more of the framework may read it than [`Field::readers`] gives.
    pub fn has_other_readers(&self) -> bool {
        self.readers.ends_with('*')
    }

    pub fn has_initializer(&self) -> bool {
        !self.initializer.is_empty()
    }
}

impl Class {
    pub(super) fn parse(
        table: &'static Table,
        library: &'static str,
        name: &'static str,
        lines: impl Iterator<Item = &'static str>,
    ) -> Class {
        let mut class = Class {
            table,
            library,
            name,
            superclass: "",
            state: "",
            is_enum: false,
            fields: Vec::new(),
            constructors: Vec::new(),
            methods: Vec::new(),
            getters: Vec::new(),
            constants: Vec::new(),
            icons: Vec::new(),
            icons_by_code: OnceBox::new(),
        };
        lines.for_each(|line| class.add(line));
        class
    }

    fn add(&mut self, line: &'static str) {
        let next = |text: &'static str| text.split_once(' ').unwrap_or((text, ""));
        let (letter, rest) = next(line);
        let (name, rest) = next(rest);
        match (letter, self.constructors.last_mut()) {
            ("x", _) => self.superclass = name,
            ("s", _) => self.state = name,
            ("e", _) => self.is_enum = true,
            ("f" | "l", _) => {
                let (r#type, rest) = next(rest);
                let (readers, initializer) = next(rest);
                let class = r#type.trim_end_matches('?');
                let (name, has_getter) = (name.trim_end_matches('+'), name.ends_with('+'));
                if has_getter {
                    self.getters.push(Getter { name: &name[1..], path: name, is_null_test: false });
                }
                let is_nullable = class.is_empty() || r#type.ends_with('?') || !self.table.is_null_safe();
                self.fields.push(Field {
                    name,
                    class,
                    is_nullable,
                    is_late: letter == "l",
                    readers,
                    initializer,
                });
            }
            ("c", _) => self.constructors.push(Constructor {
                name: if name == "new" { "" } else { name },
                is_const: rest.is_empty(),
                has_body: rest == "body",
                parameters: Vec::new(),
                initializers: Vec::new(),
                template: OnceBox::new(),
            }),
            ("p", Some(last)) => last.parameters.push(Parameter::parse(name, Fills::Nothing, rest)),
            ("t", Some(last)) => last.parameters.push(Parameter::parse(name, Fills::Field, rest)),
            ("u", Some(last)) => last.parameters.push(Parameter::parse(name, Fills::SuperParameter, rest)),
            ("i", Some(last)) => last.initializers.push(name),
            ("m", _) => self.methods.push(Method { name, parameters: rest }),
            ("g", _) => {
                self.getters.push(Getter { name, path: next(rest).0, is_null_test: rest.contains(' ') })
            }
            ("k", _) => self.constants.push(Constant { name, text: rest, value: OnceBox::new() }),
            ("o", _) => self.icons.push((name, rest)),
            _ => {}
        }
    }

    /// The class that a name means in this class's library.
    pub fn sees(&self, name: &str) -> Option<&'static Class> {
        self.table.visible(self.library, name)
    }

    pub fn superclass(&self) -> Option<&'static Class> {
        self.sees(self.superclass)
    }

    /// The class, then its superclasses.
    pub fn ancestry(&'static self) -> impl Iterator<Item = &'static Class> {
        core::iter::successors(Some(self), |class| class.superclass()).take(DEEPEST_HIERARCHY)
    }

    /// The name of a stateful widget's state, which is in the same library.
    pub fn state(&self) -> Option<&'static str> {
        (!self.state.is_empty()).then_some(self.state)
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub fn constructor(&self, name: &str) -> Option<&Constructor> {
        self.constructors.iter().find(|constructor| constructor.name == name)
    }

    /// The name of the icon with a code point, in two parts: `add` and `_rounded`.
    pub fn icon(&self, code_point: i64) -> Option<[&'static str; 2]> {
        let by_code = self.icons_by_code.get_or_init(|| {
            let mut by_code = HashMap::new();
            for &(name, codes) in &self.icons {
                for (code, style) in codes.split(' ').zip(["", "_sharp", "_rounded", "_outlined"]) {
                    by_code.entry(code).or_insert([name, style]);
                }
            }
            alloc::boxed::Box::new(by_code)
        });
        by_code.get(&*alloc::format!("{code_point:x}")).copied()
    }
}
