//! `derive-release SAMPLE RELEASE` prints how a sample with symbols differs from an earlier Dart release.

use std::process::ExitCode;

fn main() -> ExitCode {
    let outcome = match &std::env::args().collect::<Vec<_>>()[..] {
        [_, sample, before] => dartscope_tests::derive_release(sample.as_ref(), before),
        _ => Err("usage: derive-release SAMPLE RELEASE".into()),
    };
    match outcome {
        Ok(entries) => print!("{entries}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
