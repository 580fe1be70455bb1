//! Damaged snapshots, carried through to everything that a user can ask for.
//!
//! `DARTSCOPE_DAMAGE=500` runs that many rounds of each test, and `DARTSCOPE_SEED` picks other ones.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, thread};

use dartscope_core::browse::{CodeSearch, Pattern};
use dartscope_core::export::{self, Passage, Script, Tool, Tree};
use dartscope_core::internals::image::{Image, SnapshotImage};
use dartscope_core::internals::snapshot::{self, Snapshot};
use dartscope_core::is_unsafe;
use dartscope_core::{App, Dart, Link, Symbolizer, Target, View};
use dartscope_tests::{Miniature, Sample, miniatures, trial};
use libtest_mimic::Trial;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

const SAMPLES: [&str; 6] =
    ["app-2.10-arm", "app-2.12-x64", "app-2.17-arm64", "sass-3.13-arm", "app-3.8-x64", "sass-3.14-arm64"];
/// How many functions, and how many classes, of each variant are shown.
const SPREAD: usize = 200;
const TOOLS: [Tool; 3] = [Tool::Radare2, Tool::Ghidra, Tool::Ida];
/// What WebAssembly has.
const STACK: usize = 1 << 20;
/// Hundreds of times what a variant takes.
const HANG: Duration = Duration::from_secs(120);

pub fn trials() -> Vec<Trial> {
    let tests = [
        ("data", data as fn(&mut Variants)),
        ("instructions", instructions),
        ("cut_off", cut_off),
        ("huge_count", huge_count),
    ];
    let of_sample = |id| {
        tests.map(|(name, test)| {
            trial(format!("damage::{name}::{id}"), [id], move |[sample]| Variants::run(sample, test))
        })
    };
    let seeds = Trial::test("damage::the_fuzzers_seeds_open", || {
        miniatures().iter().for_each(opens_in_its_own_format);
        Ok(())
    });
    SAMPLES.into_iter().flat_map(of_sample).chain([seeds]).collect()
}

/// A seed that did not would leave the fuzzer at the reader's first check.
fn opens_in_its_own_format(miniature: &Miniature) {
    let release = miniature.format.release;
    let app = App::from_bytes(&miniature.file(&miniature.content))
        .unwrap_or_else(|error| panic!("{release}: {error}"));
    assert_eq!(
        app.internals().program.known_release.map(|known| known.release),
        Some(release),
        "{:?}",
        app.info().warnings
    );
    let dart = app.decompile(Target::Library("package:shop/main.dart")).unwrap().to_string();
    assert!(dart.contains("class Basket") && dart.contains("apples"), "{release}: {dart}");
}

