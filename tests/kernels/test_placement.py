import numpy as np
import pytest

from streamcodec.protect.bch import build_bch
from tests import checker
from tests.kernels.harness import (
    CHAINS,
    agreed,
    flip,
    grid_named,
    noise,
    random_words,
    reference,
    room_for,
)

pytestmark = pytest.mark.parametrize("name", CHAINS)
T = 3


def placed(grid, rng, rows):
    words, array = random_words(grid, rng, rows), grid.blank(rows)
    reference.place(grid.placement, array, words)
    return array, words


def read(kernel, grid, array, rows, *code):
    """Gather or mend. What lies beyond the valid rows is not defined."""

    def defined(done, array, words, *message):
        return done, array[: grid.depth + done * grid.bits], words[:done], *message

    words = np.full_like(grid.words(rows), 0xBEEF)
    return agreed(kernel, grid.placement, array, words, *code, defined=defined)[:3]


def syndromes(grid, words, bit):
    bch = build_bch(15, T)
    message = np.zeros(room_for(bit + len(words) * grid.bits * bch.bits), np.uint8)
    return bch, agreed("syndromes", bch, grid.placement.planes, words, message, bit)[3], bit


def valid_rows(grid, array):
    """How many rows under the top ones are valid, by the checker."""
    symbols = grid.symbols(array)
    for row in range(len(symbols) - grid.k):
        try:
            checker.check_array(grid.chain, symbols[row : row + grid.k + 1])
        except AssertionError:
            return row
    return len(symbols) - grid.k


@pytest.mark.parametrize("rows", [1, 2, 9, 35])
def test_place_makes_a_valid_array_and_gather_undoes_it(name, rows):
    grid = grid_named(name)
    words = random_words(grid, np.random.default_rng(rows), rows)
    _, array, _ = agreed("place", grid.placement, grid.blank(rows), words)
    checker.check_array(grid.chain, grid.symbols(array))
    assert np.array_equal(grid.planes(grid.symbols(array)), array), "bits after column n"
    done, after, gathered = read("gather", grid, array, rows)
    assert done == rows
    assert np.array_equal(gathered, words)
    assert np.array_equal(after, array)


def test_work_can_start_and_stop_in_the_middle_of_an_array(name):
    grid, rng = grid_named(name), np.random.default_rng(1)
    array, words = placed(grid, rng, 9)
    lower = array[3 * grid.bits :]
    assert np.array_equal(read("gather", grid, lower, 4)[2], words[3:7])
    stale = lower.copy()
    stale[grid.depth : grid.depth + 4 * grid.bits] = grid.planes(
        rng.integers(0, 2, (4, grid.n), np.uint8)
    )
    assert np.array_equal(agreed("place", grid.placement, stale, words[3:7])[1], lower)


def test_rows_with_long_runs_of_one_symbol(name):
    """The sorted row, under itself again and again, is as far from random as a valid row can be."""
    grid = grid_named(name)
    rows = grid.top_rows
    for _ in range(5):
        order = np.argsort(grid.codes(rows[len(rows) - grid.k :]), kind="stable")
        rows = np.vstack([rows, grid.sorted_row[np.argsort(order)]])
    done, array, words = read("gather", grid, grid.planes(rows), 5)
    assert done == 5
    assert np.array_equal(agreed("place", grid.placement, grid.blank(5), words)[1], array)


def test_gather_stops_at_the_first_invalid_row(name):
    grid, rng = grid_named(name), np.random.default_rng(2)
    clean, _ = placed(grid, rng, 10)
    for trial in range(24):
        array, at = clean.copy(), rng.integers(grid.depth, len(clean))
        bits = np.unpackbits(array[at], bitorder="little")
        if trial < 6:
            bits[(0, grid.n - 1, rng.integers(grid.n))[trial % 3]] ^= 1
        elif trial < 21:  # keeps the row's weight, and perhaps its validity
            pair = [rng.choice(np.flatnonzero(bits[: grid.n] == bits[0])), rng.integers(grid.n)]
            bits[pair] = bits[pair[::-1]]
        else:
            bits[: grid.n] = (0, 1, rng.integers(0, 2, grid.n))[trial - 21]
        array[at] = np.packbits(bits, bitorder="little")
        assert read("gather", grid, array, 10)[0] == valid_rows(grid, array)


@pytest.mark.parametrize("errors, bit", [(0, 0), (1, 13), (T, 63)])
def test_mend_restores_up_to_t_errors_in_every_bit_row(name, errors, bit):
    grid, rng = grid_named(name), np.random.default_rng(3)
    clean, words = placed(grid, rng, 9)
    array = clean.copy()
    for row in array[grid.depth :]:
        for column in rng.choice(grid.n, errors, replace=False):
            flip(row, column)
    done, array, mended = read("mend", grid, array, 9, *syndromes(grid, words, bit))
    assert done == 9
    assert np.array_equal(array, clean)
    assert np.array_equal(mended, words)


def test_mend_on_damage_beyond_t(name):
    grid, rng = grid_named(name), np.random.default_rng(4)
    clean, words = placed(grid, rng, 4)
    bch, message, bit = syndromes(grid, words, 5)
    for errors in (T + 1, T + 2, 2 * T + 1, 40, 200):
        array, row = clean.copy(), rng.integers(4)
        for column in rng.integers(0, grid.n, errors):
            flip(array[grid.depth + row * grid.bits], column)
        assert read("mend", grid, array, 4, bch, message, bit)[0] >= row
    for _ in range(4):
        read("mend", grid, clean, 4, bch, noise(rng, len(message)), bit)


def test_mend_when_the_syndrome_leads_to_another_word(name):
    grid, rng = grid_named(name), np.random.default_rng(5)
    array, words = placed(grid, rng, 3)
    for at in (0, 16 * words.shape[1] - 1, *rng.integers(0, 16 * words.shape[1], 4)):
        other = words.copy()
        flip(other[1], at)  # a symbol, which breaks the counts, or padding, which is dropped
        done, _, mended = read("mend", grid, array, 3, *syndromes(grid, other, 0))
        assert done == 1 or np.array_equal(mended, words)
