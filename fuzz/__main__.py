"""Run the fuzz targets under Atheris. The exit status is 1 if any of them finds something."""

import argparse
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from statistics import mean

from fuzz import TARGETS, sanitized

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "fuzz"
_LIMITS = ("-timeout=25", "-rss_limit_mb=1024", "-max_len=1024", "-len_control=0")
_FAVOUR_FAST = "-entropic_scale_per_exec_time=1"
# Seconds before a new worker takes over the corpus. Under Atheris's instrumentation a process grows
# with each run, in `pool` by 0.3 MB, which in time would pass for a finding.
_SHIFT, _POOL_SHIFT = 60, 20


def _start(name, library, arguments, log=None):
    """The exit status of a worker. What it finds goes into the target's folder."""
    corpus = BUILD / name / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "fuzz.worker", name, corpus, library, *_LIMITS]
    command += [f"-artifact_prefix={corpus.parent}/", _FAVOUR_FAST, *arguments]
    environment = os.environ | (sanitized.environment() if name == "kernels" else {})
    return subprocess.run(command, cwd=ROOT, env=environment, stdout=log, stderr=log).returncode


def _campaign(name, library, seconds):
    path, shift = BUILD / f"{name}.log", _POOL_SHIFT if name == "pool" else _SHIFT
    with path.open("w") as log:
        for done in range(0, seconds, shift):
            flags = [f"-max_total_time={min(shift, seconds - done)}", "-print_final_stats=1"]
            if status := _start(name, library, [*flags, BUILD / name / "corpus"], log):
                break
    text = path.read_text(errors="replace")

    def figures(label):
        return [int(number) for number in re.findall(label + r": +(\d+)", text)] or [0]

    speed = round(mean(figures("exec_per_sec")))
    edges, features, memory = (max(figures(label)) for label in (" cov", " ft", "peak_rss_mb"))
    lines = [
        f"{name:10} {sum(figures('executed_units')):11,} {speed:9,} {edges:7,} {features:9,} "
        f"{memory:7,}  {'FINDING' if status else 'nothing found'}"
    ]
    if status:
        lines += [line for line in text.splitlines() if not re.match(r"#\d|stat::|INFO", line)][
            -40:
        ]
        for artefact in re.findall(r"Test unit written to (\S+)", text):
            lines.append(f"To run it again: python -m fuzz {name} --replay {artefact}")
        lines.append(f"The whole log is {path}")
    print("\n".join(lines), flush=True)
    return status


def main():
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"of {', '.join(TARGETS)}")
    parser.add_argument("--seconds", type=int, default=60, help="for each target (default: 60)")
    parser.add_argument("--jobs", type=int, default=1, help="targets at a time (default: 1)")
    parser.add_argument("--replay", type=Path, metavar="FILE", help="run one saved input instead")
    options = parser.parse_intermixed_args()
    names = list(dict.fromkeys(options.targets or TARGETS))
    if unknown := set(names) - set(TARGETS):
        parser.error(f"there is no target {min(unknown)}: choose from {', '.join(TARGETS)}")
    if min(options.seconds, options.jobs) < 1:
        parser.error("--seconds and --jobs must be at least 1")
    if options.replay and not (len(names) == 1 and options.replay.is_file()):
        parser.error("--replay needs one target and a file that exists")
    if not find_spec("atheris"):
        sys.exit("fuzz: Atheris is missing: pip install -e '.[fuzz]', or run make fuzz")
    BUILD.mkdir(parents=True, exist_ok=True)
    library = sanitized.build(BUILD) if "kernels" in names else "-"
    if options.replay:
        return int(_start(names[0], library, [options.replay.resolve()]) != 0)
    print("target      executions  a second   edges  features  RSS MB", flush=True)
    with ThreadPoolExecutor(options.jobs) as pool:
        statuses = list(pool.map(lambda name: _campaign(name, library, options.seconds), names))
    return int(any(statuses))


if __name__ == "__main__":
    sys.exit(main())
