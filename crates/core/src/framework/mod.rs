//! What Flutter's source says about its classes, for each release: names, order, types and values.
//!
//! `scripts/framework` derives `flutter.lzma`, which `xzcat` shows. `sdk.txt` has the same form. Each line
//! is a letter and words, with one space between them. A word may be empty.
//!
//! | line                        | says                                                                     |
//! | --------------------------- | ------------------------------------------------------------------------ |
//! | `R DART FLUTTER`            | the next release, counted from 0                                         |
//! | `@FIRST LAST`               | which releases have the lines that follow; without `LAST`, all the later |
//! | `L LIBRARY`, `C CLASS`      | whose lines follow; the class `-` is the library's top level             |
//! | `x CLASS`, `s CLASS`, `e`   | its superclass; the class of a widget's state; that it is an enum        |
//! | `f NAME TYPE READERS VALUE` | a field, and its [readers](Field::readers); `l` for a late one           |
//! | `c NAME KIND`               | a constructor: constant, or `new`, or with a `body`                      |
//! | `p NAME DEFAULT`            | its next parameter; `t` for `this.name`, and `u` for `super.name`        |
//! | `i FIELD:VALUE`, `i CALL`   | its next initializer                                                     |
//! | `m NAME PARAMETER...`       | a function or a factory that has named parameters                        |
//! | `g NAME PATH TEST`          | a getter that only reads fields                                          |
//! | `k NAME VALUE`              | a constant                                                               |
//! | `o NAME CODE...`            | an icon's code point, and those of its other styles                      |
//!
//! A field `_name+` has a getter `name`. A parameter's name ends in `!` if it is named and required, in `#` if it is positional and required,
//! and in `#?` if it is positional and optional.

mod class;
mod evaluate;
mod table;
mod value;

pub use class::{Class, Constructor, Field, Getter, Method, Parameter, Read, Reader};
pub use table::Table;
pub use value::{Object, Value};