fn setting(name: &str, default: usize) -> usize {
    env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// A good file, and the source of its damaged copies.
struct Variants {
    good: Vec<u8>,
    image: Image,
    count: usize,
    random: TestRng,
    tried: usize,
    opened: usize,
    panicked: Vec<usize>,
    heartbeat: mpsc::Sender<()>,
}

impl Variants {
    fn run(sample: Sample, test: fn(&mut Variants)) {
        let (good, (heartbeat, heard)) = (sample.bytes(), mpsc::channel());
        let seed = (setting("DARTSCOPE_SEED", 1) as u64).to_le_bytes().repeat(4);
        let mut variants = Variants {
            image: Image::parse(&good, None).unwrap(),
            good,
            count: setting("DARTSCOPE_DAMAGE", 3),
            random: TestRng::from_seed(RngAlgorithm::ChaCha, &seed),
            tried: 0,
            opened: 0,
            panicked: Vec::new(),
            heartbeat,
        };
        let worker = thread::Builder::new().name(sample.id.into()).stack_size(STACK).spawn(move || {
            test(&mut variants);
            (variants.tried, variants.opened, variants.panicked)
        });
        for variant in 0.. {
            match heard.recv_timeout(HANG) {
                Ok(()) => {}
                Err(RecvTimeoutError::Timeout) => panic!("variant {variant} hangs"),
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        let (tried, opened, panicked) = worker.unwrap().join().unwrap();
        assert!(panicked.is_empty(), "of {tried} variants, these panic: {panicked:?}");
        if env::var_os("DARTSCOPE_DAMAGE").is_some() {
            println!("{tried} variants of {}, of which {opened} open", sample.id);
        }
    }

    fn pick(&mut self, range: Range<usize>) -> usize {
        range.start + (self.random.next_u64() % range.len() as u64) as usize
    }

    /// Runs one step, and goes on after a panic so that one run shows every fault.
    fn guard<T>(&mut self, step: impl FnOnce() -> T) -> Option<T> {
        let outcome = catch_unwind(AssertUnwindSafe(step)).ok();
        if outcome.is_none() && self.panicked.last() != Some(&self.tried) {
            self.panicked.push(self.tried);
        }
        outcome
    }

    fn open(&mut self, file: &[u8]) -> Option<App> {
        self.tried += 1;
        _ = self.heartbeat.send(());
        let app = self.guard(|| App::from_bytes(file).inspect_err(|error| printable(error)).ok())??;
        self.opened += 1;
        Some(app)
    }

    /// Asks for everything, and says how many functions were listed with statements.
    fn explore(&mut self, app: &App) -> usize {
        let mut links = Vec::new();
        let functions = self.guard(|| overview(app)).unwrap_or_default();
        let mut analysed = 0;
        for &address in self.spread(&functions) {
            analysed += usize::from(self.guard(|| read_function(app, address, &mut links)) == Some(true));
        }
        let classes: Vec<_> =
            self.guard(|| app.classes().map(|class| class.id).collect()).unwrap_or_default();
        for &id in self.spread(&classes) {
            self.guard(|| app.class(id).inspect(|class| printable(&class.declaration)));
        }
        for &link in self.spread(&links) {
            self.guard(|| app.describe(link));
        }
        let targets: Vec<_> = self.spread(&links).step_by(8).copied().collect();
        self.guard(|| app.references(&targets).iter().for_each(|found| printable(found.name)));
        self.export(app, &functions);
        self.decompile(app, &classes);
        analysed
    }

    /// A few classes, one taken out, one library, and a search of another. Functions are decompiled as they are read.
    fn decompile(&mut self, app: &App, classes: &[u32]) {
        for &id in self.spread(classes).step_by(32) {
            self.guard(|| printable_dart(app.decompile(Target::Class(id))));
        }
        let target = self.spread(classes).next().map(|&id| Target::Class(id));
        self.guard(|| {
            app.standalone(target.as_slice()).inspect(|file| file.text.lines().for_each(printable))
        });
        let file = self.pick(0..usize::MAX);
        self.guard(|| {
            let sources = app.sources();
            let mut parts = sources.files().iter().flat_map(|file| file.path.split('/'));
            assert!(parts.all(|part| !matches!(part, "" | "..")));
            printable_dart(sources.decompile(file % sources.files().len().max(1)));
        });
        let part = self.pick(0..usize::MAX);
        self.guard(|| {
            let search = CodeSearch::new(app);
            for hit in search.hits(app, part % search.parts().max(1), &Pattern::text("e")) {
                hit.name.iter().chain(&hit.library).chain([&hit.text]).for_each(printable);
            }
        });
    }

    /// Each kind of export, of a few functions and one file, since a whole app takes seconds.
    fn export(&mut self, app: &App, functions: &[u64]) {
        let chosen: Vec<_> = self.spread(functions).step_by(16).copied().collect();
        let (tool, file) = (TOOLS[self.pick(0..TOOLS.len())], self.pick(0..usize::MAX));
        self.guard(|| export::symbolized_elf(app).is_ok());
        self.guard(|| {
            chosen.iter().filter(|&&address| export::frida_script(app, &[address]).is_ok()).count()
        });
        self.guard(|| {
            let passages: Vec<_> =
                chosen.iter().flat_map(|&address| Passage::function(app, address)).collect();
            export::excerpt(app, &passages);
            export::html(&passages, View::Both);
            export::markdown(&passages, View::Both).lines().for_each(printable);
        });
        self.guard(|| {
            let script = Script::new(app, tool);
            for function in app.functions().filter(|function| chosen.contains(&function.address)) {
                script.record(app, &function).lines().for_each(printable);
            }
        });
        self.guard(|| {
            let Tree { files } = Tree::new(app);
            assert!(files.iter().all(|file| file.path.split('/').all(|part| !matches!(part, "" | ".."))));
            files[file % files.len()].write(app, View::Both, &mut |text| {
                text.lines().for_each(printable);
                Ok::<(), ()>(())
            })
        });
    }

    fn spread<'a, T>(&mut self, items: &'a [T]) -> impl Iterator<Item = &'a T> + use<'a, T> {
        let step = items.len() / SPREAD + 1;
        items.iter().skip(self.pick(0..step)).step_by(step)
    }

    /// The cluster stream of the app's own snapshot.
    fn stream(&self) -> Range<usize> {
        snapshot::headers(&self.good, &self.image).unwrap().0.pop().unwrap().stream
    }
}

fn printable(text: impl ToString) {
    let text = text.to_string();
    assert!(!text.contains(is_unsafe), "{text:?}");
}

fn printable_dart(dart: Option<Dart>) {
    dart.iter().flat_map(Dart::lines).for_each(|line| printable(line.spans.text()));
}

/// Goes through the facts and the lists, and gives the addresses of the functions.
fn overview(app: &App) -> Vec<u64> {
    let info = app.info();
    info.warnings.iter().chain(&info.dart_package).for_each(printable);
    assert!(app.strings().count() <= info.strings);
    app.pool().for_each(|entry| printable(entry.value));
    app.find_in_pool("0xff").for_each(|entry| printable(entry.value));
    app.main().inspect(|main| printable(main.name));
    app.functions().inspect(|function| printable(function.name)).map(|function| function.address).collect()
}

fn read_function(app: &App, address: u64, links: &mut Vec<Link>) -> bool {
    let Some(listing) = app.listing(address) else { return false };
    for spans in listing.all_rows().flat_map(|row| [row.spans, row.comment]).chain([listing.signature()]) {
        printable(spans.text());
        links.extend(spans.iter().filter_map(|span| span.link));
    }
    app.instructions(address);
    app.encodings(address);
    let frames = Symbolizer::new(app).line(&format!("#00 pc {:x} libapp.so", address + 40)).frames;
    frames.into_iter().for_each(|frame| printable(frame.spans));
    app.calls_from(address);
    printable_dart(app.decompile(Target::Function(address)));
    listing.limitation().is_none()
}

/// Many changes to the data are refused, and one alone that is not is rarely looked at. So those that still
/// read are kept, and the damage piles up from variant to variant.
fn data(variants: &mut Variants) {
    let (mut file, image, stream) = (variants.good.clone(), variants.image.clone(), variants.stream());
    let (headers, target) = snapshot::headers(&file, &image).unwrap();
    let format = snapshot::detect(&file, &image, &headers, target).unwrap().snapshot.format;
    let dialect = snapshot::format::Dialect::of(&format);
    let whole = stream.start..image.snapshots.last().unwrap().data.end;
    let mut analysed = 0;
    for _ in 0..variants.count {
        let mut refused = None;
        for _ in 0..24 {
            let mut copy = file.clone();
            let area = if variants.pick(0..4) == 0 { &whole } else { &stream };
            for _ in 0..1 << variants.pick(1..5) {
                // A number ends at a byte with the top bit set, so the stream stays in step if that is kept.
                let mask = [1, 2, variants.pick(1..0x80), variants.pick(1..0x80)][variants.pick(0..4)];
                let framing = if variants.pick(0..32) == 0 { 0x80 } else { 0 };
                copy[variants.pick(area.clone())] ^= mask as u8 | framing;
            }
            match variants.guard(|| Snapshot::read(&copy, &image, &headers, target, &dialect).is_ok()) {
                Some(true) => file = copy,
                _ => refused = Some(copy),
            }
        }
        for copy in refused.iter().chain([&file]) {
            analysed += variants.open(copy).map_or(0, |app| variants.explore(&app));
        }
    }
    assert!(analysed > 0, "no variant got as far as a listing");
}

/// Nothing checks the instructions while a file opens, so every function of a variant can be damaged.
fn instructions(variants: &mut Variants) {
    let SnapshotImage { data, text, .. } = variants.image.snapshots.last().unwrap().clone();
    let stream = variants.stream();
    let code = text.start + 128..text.end - 16;
    for variant in 0..variants.count {
        let mut copy = variants.good.clone();
        for _ in 0..code.len() / [16, 96, 48][variant % 3] {
            let (at, other) = (variants.pick(code.clone()), variants.pick(code.clone()));
            match variants.pick(0..8) {
                0 => copy[at] = [0, 0x7f, 0x80, 0xff][other % 4],
                1 => copy[at] = other as u8,
                2 => copy[at..at + 4].copy_from_slice(&[i32::MIN, i32::MAX][other % 2].to_le_bytes()),
                // Real instructions in the wrong place get further than noise does.
                3 | 4 => copy.copy_within(other & !3..(other & !3) + 4 * variants.pick(1..4), at & !3),
                _ => copy[at] ^= 1 << (other % 8),
            }
        }
        // With an unknown hash and no format that fits, the functions are found in the damaged code itself.
        let is_unformatted = variant % 4 == 2;
        if is_unformatted {
            copy[data.start + 20..][..32].fill(b'0');
            copy[stream.start..][..16].fill(0);
        }
        let app = variants.open(&copy).expect("damaged instructions do not keep a file from opening");
        assert_eq!(app.internals().program.pool_length() == 0, is_unformatted);
        assert!(variants.explore(&app) > 0 || is_unformatted);
    }
}

fn cut_off(variants: &mut Variants) {
    let (good, stream) = (variants.good.clone(), variants.stream());
    let start = variants.image.snapshots.last().unwrap().data.start;
    for _ in 0..variants.count {
        let end = variants.pick(0..good.len());
        if let Some(app) = variants.open(&good[..end]) {
            variants.explore(&app);
        }
        // The header's length counts from the end of the magic number.
        let (mut copy, length) = (good.clone(), variants.pick(stream.clone()) - start - 4);
        copy[start + 4..start + 12].copy_from_slice(&(length as u64).to_le_bytes());
        assert!(variants.open(&copy).is_none(), "a stream of {length} bytes opens");
    }
}

fn huge_count(variants: &mut Variants) {
    let (mut file, stream) = (variants.good.clone(), variants.stream());
    // The count of objects is the second number. Each byte holds seven bits, and the last has its top bit set.
    let at = stream.start + 1 + file[stream].iter().position(|&byte| byte >= 0x80).unwrap();
    file[at..at + 6].copy_from_slice(&[0, 0, 0, 0, 0, 0x80 | 1 << 5]);
    let error = App::from_bytes(&file).err().expect("an error").to_string();
    assert!(error.contains("stops in the header"), "{error}");
    assert!(
        error.contains(&format!("claims {} items, more than the file could hold", 1u64 << 40)),
        "{error}"
    );
}
