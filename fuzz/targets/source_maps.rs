//! A function's source map, the places of its calls, and what its handlers move. An input is all three.

#![no_main]

use std::sync::OnceLock;

use dartscope_core::App;
use dartscope_core::internals::snapshot::slots::{bytes, code, typed_data};
use dartscope_fuzz::{SAMPLES, read_changed, with_app};

/// The offset and the length of each table.
type Tables = [(u32, u32); 3];

const LEAST_TABLE: u32 = 24;

static CHOSEN: [OnceLock<(u64, Tables)>; SAMPLES.len()] = [const { OnceLock::new() }; SAMPLES.len()];

/// The smallest function that has some of each.
fn choose(app: &App) -> (u64, Tables) {
    let program = &app.internals().program;
    let heap = program.heap();
    let place = |id| (heap.number(id, bytes::OFFSET), heap.number(id, bytes::LENGTH));
    let with_tables = program.all_code().map(|id| program.range(id)).map(|range| {
        let [map, calls, moves] = [code::SOURCE_MAP, code::PC_DESCRIPTORS, code::CATCH_MOVES]
            .map(|slot| heap.get(range.object, slot));
        let moves = (heap.number(moves, typed_data::OFFSET), heap.number(moves, typed_data::LENGTH));
        (range.size, range.address, [place(map), place(calls), moves])
    });
    let (_, address, tables) = with_tables
        .filter(|(.., tables)| tables.iter().all(|&(_, length)| length >= LEAST_TABLE))
        .min()
        .unwrap();
    (address, tables)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| with_app(input, |app, index, mut rest| {
    let (address, tables) = *CHOSEN[index].get_or_init(|| choose(app));
    // Each table's part comes after its length, so that the others can stay as they are.
    let changes = tables.map(|(offset, length)| {
        let wanted = rest.split_off_first().map_or(0, |&wanted| length.min(wanted.into()) as usize);
        (offset as usize, rest.split_off(..wanted.min(rest.len())).unwrap())
    });
    read_changed(app, address, &changes)
}));
