"""For gdb: stops a Dart VM in a native call and prints what the words of its Thread point to.

    runtime OFFSET NAME...   a function that the VM registered under these names
    entry OFFSET ADDRESS     this address in the snapshot
    code OFFSET ADDRESS      an object whose first field is this address in the snapshot
"""
import os
import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

import gdb

THREAD_WORDS = 300

gdb.execute("break Dart_GetNativeArgument")
gdb.execute("run")
process = gdb.selected_inferior()


def words(address: int, count: int) -> tuple[int, ...]:
    return struct.unpack(f"<{count}Q", process.read_memory(address, 8 * count))


class Mapping(NamedTuple):
    addresses: range
    permissions: str
    file_offset: int
    path: str


def mappings() -> Iterator[Mapping]:
    with open(f"/proc/{process.pid}/maps") as maps:
        for row in (line.strip().split(maxsplit=5) for line in maps):
            start, end = (int(address, 16) for address in row[0].split("-"))
            yield Mapping(range(start, end), row[1], int(row[2], 16), row[-1])


def runtime_entries() -> dict[int, list[str]]:
    """A RuntimeEntry object, in the VM's data or in the zeroed pages after it, is a name and a function."""
    files = [mapping.addresses for mapping in mappings() if mapping.path == gdb.current_progspace().filename]
    vm = range(files[0].start, files[-1].stop + 1)
    names: dict[int, list[str]] = {}
    for addresses, permissions, *_ in mappings():
        if addresses.start not in vm or "x" in permissions:
            continue
        data = words(addresses.start, len(addresses) // 8)
        for name, function in zip(data, data[1:]):
            if name in files[0] or name in files[1]:
                if match := re.match(rb"DF?L?RT_(\w+)\0", bytes(process.read_memory(name, 80))):
                    names.setdefault(function, []).append(match[1].decode())
    return names


snapshot = os.environ["SNAPSHOT"]
text, _, file_offset, _ = next(m for m in mappings() if m.path == snapshot and "x" in m.permissions)
base = text.start - file_offset
entries = runtime_entries()
(thread,) = words(int(gdb.parse_and_eval("$rdi")), 1)
for index, word in enumerate(words(thread, THREAD_WORDS)):
    if word and word in entries:
        print("runtime", 8 * index, *entries[word])
    elif word in text:
        print("entry", 8 * index, word - base)
    elif word & 1:
        try:
            if (first_field := words(word + 7, 1)[0]) in text:
                print("code", 8 * index, first_field - base)
        except (gdb.MemoryError, OverflowError):
            pass
