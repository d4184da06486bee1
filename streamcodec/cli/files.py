"""The files that commands read and write. An output appears whole, or not at all."""

import errno
import io
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

from streamcodec.cli.descriptors import WaitingFile, is_terminal
from streamcodec.cli.permissions import copy_permissions
from streamcodec.cli.progress import progress
from streamcodec.cli.signals import Signalled
from streamcodec.errors import DataError, Error, UsageError


@contextmanager
def source(
    path: str | None, for_a_folder: str = ""
) -> Iterator[tuple["io.BufferedReader[Any]", Callable[[int], object]]]:
    """An input and the function that advances its progress bar. Errors in it get its name."""
    is_stdin = path in (None, "-")
    if is_stdin and (not sys.stdin or (path is None and is_terminal(sys.stdin))):
        raise UsageError("there is no input: name a file, or pipe one in")
    name = sys.stdin.fileno() if is_stdin else path or ""
    if for_a_folder and isinstance(name, str) and os.path.isdir(name):
        raise IsADirectoryError(errno.EISDIR, f"Is a directory: {for_a_folder}", name)
    with io.BufferedReader(WaitingFile(name, closefd=not is_stdin)) as file:
        status = os.fstat(file.fileno())
        try:
            with progress(status.st_size if stat.S_ISREG(status.st_mode) else None) as advance:
                yield file, advance
        except DataError as error:
            raise type(error)(f"{'stdin' if is_stdin else path}: {error}") from None


@contextmanager
def sink(
    path: str,
    force: bool,
    origin: BinaryIO | None = None,
    chain: str | None = None,
    is_live: bool = False,
) -> Iterator[BinaryIO]:
    """An output. It gets the permissions and time of `origin`, the input, if that is a file.

    One that `is_live` has its name from the start, and keeps what was written however the run ends.
    """
    if not path:
        raise UsageError("the name of the output is empty")
    if path == "-" and not sys.stdout:
        raise UsageError("standard output is closed: name a file with -o")
    old = _status(sys.stdout.fileno() if path == "-" else path)
    like = _status(origin.fileno()) if origin else None
    like = like if like and stat.S_ISREG(like.st_mode) else None
    if old and like and os.path.samestat(old, like):
        raise Error(f"{path} is the input itself, which is never overwritten")
    if old and chain and os.path.isfile(chain) and os.path.samestat(old, os.stat(chain)):
        raise Error(f"{path} is the chain file, which is never overwritten")
    is_stdout = path in ("-", "/dev/stdout", "/dev/fd/1")
    if path.endswith((os.sep, "/")):
        raise IsADirectoryError(errno.EISDIR, "the output must be a file, not a directory", path)
    is_descriptor = force and os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    if is_stdout or is_descriptor or (old and not stat.S_ISREG(old.st_mode)):
        if old and stat.S_ISBLK(old.st_mode) and not (force or is_stdout):
            raise Error(f"{path} is a disk: use -f to overwrite it")
        name = sys.stdout.fileno() if is_stdout else path
        with _streaming(WaitingFile(name, "w", closefd=not is_stdout)) as file:
            yield file
        return
    if os.path.lexists(path) and not force:
        raise Error(f"{path} already exists: use -f to overwrite it")
    if is_live:
        with suppress(FileNotFoundError):
            os.unlink(path)  # a link is not followed
        with _streaming(WaitingFile(path, "x")) as file:
            if origin and like:
                copy_permissions(origin.fileno(), file.fileno())
            yield file
        return
    with _replacing(path, force, is_private=bool(like or old)) as file:
        yield file
        file.flush()
        if like:
            with suppress(OSError):
                os.utime(file.name, ns=(like.st_atime_ns, like.st_mtime_ns))
        if like or old:
            copy_permissions(origin.fileno() if origin and like else path, file.fileno())
        if old:
            os.fsync(file.fileno())  # a full disk may show only now


def refuse_terminal(out: BinaryIO, force: bool) -> None:
    if out.isatty() and not force:
        raise Error("binary data is not written to a terminal: use -o, a pipe, or -f to force it")


def refuse_inputs(output: str, inputs: Iterable[str]) -> None:
    """Fail early if an input is missing, or if the output is one of them."""
    old = _status(sys.stdout.fileno() if output == "-" and sys.stdout else output)
    for path in inputs:
        status = os.stat(sys.stdin.fileno() if path == "-" and sys.stdin else path)
        if old and stat.S_ISREG(old.st_mode) and os.path.samestat(old, status):
            raise Error(f"{output} is an input, which is never overwritten")


def _status(file: str | int) -> os.stat_result | None:
    try:
        return os.stat(file)
    except FileNotFoundError:
        return None


@contextmanager
def _streaming(raw: WaitingFile) -> Iterator[BinaryIO]:
    """After a signal the buffer is dropped: a full pipe would keep the command from ending."""
    with io.BufferedWriter(raw) as file:
        try:
            yield file
        except Signalled:
            raw.close()
            raise


@contextmanager
def _replacing(path: str, force: bool, is_private: bool) -> Iterator[BinaryIO]:
    """A hidden file beside `path`, which takes its name on success. A link is not followed."""
    hidden = os.path.join(os.path.dirname(path), f".streamcodec-{os.urandom(6).hex()}.part")
    mode = 0o600 if is_private else 0o666
    try:
        with open(hidden, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
        if os.path.lexists(path) and not force:
            raise Error(f"{path} has appeared meanwhile: use -f to overwrite it")
        os.replace(hidden, path)
    except OSError as error:
        if error.filename == hidden or error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
            error.filename = path
        raise
    finally:
        with suppress(OSError):
            os.unlink(hidden)
