"""The commands that write a stream or its data: encode, decode, repair, and the bare filter."""

import codecs
import os
import stat
from collections.abc import Sequence
from typing import Any, BinaryIO

import click

from streamcodec.cli.files import refuse_terminal, sink, source
from streamcodec.cli.messages import DAMAGE, note, say
from streamcodec.cli.naming import chosen_output, convert_each, without_suffix
from streamcodec.cli.options import (
    DECODING,
    ENCODING,
    code_options,
    force_option,
    input_argument,
    inputs_argument,
    keep_option,
    output_option,
    quiet_option,
    stdout_option,
    with_threads_for,
)
from streamcodec.errors import DataError, UsageError
from streamcodec.formats.items import End
from streamcodec.formats.writers import SUFFIXES
from streamcodec.running import Advance
from streamcodec.stream.decoding.decode_frames import Decoding, StreamStart
from streamcodec.stream.decoding.give_bytes import Data, Loss
from streamcodec.stream.decoding.read_items import SEARCHED
from streamcodec.stream.encoding import Encoding
from streamcodec.stream.files import appending
from streamcodec.stream.files.named_format import located
from streamcodec.stream.files.read_input import events
from streamcodec.stream.options import Options

_CHUNK = 1 << 18


@click.command()
@inputs_argument
@output_option
@stdout_option
@force_option
@keep_option
@quiet_option
@code_options(*ENCODING)
@click.option("--live", is_flag=True, help="Send what has come whenever the input pauses.")
@click.option("--fill", is_flag=True, help="With --live: send idle symbols while it waits.")
def encode(
    paths: Sequence[str],
    output: str | None,
    stdout: bool,
    force: bool,
    live: bool,
    fill: bool,
    **given: Any,
) -> int:
    """Encode each IN into IN.wcc, or standard input to standard output."""
    options = Options(**given)
    trial = Encoding(options)  # bad options are refused before any file is touched
    if fill and not live:
        raise UsageError("--fill sends idle symbols while the input pauses: add --live")
    if fill:
        trial.idle(0)
    if options.rate and not options.link:
        note(f"a rate of {options.rate:g} tolerates {trial.scheme.tolerance}")
    kept = given["chain"] or given["link"]
    output, form = chosen_output(paths, output, stdout), options.format or "container"
    if output and len(paths) > 1 and form != "container":
        raise UsageError("bare streams cannot be concatenated: give one input, or leave out -c")
    for other in SUFFIXES.keys() - {"container"}:
        if not options.format and (output or "").lower().endswith(SUFFIXES[other]):
            note(f"{output} will be a binary container: for a bare stream, add --format {other}")

    def encode_one(path: str | None, target: str) -> int:
        opened = source(path, for_a_folder="use `tar -I streamcodec -cf OUT FOLDER`")
        with opened as (file, advance), sink(target, force, file, kept, live) as out:
            encoder = Encoding(with_threads_for(file, options))
            if form not in ("text", "fasta"):
                refuse_terminal(out, force)
            _check_appending(out, form)
            if live:
                from streamcodec.cli.link.live import encode_live  # other streams start faster

                encode_live(file, encoder, out, fill)
                return 0
            room = memoryview(bytearray(_CHUNK))  # a new one for each read would fragment the heap
            while size := file.readinto1(room):
                out.writelines(encoder.encode(room[:size]))
                out.flush()
                advance(size)
            out.writelines(encoder.finish())
        return 0

    return convert_each(paths, output, lambda path: path + SUFFIXES[form], encode_one)


@click.command()
@inputs_argument
@output_option
@stdout_option
@force_option
@keep_option
@quiet_option
@code_options(*DECODING)
def decode(
    paths: Sequence[str],
    output: str | None,
    stdout: bool,
    force: bool,
    **given: Any,
) -> int:
    """Decode each IN.wcc into IN, or standard input to standard output.

    The code options are for bare streams: a container, or a FASTA title line, has its own.
    """
    asked, kept = Options(**given), given["chain"] or given["link"]

    def decode_one(path: str | None, target: str) -> int:
        name = f"{path}: " if len(paths) > 1 else ""
        path, options = located(path, asked)
        with source(path) as (file, advance), sink(target, force, file, kept, asked.follow) as out:
            decoding = Decoding(with_threads_for(file, options))
            is_terminal, text = out.isatty(), codecs.getincrementaldecoder("utf-8")("replace")
            if asked.follow:
                advance = _advising(decoding, advance)
            for event in events(file, decoding, advance):
                if isinstance(event, Data):
                    if is_terminal and {"\0", "\ufffd"} & set(text.decode(bytes(event.view))):
                        refuse_terminal(out, force)
                    out.write(event.view)
                    out.flush()
                elif isinstance(event, Loss):
                    say(name + event.cause)
        return _tell(decoding, name)

    return convert_each(paths, chosen_output(paths, output, stdout), without_suffix, decode_one)


