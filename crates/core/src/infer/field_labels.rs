//! Names for the fields of an app's own classes, from the words that its code puts beside them.
//!
//! ```text
//! toJson()       {"patch_url": this.field_0xc}            →      patchUrl
//! fromJson(json) Info(field_0xc: json["patchUrl"])        →      patchUrl
//! copyWith({id}) Info(field_0x8: id ?? this.field_0x8)    →      id
//! toString()     "Info(size: ${this.field_0x10})"         →      size
//! ```

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use crate::analysis::{Analysis, Analyzer};
use crate::collections::Order;
use crate::ir::{Builtin, Callee, Op, Value};
use crate::program::{ClassId, CodeId, CodeRole};
use crate::scan::{Fact, Scanned};

const LARGEST_MEMBER: u32 = 1 << 15;
const MOST_MEMBERS: usize = 12;
/// How far a value is followed back to a field or a key.
const MOST_STEPS: usize = 24;
/// A member whose own name is obfuscated has to label this many fields to be believed.
const LEAST_WITHOUT_NAME: usize = 3;
const LONGEST_LABEL: usize = 48;

/// Where a label is, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Parameter,
    WrittenKey,
    ReadKey,
    Description,
}

impl Place {
    pub fn reason(self) -> &'static str {
        match self {
            Place::Parameter => "from the named parameter that is copied into it",
            Place::WrittenKey => "from the key that it is stored under in a map",
            Place::ReadKey => "from the key of the map that it is read from",
            Place::Description => "from its label in toString",
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    offset: i32,
    pub place: Place,
    pub name: String,
}

/// One for each field that has one.
pub struct Labels(Vec<Label>);

impl Analyzer {
    /// The label of the field that `class` itself declares at `offset`.
    pub fn field_label(&self, class: ClassId, offset: i32) -> Option<&Label> {
        let cell = self.program.counterparts().labels.get(class.0 as usize)?;
        cell.get_or_init(|| Box::new(self.find_labels(class))).0.iter().find(|label| label.offset == offset)
    }

    fn find_labels(&self, class: ClassId) -> Labels {
        let program = &self.program;
        let candidates =
            program.members_of(class).iter().filter_map(|&code| Some((code, self.labels_needed(code)?)));
        let is_string = |fact: &&(u32, Fact)| matches!(fact.1, Fact::Pool { offset, .. } if program.pool_object(offset).and_then(|id| program.text(id)).is_some());
        let candidates = candidates.map(|(code, needed)| (Scanned::new(self, code), needed));
        let candidates = candidates
            .filter(|(code, needed)| *needed == 1 || code.facts.iter().filter(is_string).count() >= *needed);
        let mut all = Vec::new();
        for (code, needed) in candidates.take(MOST_MEMBERS) {
            let Some(analysis) = self.analyse(&code, &program.source_map(code.id)) else { continue };
            let mut found = Finder { analyzer: self, analysis: &analysis, class }.labels();
            found.retain(|label| program.declaring_class(class, label.offset) == Some(class));
            all.extend(if found.len() >= needed { found } else { Vec::new() });
        }
        all.order();
        all.dedup();
        let mut best = Vec::new();
        for of_field in all.chunk_by(|one, other| one.offset == other.offset) {
            let is_disputed = of_field.get(1).is_some_and(|second| second.place == of_field[0].place);
            best.extend((!is_disputed).then_some(&of_field[0]));
        }
        // A name that is taken was that of a getter, or of another field.
        let mut taken = program.live_members(class);
        let surviving = |offset| self.surviving_name(program.declaring_class(class, offset)?, offset);
        taken.extend(
            program.field_offsets(class).filter_map(surviving).map(|(name, _)| program.identifier(name)),
        );
        let is_free = |label: &&&Label| {
            best.iter().filter(|other| other.name == label.name).count() == 1
                && taken.iter().all(|name| *name != label.name)
        };
        Labels(
            best.iter().filter(is_free).map(|label| Label { name: label.name.clone(), ..**label }).collect(),
        )
    }

