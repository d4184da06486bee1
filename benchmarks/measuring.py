"""Timing, peak memory and targets, which the benchmarks share."""

import subprocess
import sys
import time
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("streamcodec"))
# A child's peak memory starts at its parent's, so commands are started from this small program.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
unit = 1 if sys.platform == "darwin" else 1024
print(time.perf_counter() - start, usage.ru_maxrss * unit / 1e6, file=sys.stderr)
sys.exit(status != 0)
"""


def start(command, **streams):
    launcher = [sys.executable, "-S", "-c", _LAUNCHER]
    return subprocess.Popen([*launcher, *command], stderr=subprocess.PIPE, **streams)


def finish(process):
    """Seconds, and peak resident MB."""
    said = process.stderr.read()
    assert process.wait() == 0, said
    return tuple(map(float, said.split()[-2:]))


def timed(function, argument):
    begun = time.perf_counter()
    result = function(argument)
    return time.perf_counter() - begun, result


def target(what, ratio, low=None, high=None):
    is_met = ratio >= low if high is None else ratio <= high
    goal = f"at least {low}" if high is None else f"at most {high}"
    print(f"  {what:<50}{ratio:7.2f}   {goal:<14}{'' if is_met else 'MISSED'}".rstrip())
