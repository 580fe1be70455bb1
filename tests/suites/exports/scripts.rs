//! The scripts for other disassemblers: in radare2's own library, and in models of Ghidra's and IDA's interfaces.

use dartscope_tests::{Sample, needing, needing_python_tool, on_linux_x64, output_of, python_tool, trial};
use libtest_mimic::Trial;
use serde_json::Value;

use super::{FUNCTION, Scratch, address_of, driver, symbols};

const SAMPLE: [&str; 1] = ["sass-3.9-arm64"];
const LABEL: &str = "touch_x_n_b_ab";
/// As the listing writes the hostile string.
const STRING: &str = r"\n!touch x #{@a";

pub fn trials() -> Vec<Trial> {
    let r2 = on_linux_x64(needing(&["llvm-nm"], trial("exports::scripts::r2", SAMPLE, radare2)));
    let modelled = [("ghidra", "python3"), ("ghidra", "jython"), ("ida", "python3")].map(|(tool, python)| {
        let name = format!("exports::scripts::{tool}_model_in_{python}");
        needing(&[python, "llvm-nm"], trial(name, SAMPLE, move |[sample]| in_a_model(sample, tool, python)))
    });
    modelled.into_iter().chain([needing_python_tool("r2libr", r2)]).collect()
}

fn radare2([sample]: [Sample; 1]) {
    let (scratch, start) = (Scratch::new(), address_of(sample, FUNCTION));
    let input = scratch.hostile(sample);
    scratch.export(&input, "r2", &["-o", "names.r2"]);
    let commands = ["o hostile.so", "e asm.arch=arm", ". names.r2", "aflc", &format!("pdfj @ {start:#x}")];
    let mut r2 = scratch.command("python3");
    let printed = output_of(r2.arg(driver("run_r2.py")).arg(python_tool("r2libr")).args(commands));
    let [.., count, function] = printed.lines().filter(|line| !line.is_empty()).collect::<Vec<_>>()[..]
    else {
        panic!("{printed}")
    };
    assert_eq!(count.parse(), Ok(symbols(&sample.path()).len()));
    assert_eq!(serde_json::from_str::<Value>(function).unwrap()["name"], format!("dart.{LABEL}"));
    let comments = output_of(r2.arg(format!("CCf @ {start:#x}")));
    assert!(comments.contains("!touch x #{@a"), "{comments}");
    assert!(!scratch.path("x").exists());
}

fn in_a_model(sample: Sample, tool: &str, python: &str) {
    let (scratch, start) = (Scratch::new(), address_of(sample, FUNCTION));
    let input = scratch.hostile(sample);
    scratch.export(&input, tool, &["-o", "names.py"]);
    // Ghidra's script manager shows the comment lines before the first tag.
    let script = std::fs::read_to_string(scratch.path("names.py")).unwrap();
    assert!(tool != "ghidra" || script.split_once("# @").unwrap().0.contains("support/pyghidraRun"));
    let kept = address_of(sample, "Uri.parse");
    let run = |binary: &str| -> Value {
        let mut command = scratch.command(python);
        let printed =
            output_of(command.arg(driver("models.py")).args(["names.py", binary, &kept.to_string()]));
        serde_json::from_str(printed.lines().last().unwrap()).unwrap()
    };

    let database = run("hostile.so");
    assert_eq!(database["functions"], symbols(&sample.path()).len());
    assert_eq!(database["names"][start.to_string()], LABEL);
    assert_eq!([&database["names"][kept.to_string()], &database["comments"][kept.to_string()]], ["mine"; 2]);
    let expected = if tool == "ghidra" { STRING.replace("{@", "{ @") } else { STRING.into() };
    let comment = |offset: u64| database["comments"][(start + offset).to_string()].as_str();
    assert!((0..0x60).filter_map(comment).any(|text| text.contains(&expected)));

    scratch.write("other.so", vec![0; 8 << 20]);
    assert_eq!(run("other.so")["functions"], 0);
}
