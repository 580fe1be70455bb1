"""Runs a command without its output, and prints its seconds and its peak memory in bytes."""
import resource
import subprocess
import sys
import time

start: float = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
seconds: float = time.perf_counter() - start
unit: int = 1 if sys.platform == "darwin" else 1024
print(seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit)
