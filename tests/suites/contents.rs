//! What a package holds beside its code: assets, licence notices, and a debug build's source.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use dartscope_tests::{Sample, Zip, base_apk, dartscope, needing, output_of, project_root, trial};
use libtest_mimic::Trial;
use serde_json::{Value, json};

const SHOREBIRD: &str = "shorebird-windows.zip";
const KERNEL: &[u8] = include_bytes!("../fixtures/kernel/shop.dill");

pub fn trials() -> Vec<Trial> {
    vec![
        needing(
            &["unzip"],
            trial("contents::assets_are_what_unzip_gives", [SHOREBIRD], assets_are_what_unzip_gives),
        ),
        trial("contents::packages_join_code_and_licences", ["real.aar"], packages_join_code_and_licences),
        trial("contents::assets_are_found_in_splits_and_folders", [], assets_are_found_in_splits_and_folders),
        trial("contents::an_asset_bomb_is_listed_but_not_read", [], an_asset_bomb_is_listed_but_not_read),
        trial("contents::a_debug_build_is_listed_and_searched", [], a_debug_build_is_listed_and_searched),
        trial(
            "contents::a_debug_builds_source_comes_out_exactly",
            [],
            a_debug_builds_source_comes_out_exactly,
        ),
    ]
}

/// The command that is the first of `words`, on `file`, with the other words.
fn run(file: &Path, words: &[&str]) -> Output {
    dartscope().arg(words[0]).arg(file).args(&words[1..]).env("NO_COLOR", "1").output().unwrap()
}

