"""The seeds of the `kernels` target under ASan and UBSan. It needs only gcc, and takes a minute."""

import os
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from fuzz import sanitized

_GCC = ["gcc", "-fPIC", "-O0", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def build(folder):
    def compiled(source):
        target = folder / f"{source.stem}.o"
        headers = sysconfig.get_path("include")
        subprocess.run([*_GCC, "-I", headers, "-c", source, "-o", target], check=True)
        return target

    with ThreadPoolExecutor(os.cpu_count()) as threads:
        objects = list(threads.map(compiled, sanitized.SOURCES.glob("*.c")))
    subprocess.run([*_GCC, "-shared", *objects, "-o", folder / "_native.so"], check=True)
    return folder / "_native.so"


def replay(library):
    sanitized.load(library)
    from fuzz import kernels

    assert sys.modules["streamcodec.kernels.compiled"]._native.__file__ == library
    for seed in kernels.seeds():
        kernels.run(seed)
    print(f"{len(kernels.seeds())} kernel cases ran with no report from ASan or UBSan")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        sys.exit(replay(sys.argv[1]))
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "fuzz.sanitized_seeds", build(Path(scratch))]
        sys.exit(
            subprocess.run(command, env=os.environ | sanitized.environment(runtime)).returncode
        )
