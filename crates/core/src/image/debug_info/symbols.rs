//! The functions of the symbol table.

use alloc::vec::Vec;

use object::{File, Object, ObjectSection, ObjectSymbol, SymbolKind};

use super::{Container, DebugInfo, DebugInfoError, Function};

/// The instructions images in the order of `Image::snapshots`, without the underscore that starts each name.
const TEXTS: [&[u8]; 3] =
    [b"kDartVmSnapshotInstructions", b"kDartIsolateSnapshotInstructions", b"kDartSnapshotText"];

pub(super) fn read(object: &File, info: &mut DebugInfo) -> Result<(), DebugInfoError> {
    /// A snapshot exports a handful of symbols.
    const MAX_EXPORTS: usize = 64;
    let mut texts = [None, None, None];
    let symbols = object.symbols().chain(object.dynamic_symbols().take(MAX_EXPORTS));
    for symbol in symbols.filter(|symbol| symbol.kind() == SymbolKind::Text || symbol.is_global()) {
        let name = symbol.name_bytes().map_err(|_| DebugInfoError::Damaged)?;
        let stored = info.names.add(&[name])?;
        let (address, size) = (symbol.address(), symbol.size());
        if let Some(index) = TEXTS.iter().position(|&text| name.strip_prefix(b"_").unwrap_or(name) == text) {
            texts[index] = Some(address..address.saturating_add(size));
        } else if symbol.kind() == SymbolKind::Text && symbol.is_definition() {
            // A Mach-O symbol has no size. It has the rest of its section until `complete` knows better.
            let section = symbol.section_index().and_then(|index| object.section_by_index(index).ok());
            let rest = section
                .map(|section| section.address().saturating_add(section.size()).saturating_sub(address));
            let size = rest.filter(|_| info.container == Container::MachO).unwrap_or(size);
            info.functions.push(Function { address, size: u32::try_from(size).unwrap_or(0), name: stored });
        }
    }
    info.texts = texts.into_iter().flatten().collect();
    Ok(())
}

/// Takes from the DWARF what the symbol table lacks: sizes in a Mach-O file, or the functions altogether.
pub(super) fn complete(info: &mut DebugInfo) {
    if info.functions.is_empty() {
        let scopes = info.scope_order.iter().map(|&index| info.scopes[index as usize]);
        let outermost = scopes.filter(|scope| scope.parent.is_none());
        info.functions = outermost
            .map(|scope| Function { address: scope.address, size: scope.size, name: scope.function })
            .collect();
    }
    if info.container != Container::MachO {
        return;
    }
    let size_of = |function: &Function| {
        let next = || {
            let next = info
                .functions
                .get(info.functions.partition_point(|other| other.address <= function.address))?;
            u32::try_from(next.address - function.address).ok()
        };
        info.outermost_scope(function.address).map(|scope| scope.size).or_else(next).unwrap_or(function.size)
    };
    let sizes: Vec<_> = info.functions.iter().map(size_of).collect();
    for (function, size) in info.functions.iter_mut().zip(sizes) {
        function.size = size;
    }
}
