"""The forward-backward algorithm on a link's model, and the information rate that it measures.

Sequences are cut into *lanes*, which NumPy works on side by side. Arrays are [step, ..., lane].
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from streamcodec.chain import Chain
from streamcodec.detect.trellis import trellis_of
from streamcodec.kernels.tables import Bytes, Floats, Indices, Trellis
from streamcodec.link.model import MOST_BEHIND, Model, Received, stretches_of, windows_of

RUN_IN = 12  # steps at a lane's start, after which it hardly matters what came before
_LANES = 512


def likelihoods(model: Model, whitened: Received) -> Floats:
    """From [step, lane] to [step, window, lane], with the likeliest window at 1."""
    logs = model.logs(whitened)
    logs -= logs.max(axis=0)
    np.maximum(logs, -MOST_BEHIND, out=logs)
    return np.exp(logs, out=logs).swapaxes(0, 1)


def information_rate(model: Model, chain: Chain, symbols: Bytes, received: Received) -> float:
    """The bits that each of these symbols of the chain carried, to a detector with this model.

    It is the method of Arnold and Loeliger, and of Pfister, Soriaga and Siegel. A model that is
    wrong can only lower the figure, as long as it was not fitted to these same samples.
    """
    trellis = trellis_of(chain, model.memory)
    steps = max(len(symbols) // _LANES, 2 * RUN_IN)

    def in_lanes(values: Received) -> Received:
        """Each lane has the last steps of the one before as its run-in."""
        return stretches_of(values, RUN_IN + steps, steps).T

    sent = in_lanes(windows_of(symbols, model.q, model.memory))
    whitened = in_lanes(model.whitened(received))
    lanes = np.arange(sent.shape[1])
    ahead = np.tile(trellis.initial[:, None], len(lanes))
    into_heads, nats = _summing(trellis, trellis.edges[:, 1]), 0.0
    for step, (windows, seen) in enumerate(zip(sent, whitened, strict=True)):
        (given,) = likelihoods(model, seen[None])
        ahead = into_heads @ (ahead[trellis.edges[:, 0]] * _edge_weights(trellis, given))
        chance = ahead.sum(axis=0)  # of what was received, given all that was before it
        ahead /= chance
        if step >= RUN_IN:
            nats += float(np.log(given[windows, lanes] / chance).mean())
    return nats / steps / float(np.log(2))


def edge_posteriors(trellis: Trellis, given: Floats) -> Iterator[tuple[int, Floats]]:
    """For each step from the last, the chances [edge, lane], from `given` [step, window, lane]."""
    tails, heads = trellis.edges[:, 0], trellis.edges[:, 1]
    into_tails, into_heads = _summing(trellis, tails), _summing(trellis, heads)
    forward = [np.tile(trellis.initial[:, None], given.shape[2])]
    for at_step in given[:-1]:
        ahead = into_heads @ (forward[-1][tails] * _edge_weights(trellis, at_step))
        forward.append(ahead / ahead.sum(axis=0))
    behind = np.ones_like(forward[0])
    for step in reversed(range(len(given))):
        onward = _edge_weights(trellis, given[step]) * behind[heads]
        paths = forward[step][tails] * onward
        yield step, paths / paths.sum(axis=0)
        behind = into_tails @ onward
        behind /= behind.sum(axis=0)
        behind += 1e-12  # so that the two passes never rule out all of each other's paths


@lru_cache(maxsize=8)
def window_priors(chain: Chain, memory: int) -> Floats:
    """[window]: how often it occurs in the chain."""
    trellis = trellis_of(chain, memory)
    often = trellis.initial[trellis.edges[:, 0]] * trellis.probabilities
    windows = len(chain.alphabet) ** (memory + 1)
    return np.bincount(trellis.edges[:, 3], often, windows).astype(np.float32)


@lru_cache(maxsize=4)
def entropy_of_symbols(chain: Chain) -> float:
    """In bits, of one symbol by itself."""
    shares = window_priors(chain, 0)
    return float(-(shares * np.log2(shares + 1e-30)).sum())


def _edge_weights(trellis: Trellis, given: Floats) -> Floats:
    return trellis.probabilities[:, None] * given[trellis.edges[:, 3]]


def _summing(trellis: Trellis, ends: Indices) -> Floats:
    """The matrix [state, edge] that adds up the edges with each state at that end."""
    return np.asarray(np.arange(len(trellis.initial))[:, None] == ends, np.float32)
