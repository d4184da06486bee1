"""Files of reads, and the pool decoder: the file that was stored, or a DataError."""

import gzip
import io
import warnings
from functools import cache

from fuzz.choices import Choices, noise_seeds
from streamcodec import DataError
from streamcodec.pool import encode, layout, shape
from streamcodec.pool.decode import PoolDecoder
from streamcodec.pool.files.read import read_batches
from streamcodec.pool.pairs.gather import gather
from streamcodec.pool.primers import Primers

_DATA = bytes(range(200))
_PRIMERS = Primers("ACACGACGCTCTTCCGATCT", "AGACGTGTGCTCTTCCGATCT")
_COMPLEMENT = str.maketrans("ACGT", "TGCA")
_FORMS = (
    "{read}\n",
    ">{name}\n{read}\n",
    "@{name}\r\n{read}\r\n+\r\n{quality}\r\n",
    "{name},{read}\n",
)
_STARTS = (b"", b"@", b">", b"BAM\1", b"\x1f\x8b\x08", b"BZh9", b"\xfd7zXZ\0", b"\xff\xfe")


def seeds():
    parsed = [bytes([0, i % len(_STARTS)]) + seed for i, seed in enumerate(noise_seeds(30, 200))]
    return parsed + [b"\1" + seed for seed in noise_seeds(10, 64)]


def run(data):
    choices = Choices(data)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "the reads do not show")
        warnings.simplefilter("ignore", ResourceWarning)
        try:
            if choices.one_in(2):
                _decode(choices)
            else:
                reads = gather(_batches(choices.pick(_STARTS) + choices.rest()))
                assert (reads.lengths >= 0).all() and (reads.ends <= len(reads.codes)).all()
        except DataError:
            pass


def _batches(file):
    return read_batches(io.BytesIO(file), "reads", [].append)


@cache
def _strands(has_primers):
    bodies = encode.bodies(_DATA, layout.choose(len(_DATA), 60, 0.8, shape.dna_chain(None)))
    return encode.spell(bodies, _PRIMERS if has_primers else None)


def _decode(choices):
    rng, strands = choices.random(), _strands(choices.one_in(2))
    edits, form = choices.size(12), choices.pick(_FORMS)
    count, names = choices.between(0, 400), 1 << choices.between(6, 20)
    lines = []
    for _ in range(count):
        read = rng.choice(strands)
        for _ in range(rng.randint(0, edits)):
            at = rng.randrange(len(read) + 1)
            read = (
                read[:at] + rng.choice(("", "A", "c", "N", "GGGGG")) + read[at + rng.randrange(3) :]
            )
        read = read.translate(_COMPLEMENT)[::-1] if rng.random() < 0.3 else read
        quality = "".join(rng.choices("!+5@I", k=len(read)))
        lines.append(form.format(name=rng.randrange(names), read=read, quality=quality))
    file = "".join(lines).encode()
    file = bytearray(gzip.compress(file, mtime=0) if choices.one_in(3) else file)
    for _ in range(choices.size(4)):
        at = choices.below(len(file) + 1)
        file[at : at + choices.size(500)] = choices.take(choices.size(20))
    decoder = PoolDecoder("dna-weak", _PRIMERS if choices.one_in(3) else None, 1)
    assert decoder.decode(_batches(bytes(file)))[0] == _DATA, "a wrong file"
