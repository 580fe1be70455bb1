//! Which code is taken along, under what name, and its declaration.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::expressions::Lowering;
use super::{MOST_FUNCTIONS, Takeout, Wanted, names, sdk};
use crate::program::CodeId;
use crate::source::Unit;

/// Code this small that several functions share only reads a field or gives a constant, whatever its name says.
const LARGEST_ACCESSOR: usize = 32;
/// Code this small that calls nothing by address only passes a call on. Many classes have the same, and where the
/// compiler has merged them, a symbol names any one.
const LARGEST_DELEGATE: usize = 96;

impl Takeout<'_> {
    pub(super) fn is_shared_accessor(&self, id: CodeId) -> bool {
        self.program.instructions(id).len() <= LARGEST_ACCESSOR && !self.program.aliases(id).is_empty()
    }

    /// The library of code that reaches outside the program, and so stays behind.
    pub(super) fn outside_library(&self, id: CodeId) -> Option<String> {
        let url = self.program.library_of_code(id).filter(|url| sdk::is_outside(url))?;
        let is_delegate = self.program.functions_of(id).is_empty()
            && self.program.instructions(id).len() <= LARGEST_DELEGATE
            && self.analyzer.summary(id).calls.is_empty();
        (!self.is_shared_accessor(id) && !is_delegate).then(|| url.into())
    }

    /// `Class_member`, or `library_function`. No variable has an underscore in its name, so none hides these.
    fn qualified_name(&self, id: CodeId) -> String {
        let (class, member) = names::split(&self.program.code_name(id).name);
        let library = self.program.library_of_code(id).unwrap_or_default();
        let owner = if class.is_empty() { names::library_word(&library) } else { class };
        let member = member.replace("<anonymous closure>", "closure");
        let parts: Vec<_> =
            [owner].into_iter().chain(member.split('.')).filter(|part| !part.is_empty()).collect();
        parts.into_iter().map(names::public).collect::<Vec<_>>().join("_")
    }

    /// A top-level function keeps its name.
    pub(super) fn name_target(&mut self, id: CodeId) {
        if self.targets.insert(id) {
            let wish = match names::split(&self.program.code_name(id).name) {
                ("", member) => member.into_owned(),
                _ => self.qualified_name(id),
            };
            self.want_function(id, &wish);
        }
    }

    fn want_function(&mut self, id: CodeId, wish: &str) -> String {
        let name = self.names.fresh(wish);
        self.functions.insert(id, name.clone());
        self.wanted.push_back((Wanted::Function(id), name.clone()));
        name
    }

    /// The name of the function for some code, or else what to say of its absence.
    pub(super) fn function(&mut self, id: CodeId) -> Result<String, String> {
        if let Some(name) = self.functions.get(&id) {
            return Ok(name.clone());
        }
        let name = &self.program.code_name(id).name;
        match self.outside_library(id) {
            Some(url) => Err(format!("{name} of {url}")),
            None if self.functions.len() >= MOST_FUNCTIONS => {
                Err(format!("{name}, which is past the limit of {MOST_FUNCTIONS} functions"))
            }
            None => Ok(self.want_function(id, &self.qualified_name(id))),
        }
    }

    pub(super) fn declare_function(&mut self, id: CodeId, name: &str) {
        let analyzer = self.analyzer;
        let text = match Unit::decompile(analyzer, id) {
            Some((mut unit, mut body)) => {
                let mentioned = Lowering::run(self, &mut unit, &mut body);
                analyzer.untyped_function(name, &unit, &body, &mentioned).to_string()
            }
            None => {
                let gap = self.gap("its own code, which could not be decompiled");
                let (head, gap) = (self.signature(id, 0).declaration, self.spell(&gap));
                format!("dynamic {name}({head}) => {gap};\n")
            }
        };
        let (address, origin) = (self.program.range(id).address, &self.program.code_name(id).name);
        let library = self.program.library_of_code(id).map(|url| format!(" of {url}")).unwrap_or_default();
        let remark = if self.targets.contains(&id) { self.remark_on_order(id) } else { "" };
        self.text.functions.push(format!("{remark}// {origin}{library}, at {address:#x}\n{text}"));
    }

    /// Whoever calls a target has to know where its parameters may differ from the source's.
    fn remark_on_order(&self, id: CodeId) -> &'static str {
        let (list, floats) = (self.analyzer.parameters(id).list, self.analyzer.convention(id).floats);
        match floats > 0 && list.iter().filter(|parameter| parameter.role.is_written()).count() > floats {
            true => "// The doubles come after the other parameters. The source may have them earlier.\n",
            false => "",
        }
    }
}
