"""run_r2.py FOLDER COMMAND...: runs commands in the radare2 library of the r2libr package in FOLDER."""
import ctypes
import glob
import sys

waiting = glob.glob(sys.argv[1] + "/libr/libr/libr_*.so")
# The libraries need each other, so they are loaded in whatever order works.
for _ in range(len(waiting)):
    for path in list(waiting):
        try:
            ctypes.CDLL(path, ctypes.RTLD_GLOBAL)
            waiting.remove(path)
        except OSError:
            pass

r2 = ctypes.CDLL(None)
r2.r_core_new.restype = ctypes.c_void_p
r2.r_core_cmd_str.restype = ctypes.c_char_p
core = ctypes.c_void_p(r2.r_core_new())
for command in sys.argv[2:]:
    print((r2.r_core_cmd_str(core, command.encode()) or b"").decode())
