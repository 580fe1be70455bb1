# Names and comments for a Dart binary, from dartscope. Your own names and comments are kept.
# Use: File > Script file, in IDA 7.4 or later.

import json

import ida_bytes
import ida_funcs
import ida_nalt
import ida_name


def own_path() -> str:
    return __file__


def image_base() -> int:
    return ida_nalt.get_imagebase()


def read_bytes(address: int, count: int) -> list:
    return list(ida_bytes.get_bytes(address, count) or b"")


def define_label(address: int, label: str) -> None:
    if not ida_bytes.has_user_name(ida_bytes.get_flags(address)):
        ida_name.set_name(address, label, ida_name.SN_NOWARN | ida_name.SN_NOCHECK | ida_name.SN_FORCE)


def define_function(entry: int, end: int, label: str, heading: str) -> None:
    ida_funcs.add_func(entry, end)
    define_label(entry, label)
    function = ida_funcs.get_func(entry)
    if function and function.start_ea == entry and not ida_funcs.get_func_cmt(function, False):
        ida_funcs.set_func_cmt(function, heading, False)


def add_comment(address: int, text: str) -> None:
    if not ida_bytes.get_cmt(address, False):
        ida_bytes.set_cmt(address, text, False)