pub fn json_lines(file: &Path, words: &[&str]) -> Vec<Value> {
    let text = output_of(dartscope().arg(words[0]).arg(file).args(&words[1..]).arg("--json"));
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn refusal(file: &Path, words: &[&str]) -> String {
    let output = run(file, words);
    assert!(!output.status.success() && output.stdout.is_empty(), "{words:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn saved(bytes: &[u8]) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    file
}

fn assets_are_what_unzip_gives([zip]: [Sample; 1]) {
    let names = output_of(Command::new("unzip").arg("-Z1").arg(zip.path()));
    let mut paths: Vec<_> =
        names.lines().filter_map(|name| name.strip_prefix("data/flutter_assets/")).collect();
    paths.retain(|path| !path.is_empty() && !path.ends_with('/'));
    paths.sort();
    let listed = json_lines(&zip.path(), &["assets"]);
    assert_eq!(listed.iter().map(|asset| &asset["path"]).collect::<Vec<_>>(), paths);
    assert_eq!(paths.len(), 8);
    for path in paths {
        let unzipped = Command::new("unzip")
            .arg("-p")
            .arg(zip.path())
            .arg(format!("data/flutter_assets/{path}"))
            .output();
        assert!(run(&zip.path(), &["assets", path]).stdout == unzipped.unwrap().stdout, "{path}");
    }
    assert!(refusal(&zip.path(), &["assets", "absent.png"]).contains("No asset is named absent.png"));
}

/// The app is Flutter's template, whose `cupertino_icons` is only a font.
fn packages_join_code_and_licences([aar]: [Sample; 1]) {
    let packages = json_lines(&aar.path(), &["packages"]);
    let facts = |name: &str| {
        let found = packages.iter().find(|package| package["name"] == name)?;
        Some((found["origin"].as_str()?, found["size"].is_u64(), found["licensed"].as_bool()?))
    };
    assert_eq!(facts("flutter"), Some(("flutter", true, true)));
    assert_eq!(packages[0]["origin"], "app");
    assert_eq!(facts("vector_math"), Some(("package", true, true)));
    assert_eq!(facts("cupertino_icons"), Some(("package", false, true)));
    assert_eq!(facts("skia"), None);
    let shares: f64 = packages.iter().filter_map(|package| package["share"].as_f64()).sum();
    assert!((shares - 1.0).abs() < 1e-4, "{shares}");
}

fn assets_are_found_in_splits_and_folders([]: [Sample; 0]) {
    let apk = |text: &str| Zip::default().deflated("assets/flutter_assets/.env", text.as_bytes()).bytes();
    let bundle =
        saved(&Zip::default().deflated("base.apk", &apk("A=1")).stored("other.apk", &apk("A=2")).bytes());
    assert!(
        refusal(bundle.path(), &["assets", ".env"])
            .contains("base.apk!/assets/flutter_assets/.env, other.apk!/")
    );
    for (split, text) in [("base", b"A=1"), ("other", b"A=2")] {
        assert_eq!(
            run(bundle.path(), &["assets", &format!("{split}.apk!/assets/flutter_assets/.env")]).stdout,
            text
        );
    }

    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("data/flutter_assets/a")).unwrap();
    fs::write(folder.path().join("data/flutter_assets/a/b.txt"), "loose").unwrap();
    assert_eq!(run(folder.path(), &["assets", "a/b.txt"]).stdout, b"loose");
}

fn an_asset_bomb_is_listed_but_not_read([]: [Sample; 0]) {
    let apk = saved(&Zip::default().deflated("flutter_assets/zeros", &vec![0; 40 << 20]).bytes());
    assert_eq!(json_lines(apk.path(), &["assets"])[0]["size"], 40 << 20);
    assert!(refusal(apk.path(), &["assets", "zeros"]).contains("zip bomb"));
}

fn debug_apk(kernel: &[u8]) -> tempfile::NamedTempFile {
    saved(&base_apk().deflated("assets/flutter_assets/kernel_blob.bin", kernel).bytes())
}

fn a_debug_build_is_listed_and_searched([]: [Sample; 0]) {
    for file in [debug_apk(KERNEL).path(), &project_root().join("tests/fixtures/kernel/shop.dill")] {
        let packages = json_lines(file, &["packages"]);
        assert_eq!(
            packages
                .iter()
                .map(|one| json!([one["name"], one["origin"], one["libraries"]]))
                .collect::<Vec<_>>(),
            [
                json!(["shop", "app", ["package:shop/main.dart", "package:shop/src/basket.dart"]]),
                json!(["greeter", "package", ["package:greeter/greeter.dart"]]),
            ]
        );
        let hits = json_lines(file, &["search", r"\bGREET\(", "--regex"]);
        assert_eq!(
            hits.iter().map(|hit| json!([hit["library"], hit["line"]])).collect::<Vec<_>>(),
            [json!(["package:shop/main.dart", 11]), json!(["package:greeter/greeter.dart", 1])]
        );
        assert!(refusal(file, &["functions"]).contains("`decompile`"));
    }
    assert!(refusal(debug_apk(&KERNEL[..1000]).path(), &["packages"]).contains("cut off or damaged"));
}

fn a_debug_builds_source_comes_out_exactly([]: [Sample; 0]) {
    let source = |path| fs::read(project_root().join("tests/fixtures/kernel").join(path)).unwrap();
    let (apk, folder) = (debug_apk(KERNEL), tempfile::tempdir().unwrap());
    let write = |apk: &Path, name: &str| {
        output_of(dartscope().arg("decompile").arg(apk).arg("-o").arg(folder.path().join(name)));
    };
    write(apk.path(), "all");
    for (path, original) in [
        ("shop/main.dart", "shop/lib/main.dart"),
        ("shop/src/basket.dart", "shop/lib/src/basket.dart"),
        ("greeter/greeter.dart", "pub-cache/greeter/lib/greeter.dart"),
    ] {
        assert_eq!(fs::read(folder.path().join("all").join(path)).unwrap(), source(original));
        assert_eq!(run(apk.path(), &["decompile", &format!("package:{path}")]).stdout, source(original));
    }

    let mut climbing = KERNEL.to_vec();
    for at in memchr::memmem::find_iter(KERNEL, b"package:greeter/") {
        climbing[at..][..16].copy_from_slice(b"package:../../x/");
    }
    write(debug_apk(&climbing).path(), "safe");
    assert!(folder.path().join("safe/__/__/x/greeter.dart").exists());
}
