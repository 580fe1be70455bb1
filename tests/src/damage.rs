//! Damaged copies of good files, the same in every run.

use std::ops::Range;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Gives `check` copies of `bytes` with a few changes inside the `targets` ranges; a quarter are also cut off.
pub fn with_damaged_copies(bytes: &[u8], targets: &[Range<usize>], cases: u32, check: impl Fn(&[u8])) {
    let position = || prop::sample::select(targets.to_vec()).prop_flat_map(|range| range);
    // Runs of ones make the counts and offsets that overflow.
    let change =
        (position(), prop::sample::select(&[1, 1, 4, 8][..]), prop_oneof![any::<u8>(), Just(0), Just(0xff)]);
    let cut = prop::option::weighted(0.25, prop_oneof![position(), 0..bytes.len()]);
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome =
        TestRunner::new(config).run(&(prop::collection::vec(change, 1..6), cut), |(changes, cut)| {
            let mut copy = bytes[..cut.unwrap_or(bytes.len())].to_vec();
            for (position, length, value) in changes {
                copy.iter_mut().skip(position).take(length).for_each(|byte| *byte = value);
            }
            check(&copy);
            Ok(())
        });
    outcome.unwrap();
}
