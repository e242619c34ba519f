"""Run the benchmarks that are named, or all of them."""

import os
import platform
import sys
from importlib import import_module

import numpy as np

NAMES = "estimate", "simulator", "memory", "laws"

if unknown := [name for name in sys.argv[1:] if name not in NAMES]:
    sys.exit(f"no benchmark {unknown[0]!r}; there are {', '.join(NAMES)}")
print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}", end="")
print(f", {os.cpu_count()} cores. Times are CPU time, on one core.")
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name} ==", flush=True)
    import_module(f"tests.benchmarks.{name}").main()
