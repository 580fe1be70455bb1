//! What listings say, against sources, the compiler's symbols and a real run.

mod constants;
mod references;
mod rendered;
mod run;
mod score;
mod statements;

use libtest_mimic::Trial;

pub fn trials() -> Vec<Trial> {
    [score::trials(), statements::trials(), rendered::trials(), references::trials(), run::trials()]
        .into_iter()
        .chain([constants::trials()])
        .flatten()
        .collect()
}
