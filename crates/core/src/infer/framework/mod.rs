//! Applies the [framework table](crate::framework) to a snapshot.
//!
//! | file           | answers                                                         |
//! | -------------- | --------------------------------------------------------------- |
//! | `counterparts` | which class of the table a class of the snapshot is             |
//! | `alignment`    | which of that class's fields each slot of an instance is        |
//! | `evidence`     | what the snapshot shows of those slots, and `weights` its worth |
//! | `stores`       | what code puts in a new object                                  |
//! | `held`         | whether a value in a slot is one of the table's                 |
//! | `construction` | which call of a constructor makes an object                     |
//! | `named`        | which named constant an object is                               |
//! | `calls`        | which parameters a direct call's arguments are for              |
//! | `getters`      | which getter was inlined as the load of a field                 |
//! | `field_types`  | which class a field holds                                       |

mod alignment;
mod calls;
mod construction;
mod counterparts;
mod evidence;
mod field_types;
mod getters;
mod held;
mod named;
mod posterior;
mod stores;
mod weights;

pub use alignment::{Alignment, Names, Slot};
pub use calls::CallLabels;
pub use construction::{Argument, Construction};
pub use counterparts::Counterparts;
pub use held::Held;
pub use named::NamedConstant;
