//! What the machine code says about a snapshot whose header says too little.

mod release;
mod stub_copies;
mod unformatted;

pub use release::choose_release;
pub use stub_copies::stub_copies;
pub use unformatted::code_by_calls;
