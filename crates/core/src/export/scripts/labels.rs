//! Dart's names reduced to the characters that every disassembler takes in a label.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use hashbrown::HashMap;

use crate::export::marked_name;
use crate::{App, Function};

const LONGEST: usize = 200;

#[rustfmt::skip]
const OPERATORS: [(&str, &str); 20] = [
    ("[]=", "index_set"), ("[]", "index"), ("==", "eq"), ("<=", "le"), (">=", "ge"), ("<", "lt"), (">", "gt"),
    ("+", "add"), ("-", "sub"), ("unary-", "neg"), ("*", "mul"), ("/", "div"), ("~/", "int_div"), ("%", "mod"),
    ("&", "and"), ("|", "or"), ("^", "xor"), ("~", "not"), ("<<", "shl"), (">>", "shr"),
];

/// How many functions reduce to each label.
pub(super) struct Labels(HashMap<String, u32>);

impl Labels {
    pub fn new(app: &App) -> Labels {
        let mut uses = HashMap::new();
        app.functions().for_each(|function| *uses.entry(reduced(&marked_name(&function))).or_default() += 1);
        Labels(uses)
    }

    /// A label that several functions would share ends in the function's address.
    pub fn of(&self, function: &Function) -> String {
        let label = reduced(&marked_name(function));
        if self.0.get(&label) == Some(&1) { label } else { format!("{label}_{:x}", function.address) }
    }
}

fn reduced(name: &str) -> String {
    let reduce_part = |part: &str| match OPERATORS.iter().find(|(operator, _)| *operator == part) {
        Some((_, word)) => format!("op_{word}"),
        None => {
            let words = part.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let setter = part.ends_with('=').then_some("set");
            setter.into_iter().chain(words.filter(|word| !word.is_empty())).collect::<Vec<_>>().join("_")
        }
    };
    let mut label = name.split('.').map(reduce_part).collect::<Vec<_>>().join(".");
    label.truncate(LONGEST);
    if label.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') { label } else { format!("_{label}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaves_only_letters_digits_dots_and_underscores() {
        for (name, label) in [
            ("Uri.parse", "Uri.parse"),
            ("main.<anonymous closure>", "main.anonymous_closure"),
            ("CastMap.[]=", "CastMap.op_index_set"),
            ("List.length=", "List.set_length"),
            ("assert type is List<int?>", "assert_type_is_List_int"),
            ("`!id`;q @ $(x) é\n", "id_q_x"),
            ("0x10", "_0x10"),
            ("", "_"),
        ] {
            assert_eq!(reduced(name), label);
        }
    }
}
