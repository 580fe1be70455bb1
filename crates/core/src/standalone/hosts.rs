//! The classes whose instances are the host's own objects, and what compiled code finds in their fields.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::ir::TYPED_LISTS;
use crate::program::{ClassId, Program};

/// A class's name in the VM or in the SDK, its class in `sdk.txt`, the test of an object `o`, and its fields in
/// order. A field is what reading it gives, and after a `|` what writing `v` to it does.
type Row = (&'static str, &'static str, &'static str, &'static [&'static str]);

const TABLE_FIELDS: &[&str] = &["null", "0|v", "$Table.of(o)|v", "$Table.of(o).length|v", "0|v", "null|v"];

/// The first test that holds decides.
const ROWS: &[Row] = &[
    ("Null", "Object", "o == null", &[]),
    ("Smi", "int", "o is int && o.bitLength < $smiBits", &[]),
    ("Mint", "int", "o is int", &[]),
    ("Double", "double", "o is double", &[]),
    ("Bool", "Object", "o is bool", &[]),
    ("OneByteString", "String", "o is String && $isOneByte(o)", &["o.length"]),
    ("TwoByteString", "String", "o is String", &["o.length"]),
    ("ImmutableArray", "List", "o is $Array && o.isConstant", &["null", "o.length"]),
    ("Array", "List", "o is $Array", &["null|v", "o.length"]),
    ("ByteDataView", "ByteData", "o is ByteData", &[]),
    // The typed lists come here.
    (
        "GrowableObjectArray",
        "List",
        "o is List",
        &["null|v", "o.length|$setLength(o, v)", "$Array(o)|$setData(o, v)"],
    ),
    ("Map", "Map", "o is Map", TABLE_FIELDS),
    ("LinkedHashMap", "Map", "o is Map", &[]),
    ("Set", "Set", "o is Set", TABLE_FIELDS),
    ("LinkedHashSet", "Set", "o is Set", &[]),
    ("Closure", "Object", "o is Function", &["null|v", "null|v", "null|v"]),
    ("Record", "Object", "o is Record", &[]),
    ("RegExp", "RegExp", "o is RegExp", &[]),
    ("ByteBuffer", "ByteBuffer", "o is ByteBuffer", &["$Whole(o)"]),
    ("MapEntry", "MapEntry", "o is MapEntry", &["o.key", "o.value"]),
    (
        "StringBuffer",
        "StringBuffer",
        "o is StringBuffer",
        &["null|o..clear()", "o.length|v", "0|v", "0|v", "$Units(o)|v", "0|v", "0|v"],
    ),
    ("_BigIntImpl", "BigInt", "o is BigInt", &[]),
    ("_SyncStarIterable", "Generated", "o is Iterable", &["o"]),
    ("_Future", "Future", "o is Future", &[]),
    ("Stdout", "Stdout", "o is $io.Stdout", &["o"]),
];

pub struct Host {
    pub class: ClassId,
    pub family: &'static str,
    pub test: String,
    /// Each offset, with the text of its row.
    pub fields: Vec<(i32, &'static str)>,
}

pub fn tests() -> impl Iterator<Item = &'static str> {
    ROWS.iter().map(|row| row.2)
}

/// A class of the SDK by its name.
pub fn sdk_class(program: &Program, name: &str) -> Option<ClassId> {
    program.classes().find(|&class| program.class_name(class) == name && is_sdk(program, class))
}

pub fn is_sdk(program: &Program, class: ClassId) -> bool {
    program.library_of(class).is_some_and(|library| program.library_url(library).starts_with("dart:"))
}

/// The offsets of the fields that a class's source declares or inherits.
pub fn declared_fields(program: &Program, class: ClassId) -> Vec<i32> {
    program
        .field_offsets(class)
        .filter(|&offset| Some(offset) != program.type_arguments_offset(class))
        .collect()
}

pub fn find(program: &Program) -> Vec<Host> {
    let mut hosts = Vec::new();
    for &(name, family, test, fields) in ROWS {
        if name == "GrowableObjectArray" {
            hosts.extend(typed_lists(program));
        }
        let (class, offsets) = match program.predefined_class(name) {
            Some(class) if family == "String" => (class, alloc::vec![program.layout.string_length]),
            Some(class) => {
                (class, (0..fields.len() as i32).map(|index| program.layout.field(index)).collect())
            }
            None if name.starts_with("Linked") => continue,
            None => match sdk_class(program, name) {
                Some(class) => (class, declared_fields(program, class)),
                None => continue,
            },
        };
        // The compiler drops unused fields, and then the order does not say which are left.
        let is_whole = offsets.len() == fields.len() || family == "Stdout";
        let fields = offsets.into_iter().zip(fields.iter().copied()).filter(|_| is_whole).collect();
        hosts.push(Host { class, family, test: test.into(), fields });
    }
    hosts
}

fn typed_lists(program: &Program) -> impl Iterator<Item = Host> {
    TYPED_LISTS.iter().filter_map(|element| {
        let class = program.predefined_class(&format!("TypedData{element}Array"))?;
        Some(Host { class, family: "Uint8List", test: format!("o is {element}List"), fields: Vec::new() })
    })
}
