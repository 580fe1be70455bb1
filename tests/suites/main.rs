//! Tests on real samples. Each suite lists its tests in `trials`.

mod vm_tables;
mod images;
mod packages;

use libtest_mimic::{Arguments, Trial};

fn main() {
    let mut trials: Vec<Trial> = Vec::new();
    trials.extend(vm_tables::trials());
    trials.extend(images::trials());
    trials.extend(packages::trials());
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