    /// How many labels a member has to have; none if it is not the kind that has any.
    fn labels_needed(&self, code: CodeId) -> Option<usize> {
        let program = &self.program;
        (program.role(code) == CodeRole::Dart && program.range(code).size <= LARGEST_MEMBER).then_some(())?;
        let (name, _) = program.source_member_of(code)?;
        let converts = ["Json", "JSON", "Map"].iter().any(|format| name.ends_with(format));
        let is_known = converts && name.trim_start_matches('_').starts_with("to")
            || name.starts_with("from")
            || ["toString", "copyWith"].contains(&&*name);
        let is_obfuscated =
            program.counterparts().is_obfuscated && (name.len() <= 3 || name.starts_with("sub_"));
        if is_known { Some(1) } else { is_obfuscated.then_some(LEAST_WITHOUT_NAME) }
    }
}

struct Finder<'a> {
    analyzer: &'a Analyzer,
    analysis: &'a Analysis<'a>,
    class: ClassId,
}

impl Finder<'_> {
    fn labels(&self) -> Vec<Label> {
        let (f, mut found) = (&self.analysis.function, Vec::new());
        let mut add = |offset: Option<i32>, label: Option<(Place, String)>| {
            found.extend(offset.zip(label).map(|(offset, (place, name))| Label { offset, place, name }));
        };
        let key = |value| Some((Place::WrittenKey, identifier(self.string(value)?)?));
        for &value in &f.live {
            match (f.op(value), &f[value].args[..]) {
                (Op::Map { .. }, parts) => {
                    parts.chunks_exact(2).for_each(|pair| add(self.own_field(pair[1]), key(pair[0])))
                }
                (Op::Call(_), &[map, name, stored]) if matches!(f.op(map), Op::Map { .. }) => {
                    add(self.own_field(stored), key(name))
                }
                (Op::Interpolate, parts)
                    if parts.iter().filter_map(|&part| self.string(part)).any(opens_list) =>
                {
                    for pair in parts.windows(2) {
                        let label = self.string(pair[0]).and_then(trailing_label);
                        add(self.own_field(pair[1]), label.map(|name| (Place::Description, name)));
                    }
                }
                (Op::New(shape), values) if f.shapes[shape as usize].class == self.class => {
                    let stores = f.shapes[shape as usize].stores(values);
                    stores.for_each(|(offset, &stored)| add(Some(offset), self.source_of(stored)));
                }
                (Op::SetField { offset, .. }, &[target, stored]) if self.is_own_instance(target) => {
                    add(Some(offset), self.source_of(stored))
                }
                _ => {}
            }
        }
        found
    }

    fn string(&self, value: Value) -> Option<&str> {
        self.analyzer.program.text(self.analysis.function.object(value)?)?.as_ascii()
    }

    fn is_own_instance(&self, value: Value) -> bool {
        let f = &self.analysis.function;
        match f.op(value) {
            Op::New(shape) => f.shapes[shape as usize].class == self.class,
            Op::This => true,
            // Code that lost its function object has its receiver as a plain parameter.
            Op::Parameter(0) => self.analyzer.program.functions_of(self.analysis.id).is_empty(),
            _ => false,
        }
    }

    /// The field that a value is, perhaps after a conversion such as `toJson()` or a test for null.
    fn own_field(&self, value: Value) -> Option<i32> {
        let (f, program) = (&self.analysis.function, &self.analyzer.program);
        let is_conversion = |value| match f.call(value).map(|call| call.callee) {
            Some(Callee::Dart(code)) => {
                program.source_member_of(code).is_some_and(|(name, _)| name.starts_with("to"))
            }
            _ => false,
        };
        let (mut pending, mut found) = (alloc::vec![value], None);
        for _ in 0..MOST_STEPS {
            let Some(next) = pending.pop() else { return found };
            match f.op(next) {
                Op::Field { offset, .. }
                    if self.is_own_instance(f.arg(next, 0)) && found.is_none_or(|it| it == offset) =>
                {
                    found = Some(offset)
                }
                Op::Null => {}
                Op::Phi => pending.extend(&f[next].args),
                Op::Select => pending.extend(&f[next].args[1..]),
                Op::Box | Op::BoxDouble | Op::Cast => pending.push(f.arg(next, 0)),
                _ if is_conversion(next) => pending.push(f.arg(next, 0)),
                _ => return None,
            }
        }
        None
    }

    /// The one key or named parameter that a value is computed from.
    fn source_of(&self, value: Value) -> Option<(Place, String)> {
        let (f, program) = (&self.analysis.function, &self.analyzer.program);
        let (mut reached, mut found) = (alloc::vec![value], Vec::new());
        for step in 0..MOST_STEPS {
            let Some(&next) = reached.get(step) else {
                found.dedup();
                return found.pop().filter(|_| found.is_empty())?;
            };
            match (f.op(next), &f[next].args[..]) {
                (Op::Call(_) | Op::Builtin(Builtin::MapLookup), &[map, key])
                    if matches!(f.op(map), Op::Parameter(_) | Op::Cast) && self.string(key).is_some() =>
                {
                    found.push(self.string(key).and_then(identifier).map(|name| (Place::ReadKey, name)))
                }
                (Op::Parameter(index), _) => {
                    let parameter = self.analysis.parameters.list.get(usize::from(index))?;
                    let is_named =
                        parameter.role == super::Role::Named && program.is_readable_name(parameter.name);
                    let name = identifier(&program.identifier(parameter.name)).filter(|_| is_named);
                    found.push(name.map(|name| (Place::Parameter, name)));
                }
                (Op::Field { .. }, &[base]) if self.is_own_instance(base) => {}
                (_, operands) => {
                    for operand in operands.iter().take(MOST_STEPS) {
                        reached.extend(
                            (!reached.contains(operand) && !f.op(*operand).is_constant()).then_some(*operand),
                        );
                    }
                }
            }
        }
        None
    }
}

