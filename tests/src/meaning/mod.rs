//! Whether a function's final IR means what its machine code does.
//!
//! The IR is run first, on inputs that are made up as it needs them. Unicorn then runs the machine code on the same
//! inputs. Both must make the same calls with the same arguments, the same stores between them, and end alike.
//! No callee runs: both sides are given the same made-up result.

mod compare;
mod interpreter;
mod machine;
mod memory;
mod numbers;
mod objects;
mod subject;
mod unicorn;
mod world;

use std::collections::BTreeMap;
use std::fmt;

use dartscope_core::internals::analysis::Analyzer;
use dartscope_core::internals::ir::Vm;
use dartscope_core::internals::program::{ClassId, CodeRole};
use dartscope_core::internals::scan::Stubs;
pub use subject::Subject;

use crate::random::mixed;
use interpreter::Interpreter;
use machine::Machine;
use memory::Memory;
use unicorn::Emulator;
use world::{Datum, World};

/// The IR is run on this many sets of inputs. The code is run on the first few that suit it, and on each that
/// takes the IR to a new block.
const TRIES: u64 = 24;
const FIRST_RUNS: usize = 3;

/// Why a run ends early.
#[derive(Clone, Debug)]
enum Stop {
    /// The inputs are not what the code takes for granted, such as an index within its list.
    BadInput,
    NotModelled(String),
    /// With a cause and details.
    Differs(&'static str, String),
}

/// What the check says of one function.
#[derive(Debug)]
pub enum Verdict {
    /// Every run agreed.
    Agrees {
        /// How many of the IR's blocks the runs came to.
        reached: usize,
    },
    /// With the cause.
    NotCovered(String),
    /// With the cause and details.
    Differs(&'static str, String),
}

/// An emulator with an app's code in it.
pub struct Checker<'a> {
    analyzer: &'a Analyzer,
    emulator: Emulator,
    stubs: Stubs,
    vm: Vm,
    classes: Vec<ClassId>,
}

impl<'a> Checker<'a> {
    /// Unicorn must be installed.
    pub fn new(analyzer: &'a Analyzer) -> Checker<'a> {
        let (program, vm) = (&analyzer.program, Vm::new(&analyzer.program));
        let code: Vec<_> =
            program.all_code().map(|id| (program.range(id).address, program.instructions(id))).collect();
        let is_ordinary = |&class: &ClassId| {
            let is_builtin = vm.is_string(class) || vm.is_array(class) || class == vm.growable_array;
            is_builtin || program.is_concrete(class) && program.predefined_name(class).is_none()
        };
        let emulator = Emulator::new(program.image.arch, &code, memory::DATA);
        let classes = program.classes().filter(is_ordinary).collect();
        Checker { analyzer, emulator, stubs: Stubs::new(program), vm, classes }
    }

    /// Runs one function both ways.
    pub fn check(&self, subject: &Subject) -> Verdict {
        if self.analyzer.summary(subject.analysis.id).returns_record {
            return Verdict::NotCovered("a record that is returned in registers".into());
        }
        let mut reached = vec![false; subject.analysis.function.blocks.len()];
        let (mut agreed, mut not_covered) = (0, None);
        for attempt in 0..TRIES {
            let is_wanted = |blocks: &[bool]| {
                agreed < FIRST_RUNS || blocks.iter().zip(&reached).any(|(now, before)| now > before)
            };
            let seed = mixed((subject.analysis.id, attempt));
            let run = |otherwise| self.run(subject, seed, otherwise, &is_wanted);
            let mut compared = run(World::some_object);
            if matches!(compared, Err(Stop::BadInput)) {
                // Two values that are only compared at first may turn out to be numbers.
                compared = run(World::some_int).map_err(|_| Stop::BadInput);
            }
            // The code may unbox and box again a value that the IR only passes on, which must then be of that type.
            if matches!(compared, Err(Stop::Differs(..))) {
                let others = [World::some_int, World::some_bool, World::some_double];
                let again = |otherwise| self.run(subject, seed, otherwise, &|_| true);
                compared = others.into_iter().map(again).find(Result::is_ok).unwrap_or(compared);
            }
            match compared {
                Ok(blocks) => {
                    agreed += 1;
                    reached.iter_mut().zip(blocks).for_each(|(before, now)| *before |= now);
                }
                Err(Stop::BadInput) => {}
                Err(Stop::NotModelled(cause)) => _ = not_covered.get_or_insert(cause),
                Err(Stop::Differs(cause, details)) => return Verdict::Differs(cause, details),
            }
        }
        match not_covered.or((agreed == 0).then(|| "no inputs that suit it".into())) {
            Some(cause) => Verdict::NotCovered(cause),
            None => Verdict::Agrees { reached: reached.into_iter().filter(|&reached| reached).count() },
        }
    }

    /// One run of both. Gives the blocks that it came to. The code is not run unless those are wanted.
    fn run<'r>(
        &'r self,
        subject: &Subject,
        seed: u64,
        otherwise: fn(&mut World<'r>) -> Datum,
        is_wanted: &dyn Fn(&[bool]) -> bool,
    ) -> Result<Vec<bool>, Stop> {
        let mut world = World::new(&self.analyzer.program, self.vm, &self.classes, seed);
        world.otherwise = otherwise;
        let mut interpreter = Interpreter::new(subject, &mut world);
        interpreter.run()?;
        let Interpreter { parameters, reached, .. } = interpreter;
        if !is_wanted(&reached) {
            return Ok(reached);
        }
        let mut machine = Machine::new(self, Memory::new(world));
        machine.replay(subject, &parameters)?;
        machine.seen.doubt.map_or(Ok(reached), |doubt| Err(Stop::NotModelled(doubt.into())))
    }

    /// Checks every function of the app, or one in so many.
    pub fn check_all(&self, one_in: usize) -> Tally {
        let (program, mut tally) = (&self.analyzer.program, Tally::default());
        for id in program.all_code().filter(|&id| program.role(id) == CodeRole::Dart).step_by(one_in) {
            let subject = Subject::new(self.analyzer, id);
            let verdict = subject.as_ref().map(|subject| self.check(subject));
            match verdict.unwrap_or(Verdict::NotCovered("beyond the limits of the analysis".into())) {
                Verdict::Agrees { reached } => {
                    tally.agreeing += 1;
                    tally.blocks.0 += reached;
                    tally.blocks.1 += subject.map_or(0, |subject| subject.analysis.function.order.len());
                }
                Verdict::NotCovered(cause) => {
                    tally.not_covered.entry(cause).or_default().push(program.range(id).address)
                }
                Verdict::Differs(cause, details) => {
                    let size = program.range(id).size;
                    let place = format!(
                        "{:#x} ({size} bytes) {}",
                        program.range(id).address,
                        program.code_name(id).name
                    );
                    tally.differing.push((cause, format!("{place}: {details}")));
                }
            }
        }
        tally
    }
}

/// The verdicts on an app's functions.
#[derive(Default)]
pub struct Tally {
    /// How many functions agree.
    pub agreeing: usize,
    /// The cause and the details for each that does not.
    pub differing: Vec<(&'static str, String)>,
    not_covered: BTreeMap<String, Vec<u64>>,
    /// Of the functions that agree: how many blocks were run, and how many there are.
    blocks: (usize, usize),
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut causes = BTreeMap::<_, usize>::new();
        for (cause, details) in &self.differing {
            *causes.entry(cause).or_default() += 1;
            writeln!(f, "{cause}: {details}")?;
        }
        writeln!(
            f,
            "{:>6} agree, with {} of their {} blocks run",
            self.agreeing, self.blocks.0, self.blocks.1
        )?;
        causes.iter().try_for_each(|(cause, count)| writeln!(f, "{count:>6} differ: {cause}"))?;
        self.not_covered.iter().try_for_each(|(cause, all)| {
            writeln!(f, "{:>6} not covered: {cause}, as at {:#x}", all.len(), all[all.len() / 2])
        })
    }
}
