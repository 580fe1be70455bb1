"""models.py SCRIPT BINARY ADDRESS: runs a Ghidra or IDA script against a small model of the calls that it may make.

The binary is loaded at an image base, and the user has already named and commented ADDRESS. Prints the database
as JSON, by the file's own addresses. Runs in Python 2 too, for Jython.
"""
import json
import re
import sys
import types

BASE = 0x100000
script, binary, kept = sys.argv[1], bytearray(open(sys.argv[2], "rb").read()), BASE + int(sys.argv[3])
names, comments, headings, functions, users = {kept: "mine"}, {kept: "mine"}, {}, set(), set([kept])


class Bag(object):
    def __init__(self, **members):
        self.__dict__.update(members)


def module(name, **members):
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__dict__.update(members)


def read(address, count):
    return binary[address - BASE : address - BASE + count] if address >= BASE else bytearray()


def set_name(address, label):
    assert re.match(r"[A-Za-z_][A-Za-z0-9_.]*$", label), label
    names[address] = label


def ghidra_function(address):
    symbol = Bag(getSource=lambda: "user" if address in users else "default")
    return Bag(getSymbol=lambda: symbol, setName=lambda label, source: set_name(address, label))


for package in ("ghidra", "ghidra.program", "ghidra.program.model"):
    module(package)
module("ghidra.program.model.symbol", SourceType=Bag(IMPORTED="imported", USER_DEFINED="user"))
ghidra = dict(
    currentProgram=Bag(
        getImageBase=lambda: Bag(getOffset=lambda: BASE),
        getMemory=lambda: Bag(contains=lambda address: len(read(address, 1)) == 1),
    ),
    monitor=Bag(checkCancelled=lambda: None),
    getSourceFile=lambda: Bag(getAbsolutePath=lambda: script),
    toAddr=lambda text: int(text, 16),
    getBytes=lambda address, count: [byte - 256 * (byte > 127) for byte in read(address, count)],
    disassemble=lambda address: True,
    getFunctionAt=lambda address: ghidra_function(address) if address in functions else None,
    createFunction=lambda address, label: functions.add(address) or ghidra_function(address),
    createLabel=lambda address, label, primary, source: set_name(address, label),
    getPlateComment=headings.get,
    setPlateComment=headings.__setitem__,
    getEOLComment=comments.get,
    setEOLComment=comments.__setitem__,
)

module("ida_nalt", get_imagebase=lambda: BASE)
module("ida_name", SN_NOWARN=0x100, SN_NOCHECK=1, SN_FORCE=0x800, set_name=lambda at, label, _: set_name(at, label))
module(
    "ida_bytes",
    get_bytes=read,
    get_flags=lambda address: address,
    has_user_name=users.__contains__,
    get_cmt=lambda address, repeatable: comments.get(address),
    set_cmt=lambda address, text, repeatable: comments.__setitem__(address, text),
)
module(
    "ida_funcs",
    add_func=lambda start, end: functions.add(start),
    get_func=lambda address: Bag(start_ea=address) if address in functions else None,
    get_func_cmt=lambda function, repeatable: headings.get(function.start_ea),
    set_func_cmt=lambda function, text, repeatable: headings.__setitem__(function.start_ea, text),
)

exec(compile(open(script).read(), script, "exec"), dict(ghidra, __file__=script))


def by_own_address(table):
    return dict((str(address - BASE), text) for address, text in table.items())


print(json.dumps({"functions": len(functions), "names": by_own_address(names), "comments": by_own_address(comments)}))