@click.command(params=list(decode.params), context_settings={"help_option_names": ["-h", "--help"]})
@click.option("-d", "--decompress", "--decode", "decodes", is_flag=True, help="Decode.")
def as_filter(decodes: bool, **arguments: Any) -> int:
    """Encode each IN, or with -d decode it. `streamcodec --help` lists the commands."""
    invoke = click.get_current_context().invoke
    if not decodes:
        for name in sorted(set(DECODING) - set(ENCODING)):
            if arguments.pop(name):
                raise UsageError(f"--{name} is for decoding: add -d")
    status: int = invoke(decode if decodes else encode, **arguments)
    return status


@click.command()
@input_argument
@output_option
@force_option
@code_options(*(name for name in DECODING if name != "follow"))
def repair(path: str | None, output: str | None, force: bool, **given: Any) -> int:
    """Write a damaged IN again as a clean container, with the same code options.

    A stream with slips stays bare.
    """
    if output is None and path not in (None, "-"):
        raise UsageError("name the repaired file with -o")
    path, options = located(path, Options(**given))
    with (
        source(path) as (file, advance),
        sink(
            "-" if output is None else output, force, file, given["chain"] or given["link"]
        ) as out,
    ):
        refuse_terminal(out, force)
        _check_appending(out, "container")
        options = with_threads_for(file, options)
        decoding = Decoding(options)
        for event in events(file, decoding, advance):
            if isinstance(event, StreamStart):
                header, found = event.scheme.header, decoding.reader.format
                form = (found if found in SUFFIXES else "bits") if header.slips else None
                encoder = Encoding(
                    Options(format=form, threads=options.threads).filled_from(header)
                )
            elif isinstance(event, Data):
                out.writelines(encoder.encode(event.view))
            elif isinstance(event, End):
                out.writelines(encoder.finish())
    return _tell(decoding)


def _advising(decoding: Decoding, advance: Advance) -> Advance:
    """Input that is followed may never end. So a wrong format is named once enough has come."""
    has_looked = False

    def advance_and_advise(size: int) -> None:
        nonlocal has_looked
        advance(size)
        if not has_looked and decoding.reader.window.end >= SEARCHED:
            has_looked = True
            if advice := decoding.reader.other_format():
                say(advice)

    return advance_and_advise


def _check_appending(out: BinaryIO, form: str) -> None:
    """The shell's >> may put the output after something that it cannot follow."""
    status = os.fstat(out.fileno())
    if not (stat.S_ISREG(status.st_mode) and status.st_size):
        return
    if form != "container":
        note("the output is not empty, but a bare stream can be read only from a file of its own")
    elif appending.ending_of(f"/proc/self/fd/{out.fileno()}"):
        note(f"the output {appending.UNFINISHED}")


def _tell(decoding: Decoding, name: str = "") -> int:
    """Say what damage there was, and give the exit status."""
    report = decoding.report
    if report.link and (report.damaged or report.link.snr is not None or report.link.sign < 0):
        note(f"{name}the link: {report.link}")
    if report.damaged:
        is_heard = report.link and report.link.snr is not None and not report.lost_ranges
        verdict = "all bytes came through" if is_heard else "the input is damaged"
        note(
            f"{name}{verdict}. Frames: {report.frames_clean:,} clean, "
            f"{report.frames_corrected:,} corrected ({report.symbols_corrected:,} symbols), "
            f"{report.frames_rebuilt:,} rebuilt, {report.frames_lost:,} lost"
        )
    if decoding.follows:  # each loss was told as it came
        if advice := decoding.reader.other_format():
            raise DataError(advice)
        if not (report.link or report.frames_lost or decoding.output.position):
            note(f"{name}no whole frame was found")
        return DAMAGE if report.lost_ranges else 0
    for cause in report.causes:
        say(name + cause)
    for start, end in report.lost_ranges[len(report.causes) :]:
        say(f"{name}lost: bytes {start:,} " + ("on" if end is None else f"to {end - 1:,}"))
    return DAMAGE if report.lost_ranges else 0
