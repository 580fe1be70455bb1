//! Where a function takes its arguments. The snapshot does not say, so it is worked out from the code.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::node::Place;
use super::representation::Representation;
use crate::analysis::Analyzer;
use crate::collections::Order;
use crate::program::CodeId;

/// How many calls deep a parameter that is only passed on is followed.
const FORWARDING_DEPTH: u32 = 4;
const FORWARDING_STEPS: u32 = 512;
const MOST_SIBLINGS: usize = 8;

/// What a function takes in fixed places. Optional parameters, and those on the stack of a function that
/// has any, are in its summary instead.
#[derive(Clone, Debug, Default)]
pub struct Convention {
    /// One for each of the first general argument registers.
    pub registers: Vec<Representation>,
    /// How many of the floating-point argument registers.
    pub floats: usize,
    /// One for each word of the stack, by [`Place::Stack`]: the last argument first.
    pub stack: Vec<Representation>,
    /// Whether the count of those words is known, rather than only the highest that is read.
    pub exact: bool,
}

/// On a 32-bit machine a raw integer or a double takes two words. Of words given low half first, keeps the
/// positions of those that start a value.
pub fn value_starts(
    words: impl Iterator<Item = Representation>,
    word_size: i32,
) -> impl Iterator<Item = usize> {
    let mut is_upper_half = false;
    words.enumerate().filter_map(move |(position, held)| {
        let starts = !is_upper_half;
        is_upper_half =
            starts && word_size == 4 && matches!(held, Representation::Raw | Representation::Double);
        starts.then_some(position)
    })
}

impl Convention {
    /// Each parameter in order. Where doubles come among the others is not known: they follow the general
    /// registers here.
    pub fn parameters(&self, analyzer: &Analyzer) -> Vec<(Place, Representation)> {
        let (Some(roles), word) = (analyzer.isa.map(|isa| isa.roles()), analyzer.program.layout.word) else {
            return Vec::new();
        };
        let general = value_starts(self.registers.iter().copied(), word)
            .map(|at| (Place::Register(roles.arguments[at]), self.registers[at]));
        let floats = roles.float_arguments[..self.floats]
            .iter()
            .map(|&reg| (Place::Register(reg), Representation::Double));
        let stack: Vec<_> = value_starts(self.stack.iter().copied(), word)
            .map(|at| (Place::Stack(at as u16), self.stack[at]))
            .collect();
        general.chain(floats).chain(stack.into_iter().rev()).collect()
    }
}

impl Analyzer {
    /// What the function's own code and its callees' show, with `exact` false.
    pub(super) fn least_convention(&self, id: CodeId) -> &Convention {
        self.least_conventions[id.index()].get_or_init(|| {
            let (summary, mut convention) = (self.summary(id), Convention::default());
            let Some(roles) = self.isa.map(|isa| isa.roles()) else { return Box::default() };
            let mut places: Vec<_> = summary
                .reads
                .iter()
                .map(|(place, _)| *place)
                .chain(summary.forwards.iter().map(|(own, ..)| *own))
                .collect();
            places.order();
            places.dedup();
            for place in places {
                let Some(held) = self.use_of(id, place, FORWARDING_DEPTH, &mut FORWARDING_STEPS.clone())
                else {
                    continue;
                };
                let (words, position) = match place {
                    Place::Stack(position) => (&mut convention.stack, position.into()),
                    Place::Register(reg) => match roles.arguments.iter().position(|&other| other == reg) {
                        Some(position) => (&mut convention.registers, position),
                        None => {
                            let count = roles
                                .float_arguments
                                .iter()
                                .position(|&other| other == reg)
                                .map_or(0, |at| at + 1);
                            convention.floats = convention.floats.max(count);
                            continue;
                        }
                    },
                };
                let upper_half = held == Representation::Double && self.program.layout.word == 4;
                words
                    .resize(words.len().max(position + 1 + usize::from(upper_half)), Representation::Unknown);
                words[position] = held;
            }
            Box::new(convention)
        })
    }

    /// How a function holds the parameter in `place`, or none if neither it nor its callees read it.
    fn use_of(&self, id: CodeId, place: Place, depth: u32, steps: &mut u32) -> Option<Representation> {
        let summary = self.summary(id);
        let mut found = summary.reads.iter().find(|(read, _)| *read == place).map(|(_, held)| *held);
        for &(_, callee, theirs) in summary.forwards.iter().filter(|(own, ..)| *own == place) {
            if found.is_some_and(|held| held != Representation::Unknown) || depth == 0 || *steps == 0 {
                break;
            }
            *steps -= 1;
            found = self.use_of(callee, theirs, depth - 1, steps).or(found);
        }
        found
    }

    /// The same, completed by the function's kind and signature, by a caller and by its overrides: a
    /// function need not read its first parameters.
    pub fn convention(&self, id: CodeId) -> Convention {
        let (program, mut convention) = (&self.program, self.least_convention(id).clone());
        let function = program.functions_of(id).first().copied().unwrap_or_default();
        let is_closure = program.is_closure(function);
        let may_use_registers = program.snapshot.format.register_arguments && !is_closure;
        let uses_registers = may_use_registers && (!convention.registers.is_empty() || convention.floats > 0);
        if self.summary(id).fixed_parameters.is_some()
            || uses_registers
            || may_use_registers && convention.stack.is_empty()
        {
            let has_implicit = !function.is_null()
                && (program.has_receiver(function) || program.constructs_with_hidden_argument(function));
            if uses_registers && has_implicit && convention.registers.is_empty() {
                convention.registers.push(Representation::Tagged);
            }
            if uses_registers && convention.stack.is_empty() && !self.summary(id).is_leaf {
                self.add_registers_of_overrides(id, &mut convention);
            }
            return Convention { exact: true, ..convention };
        }
        let has_wide_words = program.layout.word == 4 && !is_closure;
        let declared = program
            .parameter_count(function)
            .filter(|&count| !has_wide_words || count == 1 && program.has_receiver(function));
        let known = declared
            .or_else(|| self.stack_words_from_a_caller(id))
            .filter(|&words| words >= convention.stack.len());
        let siblings = program
            .selectors()
            .siblings(id)
            .take(MOST_SIBLINGS)
            .map(|other| self.least_convention(other).stack.len());
        let words = known.or_else(|| siblings.chain(program.parameter_count(function)).max()).unwrap_or(0);
        convention.stack.resize(convention.stack.len().max(words), Representation::Unknown);
        Convention { exact: known.is_some(), ..convention }
    }

    /// A method takes what its overrides take, even if it ignores that or only passes it to a virtual call.
    fn add_registers_of_overrides(&self, id: CodeId, convention: &mut Convention) {
        if self.program.functions_of(id).len() == 1 {
            let shared = self.shared_convention(self.program.selectors().siblings(id).take(MOST_SIBLINGS));
            convention.registers.extend(shared.registers.iter().skip(convention.registers.len()));
            convention.floats = convention.floats.max(shared.floats);
        }
    }

    fn stack_words_from_a_caller(&self, id: CodeId) -> Option<usize> {
        let calls = &self.summary(self.nearby_caller(id)?).stack_calls;
        Some(calls.binary_search_by_key(&id, |(callee, _)| *callee).map_or(0, |at| calls[at].1.into()))
    }
}