fn opens_list(text: &str) -> bool {
    text.contains(['(', '{', '['])
}

/// `size`, for a text that ends in `(size: ` or `, size=`.
fn trailing_label(text: &str) -> Option<String> {
    let before = text.trim_end_matches(['"', '\'']).trim_end().strip_suffix([':', '='])?.trim_end();
    let label = before.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()?;
    let is_item = before[..before.len() - label.len()].trim_end().ends_with(['(', '{', '[', ',']);
    identifier(label).filter(|_| is_item && !label.starts_with(|c: char| c.is_ascii_uppercase()))
}

/// A key as Dart would spell a field: `patch_url` is `patchUrl`. None if it is no word, or a reserved one.
fn identifier(key: &str) -> Option<String> {
    const RESERVED: &str = "assert break case catch class const continue default do else enum extends false final \
        finally for if in is new null rethrow return super switch this throw true try var void while with";
    let is_word = key.len() <= LONGEST_LABEL
        && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    let mut name = String::new();
    for part in key.split(['_', '-']).filter(|part| is_word && !part.is_empty()) {
        let (first, rest) = part.split_at(1);
        name += &if name.is_empty() { first.to_ascii_lowercase() } else { first.to_ascii_uppercase() };
        name += &if part.bytes().any(|byte| byte.is_ascii_lowercase()) {
            rest.into()
        } else {
            rest.to_ascii_lowercase()
        };
    }
    let is_usable =
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && RESERVED.split(' ').all(|word| word != name);
    is_usable.then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spells_keys_as_fields() {
        for (key, name) in
            [("patch_url", "patchUrl"), ("UserName", "userName"), ("API-KEY", "apiKey"), ("_id", "id")]
        {
            assert_eq!(identifier(key).as_deref(), Some(name));
        }
        for key in ["", "2fa", "a b", "class", "é", "$ref"] {
            assert_eq!(identifier(key), None);
        }
    }

    #[test]
    fn takes_labels_from_lists_and_not_from_prose() {
        for text in ["Info(size: ", ", size=", "Info{size = \""] {
            assert_eq!(trailing_label(text).as_deref(), Some("size"));
        }
        for text in ["wrong size: ", "Info(Size: ", "Info(", ": "] {
            assert_eq!(trailing_label(text), None);
        }
    }
}
