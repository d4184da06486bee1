"""Valid arguments for the kernels of pools and blocks, for the `kernels` target to spoil."""

import numpy as np

from streamcodec import kernels
from streamcodec.block.walk import WalkCode
from streamcodec.chain import spec
from streamcodec.chain.scaling import scale
from streamcodec.code.composition import CompositionMatcher
from streamcodec.correct import matrix, quasi_cyclic
from streamcodec.correct.families import Family
from streamcodec.detect.trellis import trellis_of
from streamcodec.kernels.tables import (
    BAND,
    BINS,
    CELL_BITS,
    ERASED,
    LANES,
    MOST_COST,
    SLACK,
    WINDOW,
    Effort,
    Exits,
    IndexTable,
    Rates,
    Slipped,
    Tracks,
)

# These work in floating point, and agree only up to rounding.
INEXACT = ("propagate", "advance", "update_posteriors", "vote", "find_markers")
INEXACT += ("advance_soft", "slide", "unswap", "calibrate", "count_claims")
# These round to whole numbers after that.
ROUNDED = ("costs_of_table", "costs_of_samples", "read_cells")
_CHAINS = ("no-11", "rare-101", "dna-weak", "0=5,1=2", "ab=3,bc=2,ca=2,ba=1,cc=1")


def _rng(choices):
    return np.random.default_rng(choices.below(1 << 16))


