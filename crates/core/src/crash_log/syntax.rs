//! What one line of a crash log says. Anything may come before it, such as logcat's time and tag.
//!
//! ```text
//! build_id: '7b540165045d1616f9d649b6b8c8caed'
//! isolate_instructions: 7f92db43ec80, vm_instructions: 7f92db438000
//!     #00 abs 00007f92db50d951 virt 0000000000251951 _kDartIsolateSnapshotInstructions+0xcecd1
//!     #00 pc 000000000027f5d0  /data/app/…/lib/arm64/libapp.so (BuildId: 7b540165045d1616f9d649b6b8c8caed)
//! ```

use alloc::vec::Vec;

/// Which snapshot's instructions. Later releases have only one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Vm,
    Isolate,
}

const SYMBOLS: [(&str, Section); 3] = [
    ("kDartVmSnapshotInstructions+", Section::Vm),
    ("kDartIsolateSnapshotInstructions+", Section::Isolate),
    ("kDartSnapshotText+", Section::Isolate),
];

/// The loading unit that is not a deferred one.
const ROOT_UNIT: &str = "1";

/// The ways in which a Dart frame says where it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub absolute: Option<u64>,
    pub virtual_address: Option<u64>,
    pub symbol: Option<(Section, u64)>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Entry<'a> {
    /// The row of stars that starts a trace.
    Start,
    BuildId(&'a str),
    /// Where the instructions were in the process.
    Instructions(Vec<(Section, u64)>),
    DartFrame(Place),
    DeferredFrame,
    /// A frame as Android writes it, in any library. The module is the file's name alone.
    NativeFrame {
        pc: u64,
        module: &'a str,
        build_id: Option<&'a str>,
        symbol: Option<(Section, u64)>,
    },
}

pub fn entry(line: &str) -> Option<Entry<'_>> {
    let words: Vec<_> = line.split([' ', '\t', ',', '=']).filter(|word| !word.is_empty()).collect();
    let after =
        |key: &str| words.windows(2).find(|pair| pair[0].trim_end_matches(':') == key).map(|pair| pair[1]);
    let is_frame = |key: &str| words.windows(2).any(|pair| is_frame_number(pair[0]) && pair[1] == key);
    if is_frame("pc") {
        return native_frame(line, after("pc")?);
    }
    if after("unit").is_some_and(|unit| unit != ROOT_UNIT) && is_frame("abs") {
        return Some(Entry::DeferredFrame);
    }
    let place = Place {
        absolute: after("abs").filter(|_| is_frame("abs")).and_then(hex),
        // The VM pads an address, which tells it from a word of prose such as "add".
        virtual_address: after("virt").filter(|digits| digits.len() >= 8 || is_frame("abs")).and_then(hex),
        symbol: symbol(line),
    };
    if place != Place::default() {
        return Some(Entry::DartFrame(place));
    }
    if let Some(isolate) = after("isolate_instructions").and_then(hex) {
        let vm = after("vm_instructions").and_then(hex).map(|start| (Section::Vm, start));
        return Some(Entry::Instructions([(Section::Isolate, isolate)].into_iter().chain(vm).collect()));
    }
    if let Some(id) = after("build_id").filter(|_| after("loading_unit").is_none_or(|unit| unit == ROOT_UNIT))
    {
        return leading_hex(id.trim_start_matches('\'')).map(Entry::BuildId);
    }
    line.contains("*** *** ***").then_some(Entry::Start)
}

fn native_frame<'a>(line: &'a str, pc: &str) -> Option<Entry<'a>> {
    let rest = line.split_once("pc ")?.1.split_once(pc)?.1;
    let path = rest.split(" (").next()?.trim();
    Some(Entry::NativeFrame {
        pc: hex(pc)?,
        module: path.rsplit(['/', '!']).next()?,
        build_id: rest.split_once("(BuildId: ").and_then(|(_, id)| leading_hex(id)),
        symbol: symbol(rest),
    })
}

fn is_frame_number(word: &str) -> bool {
    word.rsplit_once('#').is_some_and(|(_, digits)| digits.parse::<u32>().is_ok())
}

fn leading_hex(text: &str) -> Option<&str> {
    text.split(|c: char| !c.is_ascii_hexdigit()).next().filter(|digits| !digits.is_empty())
}

fn hex(word: &str) -> Option<u64> {
    u64::from_str_radix(word.strip_prefix("0x").unwrap_or(word), 16).ok()
}

/// Dart writes the offset in hexadecimal, and Android in decimal.
fn symbol(text: &str) -> Option<(Section, u64)> {
    let (section, offset) =
        SYMBOLS.iter().find_map(|&(name, section)| Some((section, text.split_once(name)?.1)))?;
    let offset = match offset.strip_prefix("0x") {
        Some(digits) => hex(leading_hex(digits)?),
        None => leading_hex(offset)?.parse().ok(),
    };
    Some((section, offset?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_form_of_a_dart_frame() {
        let frame = |absolute, virtual_address, symbol| {
            Some(Entry::DartFrame(Place { absolute, virtual_address, symbol }))
        };
        assert_eq!(
            entry(
                "E/flutter ( 91):     #07 abs 0000007f10 virt 0000000010 _kDartVmSnapshotInstructions+0x1f"
            ),
            frame(Some(0x7f10), Some(0x10), Some((Section::Vm, 0x1f)))
        );
        assert_eq!(entry("#00 abs 7f10 unit 1 virt 10"), frame(Some(0x7f10), Some(0x10), None));
        assert_eq!(
            entry("at _kDartSnapshotText+0x10f2f"),
            frame(None, None, Some((Section::Isolate, 0x10f2f)))
        );
        assert_eq!(entry("virt 000000000027f5d0"), frame(None, Some(0x27f5d0), None));
        assert_eq!(entry("#01 abs 7f10 unit 2 virt 10 _kDartSnapshotText+0x1"), Some(Entry::DeferredFrame));
    }

    #[test]
    fn reads_androids_frames() {
        let frame =
            |module, build_id, symbol| Some(Entry::NativeFrame { pc: 0x27f5d0, module, build_id, symbol });
        assert_eq!(
            entry("F DEBUG : #00 pc 000000000027f5d0  /data/app/a-b==/lib/arm64/libapp.so (BuildId: 77aa)"),
            frame("libapp.so", Some("77aa"), None)
        );
        assert_eq!(entry("#11  pc 0x27f5d0  /data/base.apk!libapp.so"), frame("libapp.so", None, None));
        assert_eq!(
            entry(
                "native: #02 pc 0027f5d0  /base.apk (offset 0x1000) (_kDartIsolateSnapshotInstructions+120)"
            ),
            frame("base.apk", None, Some((Section::Isolate, 120)))
        );
    }

    #[test]
    fn reads_headers_and_no_prose() {
        assert_eq!(entry("I flutter : build_id: '7b54'"), Some(Entry::BuildId("7b54")));
        assert_eq!(
            entry("isolate_instructions=7f80, vm_instructions=7f00"),
            Some(Entry::Instructions(alloc::vec![(Section::Isolate, 0x7f80), (Section::Vm, 0x7f00)]))
        );
        for line in
            ["", "build_id: ''", "loading_unit: 2, build_id: 'ab'", "abs 12", "virt add", "pc 12", "#00 pc"]
        {
            assert_eq!(entry(line), None, "{line}");
        }
    }
}
