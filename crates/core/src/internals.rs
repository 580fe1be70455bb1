//! The layers under [`App`](crate::App), for tests and fuzz targets. Nothing here is stable.

pub mod analysis {
    pub use crate::analysis::*;
}

pub mod framework {
    pub use crate::framework::*;
}

pub mod image {
    pub use crate::image::*;
}

pub mod infer {
    pub use crate::infer::*;
}

pub mod ir {
    pub use crate::ir::*;
}

pub mod scan {
    pub use crate::scan::*;
}

pub mod source {
    pub use crate::source::*;
}

pub mod isa {
    pub use crate::isa::*;
}

pub mod matching {
    pub use crate::matching::*;
}

pub mod naming {
    pub use crate::naming::*;
}

pub mod package {
    pub use crate::package::*;
}

pub mod program {
    pub use crate::program::*;
}

pub mod snapshot {
    pub use crate::snapshot::*;
}
