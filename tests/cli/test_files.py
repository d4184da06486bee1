"""The command treats files, pipes, terminals and signals as zstd does."""

import os
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest

from streamcodec import decode, encode
from tests.cli.running import COMMAND, run
from tests.stream.feeding import noise

DATA = noise(400_000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").write_bytes(DATA)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_default_names_keep_the_input_and_its_privacy():
    os.chmod("in", 0o600)
    os.utime("in", (1, 10**9))
    assert run("encode", "in").stderr == b""
    assert contents() == {"in": DATA, "in.wcc": encode(DATA)}
    assert (os.stat("in.wcc").st_mode, os.stat("in.wcc").st_mtime) == (os.stat("in").st_mode, 10**9)
    os.remove("in")
    run("decode", "in.wcc")
    assert contents() == {"in": DATA, "in.wcc": encode(DATA)}
    assert b"name the output with -o" in run("decode", "in", status=2).stderr


def test_pipes():
    blob = run("encode", "-T", "2", input=DATA).stdout
    assert blob == encode(DATA) == run("encode", "in", "-o", "-").stdout
    assert run("decode", "-", "-T", "0", input=blob + blob + bytes(9)).stdout == DATA * 2


def test_overwriting_needs_force_and_never_hits_the_input():
    Path("out").write_bytes(b"old")
    os.link("in", "hard")
    (os.link if sys.platform == "win32" else os.symlink)("in", "soft")
    assert b"use -f" in run("encode", "in", "-o", "out", status=1).stderr
    for name in ("in", "hard", "soft"):
        assert b"the input itself" in run("encode", "in", "-fo", name, status=1).stderr
    with open("in", "rb") as source, open("in", "ab") as sink:
        run("encode", "-fo", "in", stdin=source, status=1)
        run("encode", "in", "-o", "-", stdout=sink, status=1)
    assert contents() == {"in": DATA, "hard": DATA, "soft": DATA, "out": b"old"}
    run("encode", "in", "-fo", "out")
    assert decode(contents()["out"]) == DATA


@pytest.mark.unix("FIFOs")
def test_fifos():
    os.mkfifo("source")
    os.mkfifo("sink")
    with subprocess.Popen([*COMMAND, "encode", "source", "-o", "sink"]) as process:
        Path("source").write_bytes(b"through")
        assert decode(Path("sink").read_bytes()) == b"through"
    assert process.returncode == 0 and Path("sink").is_fifo()


@pytest.mark.unix("a limit on the size of files stands for a full disk")
def test_a_failure_leaves_nothing_and_harms_nothing():
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    Path("cut.wcc").write_bytes(encode(DATA)[:-1000])
    Path("old").write_bytes(b"old")
    before = contents()
    for name in ("old", "new"):
        assert b"cut.wcc: " in run("decode", "cut.wcc", "-fo", name, status=1).stderr
        done = run("encode", "in", "-fo", name, status=1, preexec_fn=small_disk)
        assert done.stderr == f"streamcodec: {name}: File too large\n".encode()
    assert contents() == before


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("command", ["decode", "info"])
@pytest.mark.unix("/dev/full")
def test_a_full_standard_output(command):
    with open("/dev/full", "wb") as full:
        done = run(command, input=encode(b"data"), stdout=full, status=1)
    assert done.stderr == b"streamcodec: No space left on device\n"


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.unix("signals")
def test_a_signal_leaves_nothing(name):
    number = getattr(signal, name)
    Path("old").write_bytes(b"old")
    before = contents()
    with subprocess.Popen(
        [*COMMAND, "encode", "-fo", "old", "-T", "2"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        process.stdin.write(DATA)  # more than a pipe holds, so the command is at work after this
        process.stdin.flush()
        assert len(os.listdir()) == 3
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (-number, b"")
    assert contents() == before


@pytest.mark.parametrize("command", ["decode", "symbols", "info"])
def test_a_closed_pipe_ends_it_quietly(command):
    out, into = os.pipe()
    os.close(out)
    status = -signal.SIGPIPE if hasattr(signal, "SIGPIPE") else 141
    assert run(command, input=encode(DATA), stdout=into, status=status).stderr == b""
    os.close(into)


@pytest.mark.unix("pseudo-terminals")
def test_a_terminal_gets_no_binary_and_a_progress_bar():
    import fcntl
    import pty
    import termios

    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    assert b"terminal" in run("encode", input=b"data", stdout=terminal, status=1).stderr
    assert b"terminal" in run("decode", input=encode(DATA), stdout=terminal, status=1).stderr
    assert b"no input" in run("encode", stdin=terminal, status=2).stderr
    run("decode", input=encode(b"plain words"), stdout=terminal)
    assert os.read(screen, 100) == b"plain words"
    subprocess.run([*COMMAND, "encode", "in"], stderr=terminal, check=True)
    time.sleep(0.05)
    assert b"/400k" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize(
    ("args", "status", "says"),
    [
        ("encode missing", 1, "missing: No such file"),
        ("encode . -o out", 1, "Is a directory: use `tar"),
        ("pool encode . -o out", 1, "Is a directory: use `streamcodec pool pack`"),
        ("encode in -o .", 1, "Is a directory"),
        ("encode in -o no/folder", 1, "no/folder: No such file"),
        ("decode in -o out", 1, "in: the input is not a streamcodec container"),
        ("encode in --chain 00=5,01=3,10=2", 2, "stationary"),
        ("encode in --chain 00=0.447,01=0.276,10=0.276", 2, "nearest"),
        ("encode in -z most", 2, "'paper', 'least' or a whole number"),
        ("encode in --correct 200", 2, "would do"),
        ("repair in", 2, "-o"),
        ("compress", 2, "No such command"),
    ],
)
def test_errors(args, status, says):
    assert says in run(*args.split(), status=status).stderr.decode()
    assert contents() == {"in": DATA}


@pytest.mark.unix("symbolic links")
def test_force_spares_a_link_s_target_and_the_chain_file():
    Path("precious").write_bytes(chain := b'{"counts": {"00": 4, "01": 2, "10": 2}}')
    os.symlink("precious", "link")
    assert b"the chain file" in run("encode", "--chain", "link", "-fo", "precious", status=1).stderr
    run("encode", "-fo", "link")
    assert contents() == {"in": DATA, "precious": chain, "link": encode(b"")}


def test_a_name_that_suggests_a_bare_stream_gets_a_note():
    assert b"add --format fasta" in run("encode", "-o", "out.fasta").stderr


def test_the_null_device_is_no_terminal():
    run("encode", "in", "-o", os.devnull)
    run(input=DATA, stdout=subprocess.DEVNULL)
    assert decode(run(stdin=subprocess.DEVNULL).stdout) == b""
    assert contents() == {"in": DATA}
