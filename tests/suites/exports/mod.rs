//! `dartscope export`, checked with the tools that its outputs are for.

mod elf;
mod files;
mod frida;
mod frida_heaps;
mod scripts;
mod snippets;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use dartscope_tests::{Sample, dartscope, output_of, project_root};
use libtest_mimic::Trial;
use tempfile::TempDir;

/// A small function of Dart Sass that passes a string and named arguments.
const FUNCTION: &str = "_microsoftFilterStart";
const HOSTILE_NAME: &str = "`!touch x`;\n'\"<b>{@ab";
const HOSTILE_STRING: &str = "\n!touch x #{@a";

pub fn trials() -> Vec<Trial> {
    [
        elf::trials(),
        files::trials(),
        frida::trials(),
        frida_heaps::trials(),
        scripts::trials(),
        snippets::trials(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// A folder that a test works in.
struct Scratch(TempDir);

impl Scratch {
    fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0);
        command
    }

    fn export_command(&self, input: &Path, format: &str, rest: &[&str]) -> Command {
        let mut command = dartscope();
        command.current_dir(&self.0).arg("export").arg(input).args(["--format", format]).args(rest);
        command
    }

    /// Gives what it prints.
    fn export(&self, input: &Path, format: &str, rest: &[&str]) -> String {
        output_of(&mut self.export_command(input, format, rest))
    }

    /// Gives the exit status and the message of an export that must fail.
    fn refusal(&self, input: &Path, format: &str, rest: &[&str]) -> (i32, String) {
        let output = self.export_command(input, format, rest).output().unwrap();
        assert!(!output.status.success() && output.stdout.is_empty(), "{format} {rest:?}");
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    }

    /// A copy of the Dart VM that can be run.
    fn runtime(&self, runtime: Sample) -> PathBuf {
        let path = self.write("dart", runtime.bytes());
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        path
    }

    /// Dart Sass with a name, a string and a library's URL that try to be something else.
    fn hostile(&self, sample: Sample) -> PathBuf {
        let mut bytes = sample.bytes();
        for (from, to) in [
            (FUNCTION, HOSTILE_NAME),
            ("^[a-zA-Z]+\\s*=", HOSTILE_STRING),
            ("package:sass/src/functions/color.dart", "package:../../../escaped/CON/..\\.dart"),
        ] {
            let places: Vec<_> = memchr::memmem::find_iter(&bytes, from).collect();
            assert!(!places.is_empty(), "{from}");
            places.iter().for_each(|&at| bytes[at..at + from.len()].copy_from_slice(to.as_bytes()));
        }
        self.write("hostile.so", bytes)
    }
}

/// The address, size and name of each function in a file's symbol table.
fn symbols(path: &Path) -> Vec<(u64, u64, String)> {
    let listed = output_of(Command::new("llvm-nm").args(["-nS", "--no-demangle"]).arg(path));
    let function = |line: &str| {
        let [address, size, "t", name] = line.splitn(4, ' ').collect::<Vec<_>>()[..] else { return None };
        Some((u64::from_str_radix(address, 16).ok()?, u64::from_str_radix(size, 16).ok()?, name.to_owned()))
    };
    listed.lines().filter_map(function).collect()
}

fn address_of(sample: Sample, name: &str) -> u64 {
    symbols(&sample.path()).iter().find(|symbol| symbol.2 == name).unwrap_or_else(|| panic!("{name}")).0
}

/// One of this suite's programs in other languages.
fn driver(name: &str) -> PathBuf {
    project_root().join("tests/suites/exports").join(name)
}
