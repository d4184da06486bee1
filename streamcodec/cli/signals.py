"""Ending on a signal: clean up, and then die by it, so that a shell's loop stops too."""

import os
import signal
import sys
from types import FrameType
from typing import NoReturn

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU")
SIGPIPE = getattr(signal, "SIGPIPE", 13)


class Signalled(BaseException):
    """Unwinds the command, so that no partial file stays."""

    def __init__(self, number: int) -> None:
        self.number = number


def catch() -> None:
    """Raise Signalled on each of the signals, unless the caller had it ignored, as nohup does."""
    defaults = (signal.SIG_DFL, signal.default_int_handler)
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    numbers = [number for number in numbers if signal.getsignal(number) in defaults]

    def unwind(number: int, frame: FrameType | None) -> NoReturn:
        for each in numbers:  # a second Ctrl-C must not cut the clean-up short
            signal.signal(each, signal.SIG_IGN)
        raise Signalled(number)

    for number in numbers:
        signal.signal(number, unwind)


def die_by(number: int) -> NoReturn:
    if sys.platform != "win32":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)  # as a shell would report it. A container's first process gets here too
