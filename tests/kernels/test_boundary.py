"""The C kernels refuse arguments whose sizes do not fit, before they touch anything."""

import inspect

import numpy as np
import pytest

from fuzz import soft_kernels
from streamcodec import kernels
from streamcodec.protect.bch import build_bch
from streamcodec.protect.rows import Rows
from tests.kernels.harness import COMPILED, grid_named, random_words, reference, room_for

ROWS = 3
HUGE = (-1, 2**31, 2**61, 2**63 - 1)


def zeros(size, dtype=np.uint8):
    return np.zeros(size, dtype)


def fitting(kernel):
    """Arguments in which every buffer is as small as it may be."""
    grid, bch = grid_named("3-symbols"), build_bch(12, 4)
    words, array = random_words(grid, np.random.default_rng(0), ROWS), grid.blank(ROWS)
    bits = {"message": zeros(room_for(ROWS * grid.matcher.row_bits)), "bit": 0}
    syndromes = {"message": zeros(room_for(ROWS * grid.bits * bch.bits)), "bit": 0}
    rows = {"placement": grid.placement, "array": array, "words": words}
    payload = Rows(grid_named("no-11"), 2).payload
    frame = {"payload": payload, "message": zeros(room_for(24 + ROWS * payload.matcher.row_bits))}
    frame_rows = {**frame, "packet": slice(9, 17), "words": grid_named("no-11").words(ROWS)}
    frame_rows["array"] = grid_named("no-11").blank(1 + ROWS)
    return {
        "write_root": {**frame, "message": zeros(room_for(24)), "array": frame_rows["array"][:2]},
        "write_rows": frame_rows,
        "read_rows": {**frame_rows, "packed": zeros((2 + ROWS) * payload.placement.n // 8)},
        "reserve": {"room": zeros(9)},
        "unrank": {"matcher": grid.matcher, "words": words, **bits},
        "rank": {"matcher": grid.matcher, "words": words, **bits},
        "place": rows,
        "gather": rows,
        "mend": {**rows, "bch": bch, **syndromes},
        "syndromes": {"bch": bch, "planes": grid.placement.planes, "words": words, **syndromes},
        "correct": {"bch": bch, "word": words[0], "message": zeros(room_for(bch.bits)), "bit": 0},
        "stitch": {"array": zeros((5, 64)), "n": 512, "packed": zeros(room_for(5 * 512))},
        "unstitch": {"packed": zeros(5 * 64), "array": zeros((5, 64)), "n": 512},
        "reroute": {
            "paths": zeros((7, 3), "u2"),
            "wanted": zeros(7, "u2"),
            "seed": 0,
            "patience": 9,
        },
        "fill": {"room": zeros(9), "data": zeros(9)},
        "whiten": {"data": zeros(9), "seed": 0},
        "add_product": {"total": zeros(9), "data": zeros(9), "products": zeros(256)},
        "count": {
            "packed": zeros(4),
            "symbols": 16,
            "bits": 2,
            "length": 2,
            "counts": zeros(16, "i8"),
        },
    }[kernel]


def short(data):
    return data[:-1]


def ragged(data):
    return data.reshape(1, -1)[:, :-1]


def narrow(array):
    return array[:, :8].copy()


def strided(data):
    return np.repeat(data, 2, axis=-1)[..., ::2]


def read_only(data):
    return np.frombuffer(data.tobytes(), data.dtype).reshape(data.shape)


def long_word(_):
    return zeros(256, "u2")


def short_field(field):
    return lambda table: table._replace(**{field: getattr(table, field)[:-1]})


def with_field(field, value):
    return lambda table: table._replace(**{field: value})


def within(field, fault):
    return lambda table: table._replace(**{field: fault(getattr(table, field))})


def with_column(field, column, value):
    def change(table):
        changed = getattr(table, field).copy()
        changed[:, column] = value
        return table._replace(**{field: changed})

    return change


MESSAGE = {"message": [short, strided], "bit": [8, *HUGE]}
MATCHER = [
    short_field("states"),
    *(with_field("units", value) for value in (0, 1, *HUGE)),
    *(with_column("segments", column, 2**32 - 1) for column in range(6)),
    with_column("segments", 0, 0),
]
PLACEMENT = [
    short_field("ops"),
    with_field("arena", 1),
    *(with_field(field, value) for field in ("n", "depth", "units") for value in HUGE),
    *(with_column("ops", column, 2**32 - 1) for column in range(1, 6)),
    *(with_column("planes", column, 2**32 - 1) for column in range(6)),
]
BCH = [
    *map(short_field, ("division", "exp", "log")),
    *(with_field("t", value) for value in (256, *HUGE)),
    *(with_field("bits", value) for value in (0, 65, *HUGE)),
]
ARRAY = {"placement": PLACEMENT, "array": [short, narrow, strided]}
PAYLOAD = [
    *map(short_field, ("top", "sorted", "pairs")),
    with_column("pairs", 1, 4096),
    *(within("bch", fault) for fault in BCH),
    *(within("placement", fault) for fault in PLACEMENT[:2]),
    within("matcher", short_field("states")),
]
FRAME = {
    "payload": PAYLOAD,
    "message": [short, read_only],
    "packet": [slice(9, 16), slice(-1, 17), slice(9, 2**31), slice(0, -(2**63))],
    "words": [ragged, read_only],
    "array": [short, narrow, read_only],
}
FAULTS = {
    "write_root": {"payload": PAYLOAD, "message": [short], "array": [short, narrow, read_only]},
    "write_rows": FRAME,
    "read_rows": {**FRAME, "packed": [short]},
    "reserve": {"room": [read_only]},
    "unrank": {**MESSAGE, "matcher": MATCHER, "words": [ragged, read_only]},
    "rank": {**MESSAGE, "matcher": MATCHER, "words": [ragged], "message": [short, read_only]},
    "place": {**ARRAY, "words": [ragged], "array": [short, narrow, read_only]},
    "gather": {**ARRAY, "words": [ragged, read_only]},
    "mend": {**ARRAY, **MESSAGE, "bch": [*BCH, build_bch(5, 1)], "words": [ragged]},
    "syndromes": {**MESSAGE, "bch": BCH, "words": [narrow], "planes": [ragged]},
    "correct": {**MESSAGE, "bch": BCH, "word": [long_word, read_only]},
    "stitch": {"array": [narrow], "n": [0, 513, *HUGE], "packed": [short, read_only]},
    "unstitch": {"array": [narrow, read_only], "n": [0, 513, *HUGE], "packed": [short]},
    "reroute": {
        "paths": [short, read_only, zeros((7, 1), "u2")],
        "wanted": [short, zeros(0, "u2")],
        "patience": [-1],
    },
    "fill": {"room": [short, read_only, strided]},
    "whiten": {"data": [read_only, strided]},
    "add_product": {"total": [short, read_only], "products": [short]},
    "count": {
        "packed": [short],
        "symbols": [17, *HUGE],
        "bits": [0, 9, *HUGE],
        "length": [0, 3, 13, *HUGE],
        "counts": [short, read_only],
    },
}


def test_every_kernel_is_listed():
    """The fuzz target spoils the arguments of the kernels for pools and packets."""
    fuzzed = {name for name in vars(soft_kernels) if hasattr(kernels.run, name) and name[0] != "_"}
    assert {*FAULTS, *fuzzed} == set(vars(reference))


@pytest.mark.parametrize("kernel", ["place", "gather"])
@pytest.mark.parametrize("name", COMPILED)
def test_refuses_a_program_for_four_letters_that_does_not_fit(name, kernel):
    grid, call = grid_named("four-even"), getattr(kernels.load(name), kernel)
    words = random_words(grid, np.random.default_rng(0), ROWS)
    faults = [
        with_field("half", 1),
        *(with_field("sorts", value) for value in (0, *HUGE)),
        *(with_column("partitions", column, 2**32 - 1) for column in range(1, 12)),
        *(with_column("contexts", column, 2**32 - 1) for column in range(6)),
        with_column("partitions", 4, 0),
    ]
    for fault in faults:
        with pytest.raises(ValueError, match="do not fit"):
            call(
                grid.placement._replace(quads=fault(grid.placement.quads)), grid.blank(ROWS), words
            )


@pytest.mark.parametrize("kernel", FAULTS)
@pytest.mark.parametrize("name", COMPILED)
def test_refuses_what_does_not_fit(name, kernel):
    def call(**arguments):
        in_order = inspect.signature(getattr(reference, kernel)).bind(**arguments).args
        getattr(kernels.load(name), kernel)(*in_order)

    accepted = []
    call(**fitting(kernel))
    for key, faults in FAULTS[kernel].items():
        for index, fault in enumerate(faults):
            arguments = fitting(kernel)
            arguments[key] = fault(arguments[key]) if callable(fault) else fault
            buffers = [value for value in arguments.values() if isinstance(value, np.ndarray)]
            before = [buffer.tobytes() for buffer in buffers]
            try:
                call(**arguments)
            except (ValueError, TypeError, BufferError, OverflowError):
                assert [buffer.tobytes() for buffer in buffers] == before
            else:
                accepted.append((key, index))
    assert not accepted
