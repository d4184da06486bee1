"""Checks on what callers pass to the encoder and the decoder."""

import os
from collections.abc import Sequence
from pickle import PickleBuffer
from typing import Any, TypedDict

from streamcodec.chain.spec import Spec
from streamcodec.code.transition import ZChoice
from streamcodec.errors import UsageError, whole_number
from streamcodec.formats.detect import FORMATS
from streamcodec.formats.items import Header
from streamcodec.protect.scheme import Scheme

MAX_THREADS = 256
BytesLike = Any  # whatever has the buffer protocol, for which Python 3.11 has no type


class EncodeOptions(TypedDict, total=False):
    chain: Spec | None
    n: int | None
    m: int | None
    z: ZChoice | None
    correct: int | None
    parity: Sequence[int] | str | None
    format: str | None
    threads: int


class DecodeOptions(EncodeOptions, total=False):
    salvage: bool


class FileOptions(DecodeOptions, total=False):
    flushes: bool


class NotBytesError(UsageError, TypeError):
    pass


def as_bytes(data: BytesLike) -> memoryview:
    """A flat view of any bytes-like object."""
    try:
        view = data.raw() if isinstance(data, PickleBuffer) else memoryview(data)
    except (TypeError, ValueError):
        raise NotBytesError(f"a bytes-like object is needed, not {type(data).__name__}") from None
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def checked_format(name: str | None) -> str | None:
    if name is not None and name not in FORMATS:
        raise UsageError(f"format must be one of {', '.join(FORMATS)}, not {name!r}")
    return name


def thread_count(threads: int) -> int:
    """0 stands for one on each processor."""
    if whole_number("threads", threads, 0, MAX_THREADS):
        return int(threads)
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_THREADS)


def header_of(scheme: Scheme) -> Header:
    return Header(scheme.chain, scheme.m, scheme.z, scheme.correct, scheme.parity)
