//! Values, as far as the table can work them out.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::{Class, Field};

#[derive(Clone)]
pub enum Value {
    /// Computed in a way that the table does not say.
    Unknown,
    Null,
    Bool(bool),
    Integer(i64),
    Double(f64),
    /// With `%` and two digits for each unusual byte.
    String(&'static str),
    /// An enum's name and its value's.
    Enum(&'static str, &'static str),
    /// A static or top-level function, by its own name.
    Function(&'static str),
    List(Vec<Value>),
    /// A set, or a map's keys and values in turn.
    Map(Vec<Value>),
    Object(Box<Object>),
    /// What is passed for a constructor's parameter, by its index.
    Parameter(usize),
    /// A value of the caller's that is not null, by an index that only the caller knows.
    Given(usize),
    /// An operator or `if`, with operands of which some are parameters.
    Operation(&'static str, Vec<Value>),
}

#[derive(Clone)]
pub struct Object {
    pub class: &'static Class,
    /// Inherited ones too.
    pub fields: Vec<(&'static Field, Value)>,
    /// Whether the constructors that made it do more than fill fields.
    pub has_effects: bool,
}

impl Object {
    pub fn value_of(&self, field: &Field) -> Option<&Value> {
        self.fields.iter().find(|(own, _)| core::ptr::eq(*own, field)).map(|(_, value)| value)
    }
}

impl Value {
    /// The value when the parameters are `arguments`.
    pub fn with(&self, arguments: &[Value]) -> Value {
        let each = |values: &[Value]| values.iter().map(|value| value.with(arguments)).collect();
        match self {
            Value::Parameter(index) => arguments.get(*index).cloned().unwrap_or(Value::Unknown),
            Value::List(items) => Value::List(each(items)),
            Value::Map(items) => Value::Map(each(items)),
            Value::Operation(operator, operands) => Value::operation(operator, each(operands)),
            Value::Object(object) => {
                let fields =
                    object.fields.iter().map(|(field, value)| (*field, value.with(arguments))).collect();
                Value::Object(Box::new(Object { fields, ..**object }))
            }
            other => other.clone(),
        }
    }

    /// Applies the operator, as far as its operands are known.
    pub(super) fn operation(operator: &'static str, mut operands: Vec<Value>) -> Value {
        use Value::*;
        let is_open = |value: &Value| matches!(value, Parameter(_) | Operation(..));
        match (operator, &operands[..]) {
            ("if", [Bool(test), _, _]) => operands.swap_remove(if *test { 1 } else { 2 }),
            ("??", [Null, _]) | ("&&", [Bool(true), _]) | ("||", [Bool(false), _]) => operands.swap_remove(1),
            // The object stays in sight, as the compiler may have proved that it is the one made.
            ("??", [Unknown, Object(_)]) => Operation(operator, operands),
            ("??", [first, _]) if !is_open(first) => operands.swap_remove(0),
            ("&&", [Bool(false), _] | [_, Bool(false)]) => Bool(false),
            ("||", [Bool(true), _] | [_, Bool(true)]) => Bool(true),
            ("+", [Integer(0), _]) => operands.swap_remove(1),
            ("+", [_, Integer(0)]) | ("&", [Given(_), Integer(0xffff_ffff)]) => operands.swap_remove(0),
            (_, all) if all.iter().any(is_open) => Operation(operator, operands),
            ("==" | "!=", [one, other]) => {
                one.equals(other).map_or(Unknown, |is| Bool(is == (operator == "==")))
            }
            (_, &[Integer(one), Integer(other)]) if operator != "/" => {
                integer_operation(operator, one, other)
            }
            (_, [one, other]) => match one.number().zip(other.number()) {
                Some((one, other)) => double_operation(operator, one, other),
                None => Unknown,
            },
            _ => Unknown,
        }
    }

    /// The table does not tell `8` from `8.0`.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Value::Integer(value) => Some(value as f64),
            Value::Double(value) => Some(value),
            _ => None,
        }
    }

    /// None if it cannot be told.
    pub fn equals(&self, other: &Value) -> Option<bool> {
        use Value::*;
        let all_equal = |pairs: &mut dyn Iterator<Item = (&Value, &Value)>| {
            pairs.map(|(one, other)| one.equals(other)).find(|&is| is != Some(true)).unwrap_or(Some(true))
        };
        match (self, other) {
            (Unknown | Parameter(_) | Operation(..), _) | (_, Unknown | Parameter(_) | Operation(..)) => None,
            (Null, Null) => Some(true),
            (Null, _) | (_, Null) => Some(false),
            (Given(one), Given(other)) if one == other => Some(true),
            (Given(_), _) | (_, Given(_)) => None,
            (Bool(one), Bool(other)) => Some(one == other),
            (Integer(one), Integer(other)) => Some(one == other),
            (String(one), String(other)) | (Function(one), Function(other)) => Some(one == other),
            (Enum(class, name), Enum(other_class, other_name)) => {
                Some((class, name) == (other_class, other_name))
            }
            (List(one), List(other)) | (Map(one), Map(other)) if one.len() == other.len() => {
                all_equal(&mut one.iter().zip(other))
            }
            (Object(one), Object(other)) if core::ptr::eq(one.class, other.class) => {
                let mut pairs = one
                    .fields
                    .iter()
                    .map(|(field, value)| (value, other.value_of(field).unwrap_or(&Unknown)));
                all_equal(&mut pairs)
            }
            _ => Some(self.number().is_some() && self.number() == other.number()),
        }
    }
}

fn integer_operation(operator: &str, one: i64, other: i64) -> Value {
    Value::Integer(match operator {
        "+" => one.wrapping_add(other),
        "-" => one.wrapping_sub(other),
        "*" => one.wrapping_mul(other),
        "&" => one & other,
        "|" => one | other,
        "<<" => one.wrapping_shl(other as u32),
        ">>" => one.wrapping_shr(other as u32),
        _ => return double_operation(operator, one as f64, other as f64),
    })
}

fn double_operation(operator: &str, one: f64, other: f64) -> Value {
    match operator {
        "+" => Value::Double(one + other),
        "-" => Value::Double(one - other),
        "*" => Value::Double(one * other),
        "/" => Value::Double(one / other),
        "~/" => Value::Integer((one / other) as i64),
        "<" => Value::Bool(one < other),
        "<=" => Value::Bool(one <= other),
        ">" => Value::Bool(one > other),
        ">=" => Value::Bool(one >= other),
        _ => Value::Unknown,
    }
}
