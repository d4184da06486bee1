"""Words as rows. Each column is on a vertex, and a row takes it to its next."""

from ..second_pool_decoder.soft_rows import shuffle


def shuffled_tails(words, seed):
    """Return a vertex for each column: for column j, tails[shuffle(w, seed)[j]]."""
    return [words.spelling[place] for place in shuffle(words.w, seed).tolist()]


def columns_by_place(vertices, seed):
    """Return the column of each place of a word, given the vertex that each column is on."""
    return sorted(shuffle(len(vertices), seed).tolist(), key=vertices.__getitem__)


def place(word, vertices, seed):
    """Place a word as a row. Return the row, and the vertex that it takes each column to."""
    row = [None] * len(word)
    for symbol, j in zip(word, columns_by_place(vertices, seed), strict=True):
        row[j] = symbol
    return row, advance(vertices, row)


def advance(vertices, row):
    return [(*vertex, symbol)[1:] for vertex, symbol in zip(vertices, row, strict=True)]
