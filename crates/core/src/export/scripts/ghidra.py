# Names and comments for a Dart binary, from dartscope. Your own names and comments are kept.
# In Ghidra 12 or later, start Ghidra with support/pyghidraRun. Started with ghidraRun, it
# refuses Python scripts: "Ghidra was not started with PyGhidra". Ghidra 11 needs nothing.
# Runs in Jython and in PyGhidra, hence the types in comments.
# @category Dart

import json

from ghidra.program.model.symbol import SourceType


def own_path():
    # type: () -> str
    return getSourceFile().getAbsolutePath()


def image_base():
    # type: () -> int
    return currentProgram.getImageBase().getOffset()


def at(address):
    # type: (int) -> Address
    return toAddr("%x" % address)


def read_bytes(address, count):
    # type: (int, int) -> Optional[List[int]]
    memory = currentProgram.getMemory()
    places = [at(address), at(address + count - 1)]
    if any(place is None or not memory.contains(place) for place in places):
        return None
    return [byte & 0xFF for byte in getBytes(places[0], count)]


def define_label(address, label):
    # type: (int, str) -> None
    createLabel(at(address), label, False, SourceType.IMPORTED)


def define_function(entry, end, label, heading):
    # type: (int, int, str, str) -> None
    monitor.checkCancelled()
    disassemble(at(entry))
    function = getFunctionAt(at(entry)) or createFunction(at(entry), None)
    if function is None:
        define_label(entry, label)
    elif function.getSymbol().getSource() != SourceType.USER_DEFINED:
        function.setName(label, SourceType.IMPORTED)
    if not getPlateComment(at(entry)):
        setPlateComment(at(entry), inert(heading))


def add_comment(address, text):
    # type: (int, str) -> None
    if not getEOLComment(at(address)):
        setEOLComment(at(address), inert(text))


def inert(text):
    # type: (str) -> str
    """Ghidra makes a link of "{@...}" in a comment, and a link can start a program."""
    return text.replace("{@", "{ @")