def match(choices):
    rng = _rng(choices)
    shape = (choices.between(1, 4), choices.pick((2, 2, 3, 4, 16)))
    compositions = rng.integers(0, 2 + choices.size(30), shape).astype(np.uint32)
    compositions[:, choices.below(shape[1])] += 1
    bits, count = CompositionMatcher(compositions).bits, choices.between(1, 20)
    messages = np.zeros((count, -(-bits // 8) + SLACK), np.uint8)
    chosen = rng.random((count, bits)) < choices.pick((0.5, 0, 1))
    messages[:, :-SLACK] = np.packbits(chosen, axis=1)
    return [compositions, messages, np.zeros((count, compositions.sum()), np.uint8)]


def dematch(choices):
    compositions, messages, words = match(choices)
    kernels.run.match(compositions, messages, words)
    for _ in range(choices.size(4)):
        word, (a, b) = choices.pick(words), (choices.below(words.shape[1]) for _ in "ab")
        word[a], word[b] = word[b], word[a] ^ choices.pick((0, 0, 1, 200))
    return [
        compositions,
        words,
        np.zeros_like(messages),
        CompositionMatcher(compositions).bits,
        np.zeros(len(words), bool),
    ]


def _walk_by_table(choices):
    """Enough blocks of a chain with one choice for walk_table.h, and a few faults."""
    chain = choices.pick(("no-11", "0=5,1=2", "000=3,001=2,010=2,100=2", "01=1,10=1,11=2"))
    code = WalkCode(scale(spec.resolve(chain), choices.between(100, 300)))
    rng, count = _rng(choices), 9000 // code.length
    bits = rng.integers(0, 2, (count, code.bits), np.uint8)
    matcher = CompositionMatcher(code.tables.compositions.astype(np.intp))
    words = np.pad(
        matcher.words(np.packbits(bits, axis=1)),
        [(0, 0), (0, code.length)],
        "constant",
        constant_values=1,
    )
    for _ in range(choices.below(9)):
        words[rng.integers(count), choices.pick((rng.integers(9), matcher.length - 1))] ^= 1
    words[0, 0] ^= choices.pick((0, 2))
    return [code.tables.exits, words, np.zeros((count, code.length), np.uint8)]


def walk(choices):
    if choices.below(2):
        return _walk_by_table(choices)
    rng, size, count = _rng(choices), choices.between(1, 6), choices.between(1, 18)
    ends = np.cumsum(lengths := rng.integers(0, 9, size))
    heads, length = rng.integers(0, size, (size, 16)), 1 + choices.size(80)
    vertices = np.column_stack([ends - lengths, ends, heads]).astype(np.uint32)
    words = rng.integers(0, 3, (count, ends[-1] + length), np.uint8)
    blocks = np.zeros((count, length), np.uint8)
    return [Exits(vertices, choices.below(size)), words, blocks]


def unwalk(choices):
    exits, words, blocks = walk(choices)
    kernels.run.walk(exits, words, blocks)
    blocks[0, choices.below(blocks.shape[1])] ^= choices.pick((0, 1, 16))
    return [exits, blocks, np.zeros_like(words), np.zeros(len(words), bool)]


def write_pieces(choices):
    code = WalkCode(scale(spec.resolve(choices.pick(_CHAINS)), choices.between(60, 90)))
    rng, rows, count = _rng(choices), choices.between(1, 3), choices.pick((1, 2, 17))
    first_bit, first_symbol = choices.below(20), choices.below(9)
    size = max((first_bit + count * code.bits) // 8 + choices.between(0, 4) - 2, 1)
    messages = rng.integers(0, 256, (rows, size), np.uint8)
    symbols = np.zeros((rows, first_symbol + count * code.length + choices.below(3)), np.uint8)
    return [code.tables, count, messages, first_bit, symbols, first_symbol]


def read_pieces(choices):
    tables, count, messages, first_bit, symbols, first_symbol = given = write_pieces(choices)
    kernels.run.write_pieces(*given)
    for _ in range(choices.below(3)):
        row, (a, b) = choices.pick(symbols), (choices.below(symbols.shape[1]) for _ in "ab")
        row[a], row[b] = row[b], row[a] ^ choices.pick((0, 0, 1, 200))
    valid = np.ones(len(symbols), bool)
    return [tables, count, symbols, first_symbol, np.zeros_like(messages), first_bit, valid]


def copy_spans(choices):
    rng, rows, count = _rng(choices), choices.between(1, 3), choices.between(1, 4)
    source = rng.integers(0, 256, (rows, 40), np.uint8)
    return [rng.integers(0, 20, (count, 3), np.uint32), source, np.zeros((rows, 38), np.uint8)]


def propagate(choices):
    rng, width, symbols = _rng(choices), choices.between(1, 4), choices.between(40, 60)
    checks = matrix.row_checks(symbols * width, choices.between(16, 30))
    syndrome = matrix.syndrome(checks, rng.integers(0, 2, symbols * width, np.uint8))
    likelihoods = rng.uniform(0.01, 1, (symbols, 1 << width)).astype(np.float32) ** 3
    return [checks, syndrome, likelihoods, choices.below(4), np.zeros(symbols * width)]


def fill_erasures(choices):
    rng, size = _rng(choices), choices.pick((60, 900))
    checks = matrix.row_checks(size, size // 3 * choices.between(1, 2))
    syndrome = matrix.syndrome(checks, bits := rng.integers(0, 2, size, np.uint8))
    bits[0] ^= choices.one_in(4)
    bits[rng.permutation(size)[: len(syndrome) * choices.between(0, 21) // 20]] = ERASED
    return [checks, syndrome, bits]


def pick_checks(choices):
    rng, checks = _rng(choices), choices.pick((2, 5, 64, 200))
    weights = rng.integers(1, min(checks, 9) + 1, 1 + choices.size(60), np.uint32)
    # With few different checks in the queue, all candidates are often taken, and it may run out.
    queue = rng.integers(0, choices.pick((2, checks)), 32 + 3 * int(weights.sum()), np.uint32)
    return [weights, checks, queue, np.zeros(weights.sum(), np.uint32)]


def eliminate(choices):
    rows, words = 1 + choices.size(80), choices.between(1, 3)
    bits = _rng(choices).random((rows, 64 * words)) < choices.pick((0.5, 0.03, 0))
    return [np.packbits(bits, axis=1), choices.below(64 * words + 1), np.zeros(rows, np.uint32)]


def advance(choices):
    rng, count, width = _rng(choices), 1 + choices.size(100), WINDOW + choices.size(30)
    position, read, strand = (rng.integers(0, n, count, np.uint32) for n in (width + 5, 7, 9))
    by_rarity = choices.one_in(2)
    q = choices.pick((2, 3, 4, 16)) if by_rarity else 4
    band = rng.dirichlet(np.full(BAND, 0.2), count).T.astype(np.float32, order="C")
    tracks = Tracks(band + 1e-7, position, read, strand, np.zeros((q + 2, count), np.float32))
    reads = rng.integers(0, 4 * q if by_rarity else 256, (7, width), np.uint8)
    row = rng.integers(0, q, (2, 9), np.uint8)
    return [tracks, reads, row, Rates(*rng.uniform(0.001, 0.2, 4).tolist()), by_rarity]


def advance_soft(choices):
    tracks, reads, rows, rates, _ = advance(choices)
    rng, q, width = _rng(choices), len(tracks.ratios) - 2, reads.shape[1]
    read = np.vstack([rng.dirichlet(np.ones(q), width).T, rng.uniform(1, 8, width)])
    return [tracks, read.astype(np.float32, order="C"), rows, rates]


def find_markers(choices):
    rng, q, count = _rng(choices), choices.pick((2, 3, 16)), choices.between(1, 5)
    codes, ratios = rng.integers(0, 256, 200, np.uint8), rng.uniform(0.01, 2, (q + 1, 256))
    markers = rng.integers(0, q, (count, 1 + choices.size(30)), np.uint8)
    firsts, drift = np.full(count, choices.below(9) - 4, np.int64), rng.random(5, np.float32)
    found = np.zeros((count, choices.pick((16, 48))), np.float32), np.zeros(count, np.float32)
    return [Slipped(codes, ratios.astype(np.float32), 0.1), markers, 20, drift, firsts, *found]


def update_posteriors(choices):
    rng, count = _rng(choices), 1 + choices.size(100)
    source = np.sort(rng.integers(0, count, count, np.uint32))
    ratio, posterior = rng.random((2, count), np.float32)
    return [source, 4 * ratio, posterior / 10, 0.999]


def vote(choices):
    rng, count = _rng(choices), 1 + choices.size(100)
    ratios, (posterior, weight) = (
        rng.random((4, count), np.float32),
        rng.random((2, count), np.float32),
    )
    strand = rng.integers(0, 9, count, np.uint32)
    return [4 * ratios, posterior, weight, strand, np.zeros((9, 4), np.float32)]


def _evidence(choices, rng):
    strands = 1 + choices.size(200)
    return choices.pick((0, 1, 100)) * rng.standard_normal((strands, 4), np.float32)


def calibrate(choices):
    rng = _rng(choices)
    evidence = _evidence(choices, rng)
    factors, prior = (0.1 + rng.random(shape, np.float32) for shape in (BINS, evidence.shape))
    return [evidence, 0.01, factors, prior, *np.zeros((2, *evidence.shape), np.float32)]


def count_claims(choices):
    rng = _rng(choices)
    evidence = _evidence(choices, rng)
    return [evidence, 0.01, rng.integers(0, 4, len(evidence), np.uint8), *rng.random((2, BINS))]


def _reads(choices, rng, width, most=6):
    return rng.choice(
        np.array([0, 1, 2, 3, 0, 81, 42, 7, 252], np.uint8), (choices.between(1, most), width)
    )


def locate(choices):
    rng = _rng(choices)
    reads = _reads(choices, rng, 1 + choices.size(100))
    pattern = rng.integers(1, 16, 1 + choices.size(63), np.uint8)
    return [reads, pattern, *np.zeros((2, len(reads)), np.uint32)]


def slide(choices):
    rng, size, offsets = _rng(choices), 1 + choices.size(40), 1 + choices.size(150)
    reads = _reads(choices, rng, 2 * size + offsets - 1)
    short, long = (part.copy() for part in np.split(reads, [size], axis=1))
    return [short, long, 1.3, -2.7, np.zeros((len(reads), offsets), np.float32)]


def _risks(choices, rng):
    width = 1 + choices.size(200)
    banned = rng.integers(1, 15, width, np.uint8) * (rng.random(width) < choices.pick((0.1, 0.5)))
    vertices, order = (
        rng.integers(0, choices.pick((1, 4)), width, np.uint16),
        rng.permutation(width),
    )
    return [banned, order[np.argsort(vertices[order], kind="stable")].astype(np.uint32), vertices]


def swap_banned(choices):
    width = len((risks := _risks(choices, rng := _rng(choices)))[0])
    return [*risks, rng.integers(0, 4, width, np.uint8), np.zeros(width, np.uint32)]


def unswap(choices):
    width = len((risks := _risks(choices, rng := _rng(choices)))[0])
    prior, likelihoods = rng.random((2, width, 4), np.float32)
    found = np.full(width, width, np.uint32), np.zeros(width, np.float32)
    return [*risks, prior + 0.1, likelihoods**8 + 1e-3, *found]


def nearby(choices):
    rng, length, depth = _rng(choices), choices.between(3, 8), choices.between(1, 3)
    keys = np.sort(rng.integers(0, 4**length, 1 + choices.size(200), np.uint64))
    buckets = np.searchsorted(keys >> 2 * (length - depth), np.arange(4**depth + 1))
    indexes = IndexTable(keys << 64 - 2 * length, buckets.astype(np.uint32), depth, length)
    reads = _reads(choices, rng, length + 3, most=40)  # It fetches 16 reads ahead.
    out = np.zeros((len(reads), 1 + choices.size(40)), np.uint32)
    return [indexes, reads, choices.below(4), out, np.zeros(len(reads), np.uint32)]


def follow_shares(choices):
    scaled = scale(chain := spec.resolve(choices.pick(_CHAINS)), chain.n)
    tables = (table.astype(np.uint32) for table in (scaled.counts, scaled.heads))
    return [*tables, scaled.start, np.zeros(1 + choices.size(300), np.uint32)]


def connect(choices):
    rows = choices.pick((3, 4, 9, 50, 2100))
    weights = _rng(choices).integers(1, min(rows, 14) + 1, 1 + choices.size(60), np.uint8)
    return [weights, rows, choices.pick((0, 1, 3)), np.zeros(weights.sum(), np.uint32)]


def lifted_syndromes(choices):
    length, width, rows = 1 + choices.size(400), choices.between(1, 4), choices.between(3, 20)
    symbols = _rng(choices).integers(0, 1 << width, (choices.between(1, 3), length), np.uint8)
    code = quasi_cyclic.matrix_of(-(-length // LANES) * width, rows, choices.one_in(2))
    return [code, symbols, width, np.zeros((len(symbols), rows), np.uint16)]


def _places_and_costs(choices, rng, count, observations):
    steps = 1 + choices.size(40)
    places = rng.integers(0, count, (steps, LANES), np.uint32)
    return [places, np.zeros((steps, observations, LANES), np.uint8)]


def costs_of_table(choices):
    rng, columns = _rng(choices), choices.pick((1, 2, 3, 16))
    values = rng.choice([0, -np.inf, -1e30, 1e30, *rng.normal(0, 5, 20)], (9, columns))
    values = values.astype(choices.pick((np.float32, np.float64)))
    return [values, choices.pick((1.0, 0.3)), *_places_and_costs(choices, rng, 9, max(columns, 2))]


def costs_of_samples(choices):
    rng, observations = _rng(choices), choices.pick((2, 3, 32))
    samples = rng.choice([np.nan, np.inf, *rng.normal(0, 2, 20)], 9).astype(np.float32)
    means = rng.standard_normal(observations, np.float32)
    return [samples, means, 0.6, *_places_and_costs(choices, rng, 9, observations)]


def costs_of_symbols(choices):
    rng, rows, observations = _rng(choices), choices.pick((2, 3, 16)), choices.pick((2, 3, 16))
    symbols = rng.integers(0, rows + 2, 30, np.uint8)
    table = rng.integers(0, 256, (rows, observations), np.uint8)
    return [symbols, table, *_places_and_costs(choices, rng, 30, observations)]


def read_cells(choices):
    rng, length, groups = _rng(choices), 1 + choices.size(20), choices.between(1, 3)
    seen = rng.integers(0, 4, (1 << CELL_BITS, length), np.uint32)
    costs = rng.integers(0, choices.pick((9, 256)), (groups * length, 4, LANES), np.uint8)
    return [seen, costs, np.zeros((groups, CELL_BITS, LANES), np.int16)]


def settle(choices):
    """A walk with a few erasures, which every decoder must find."""
    chain, memory = spec.resolve(choices.pick(_CHAINS)), choices.below(2)
    rng, q, steps = _rng(choices), len(chain.alphabet), choices.pick((9, 12, 240))
    walk = WalkCode(scale(chain, LANES * steps))
    (sent,) = walk.encode(np.packbits(rng.integers(0, 2, (1, walk.bits), np.uint8), axis=1))
    width, rows, has_parity = (q - 1).bit_length(), choices.between(4, 20), choices.one_in(2)
    code = quasi_cyclic.LiftedCode(len(sent), width, rows, has_parity, choices.pick(list(Family)))
    (checks,) = code.checks(sent[None])
    is_wrong = sent[:, None] != np.arange(q ** (memory + 1)) % q
    is_wrong[rng.integers(len(sent), size=2)] = False
    costs = (MOST_COST * is_wrong).astype(np.uint8).reshape(LANES, steps, -1).transpose(1, 2, 0)
    parity = (100 - 200 * (checks[:, None] >> np.arange(LANES) & 1)).astype(np.int16)
    given = (0 * checks, parity) if has_parity else (checks, parity[:0])
    problem = code._matrix, trellis_of(chain, memory), width, costs.copy(), *given
    room = np.zeros(code.room_size // 2, np.int16)
    return [*problem, Effort(choices.one_in(2), 9, 4, 1), room, np.zeros_like(sent)]
