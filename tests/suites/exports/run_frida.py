"""run_frida.py SCRIPT PROGRAM ARGUMENT...: starts PROGRAM under SCRIPT, and prints what both print."""
import sys
import threading

import frida

device = frida.get_local_device()
ended, closed, output = threading.Event(), threading.Event(), []


def on_output(_pid, descriptor, data):
    output.append(data)
    if descriptor == 1 and not data:
        closed.set()


device.on("output", on_output)
pid = device.spawn(sys.argv[2:], stdio="pipe")
session = device.attach(pid)
session.on("detached", lambda *_: ended.set())
script = session.create_script(open(sys.argv[1]).read())
script.on("message", lambda message, _: print("script error:", message))
script.set_log_handler(lambda _, text: print(text))
script.load()
device.resume(pid)
if not (ended.wait(120) and closed.wait(30)):
    device.kill(pid)
    sys.exit("the program did not end")
print(b"".join(output).decode())
