"""Lining a frame's samples up with its symbols, by its pilots.

A frame's *checkpoints* are its height word and its pilots. What lies between two of them is used if
both show the same offset and sign. If they do not, a slip or a turn is in it, and it is erased.
"""

from functools import lru_cache
from math import log
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from streamcodec.kernels.tables import Bytes, Floats, Numbers
from streamcodec.link.drift import Course, course_of
from streamcodec.link.fitting import REACH
from streamcodec.link.information import entropy_of_symbols, window_priors
from streamcodec.link.model import MOST_BEHIND, Model, Received, erased, windows_of
from streamcodec.protect.schemes.framing import Framing

_WANDERS = (20, 160)  # offsets tried on each side. The second is slow, and only for what is left
MARGIN = _WANDERS[-1] + 2 * REACH + 32  # places that are given on each side of a frame
_WORST = -6.0  # nats: one burst of noise may hit a pilot, so none can say more against a state
# Of the errors that chance would give two pilots in a row. A wiped stretch gives at least half.
_PLAINLY = 0.3
_DOUBT = 7.0  # nats by which a run of pilots may speak against a steady frame


class Track(NamedTuple):
    course: Course
    ends: Numbers  # [checkpoint]: the place in the frame at which it ends
    is_steady: bool  # the pilots show the whole frame, with no slip or turn
    nats: float  # that a known symbol gave, on average

    @property
    def is_unmoved(self) -> bool:
        return not (self.course.slips or self.course.turns)

    @property
    def share(self) -> float:
        """Of the frame, that is not erased."""
        trusted = self.course.is_trusted
        return float(np.average(trusted, weights=np.diff(self.ends))) if len(trusted) else 1.0


class Tracker:
    """For one frame, which starts about MARGIN places into `received`, and one model."""

    def __init__(self, framing: Framing, height: int, model: Model, received: Received) -> None:
        self._framing = framing
        self.height = height
        self.model = model
        self._priors = window_priors(framing.chain, model.memory)
        self._starts = framing.layout(height).starts
        self.whitened = model.whitened(received)

    def head_scores(self, first: int = 0, wander: int = REACH) -> Floats:
        """[sign, offset]: of the opening and the height word, from that place in them on."""
        model = self.model
        windows = windows_of(self._framing[self.height], model.q, model.memory)
        first = max(first, model.memory)
        starts = np.array([first])
        scores = [
            self._scores(windows[None, None, first:], starts, is_inverted, wander)[0, 0]
            for is_inverted in (False, True)
        ]
        return np.array(scores)

    def track(self, is_thorough: bool) -> Track:
        """Most frames are steady, which is quickly seen. Only the others need the whole model."""
        framing = self._framing
        ends = _ends(framing, self._starts)
        head = self.head_scores()
        sign, place = divmod(int(head.argmax()), head.shape[1])
        offset = place - REACH
        course = _steady(len(ends), bool(sign), offset)
        if not len(self._starts):
            return Track(course, ends, False, float(head.max()) / framing.length)
        before, here, after = self._pilot_scores(bool(sign), 1, offset).T
        known = framing.length + len(here) * framing.pilot_length
        nats = (float(head.max()) + float(here.sum())) / known
        if head.max() > _DOUBT and _worst_run(here - np.maximum(before, after).clip(0)) > -_DOUBT:
            return Track(course, ends, True, nats)
        for wander in _WANDERS[: 1 + is_thorough]:
            scores = self._all_scores(wander)
            course = course_of(scores)
            if course.is_sure[-1] and np.abs(course.offsets[course.is_sure]).max() < wander - REACH:
                break
        chosen = scores[np.arange(len(ends)), 1 * course.is_inverted, course.offsets + wander]
        return Track(course, ends, False, float(chosen[1:].mean()) / framing.pilot_length)

    def _all_scores(self, wander: int) -> Floats:
        """[checkpoint, sign, offset]"""
        word = self.head_scores(len(self._framing.opening), wander)
        pilots = np.stack([self._pilot_scores(sign, wander) for sign in (False, True)], axis=1)
        return np.concatenate([np.maximum(word, _WORST)[None], pilots])

    def _pilot_scores(self, is_inverted: bool, wander: int, offset: int = 0) -> Floats:
        """[pilot, offset], whichever vertex each starts from."""
        framing, memory = self._framing, self.model.memory
        windows = _pilot_windows(framing, memory)[:, : len(self._starts)]
        starts = self._starts + offset + memory - framing.chain.k
        scores = self._scores(windows, starts, is_inverted, wander)
        scores += np.log(framing.vertex_shares, dtype=np.float32)[:, None, None]
        best = scores.max(axis=0)
        return np.asarray(np.maximum(best + np.log(np.exp(scores - best).sum(axis=0)), _WORST))

    def _scores(self, windows: Numbers, starts: Numbers, is_inverted: bool, wander: int) -> Floats:
        """[choice, run, offset]: the log-likelihood ratio of runs of known windows to any at all.

        `windows` is [choice, run, place], and the runs start at these places of the frame.
        """
        _, runs, length = windows.shape
        around = sliding_window_view(self.whitened, length + 2 * wander, axis=0)
        got = np.moveaxis(around[MARGIN + starts - wander], -1, 1)
        logs = self.model.logs(self.model.inverted(got) if is_inverted else got)
        logs -= logs.max(axis=0)
        np.maximum(logs, -MOST_BEHIND, out=logs)
        logs -= np.log(np.tensordot(self._priors, np.exp(logs), 1))
        shifted = sliding_window_view(logs, 2 * wander + 1, axis=2)  # [window, run, place, offset]
        run, place = np.arange(runs)[:, None], np.arange(length)
        ones = np.ones(length, np.float32)
        return np.array([ones @ shifted[choice, run, place] for choice in windows])


def plain_track(framing: Framing, height: int, symbols: Bytes) -> Track | None:
    """A quick look at a frame's hard symbols. None unless every pilot is plainly in its place."""
    if len(framing.layout(height).starts) < 2:
        return None
    places, pilots, by_chance, track = _plain_frame(framing, height)
    size, q = pilots.shape[2], len(framing.chain.alphabet)
    # [pilot]: its share of wrong symbols, for the vertex that fits best
    wrong = ((pilots != symbols.take(places)) @ np.full(size, 1 / size, np.float32)).min(axis=0)
    if (wrong[1:] + wrong[:-1]).max() / 2 >= _PLAINLY * by_chance:
        return None
    share = max(float(wrong.sum()) / len(wrong), 1e-9)
    unknown = -share * log(share / (q - 1)) - (1 - share) * log(1 - share)
    return track._replace(nats=entropy_of_symbols(framing.chain) * log(2) - unknown)


@lru_cache(maxsize=4)
def _plain_frame(framing: Framing, height: int) -> tuple[Numbers, Bytes, float, Track]:
    """What `plain_track` expects.

    That is the pilots' places, their symbols [vertex, pilot, place], the share in which two pilots
    differ by chance, and the track if all is well.
    """
    starts = framing.layout(height).starts
    pilots = np.ascontiguousarray(framing.pilots[:, : len(starts)])
    places = np.add.outer(starts - framing.chain.k, np.arange(pilots.shape[2]))
    by_chance = float(np.mean(pilots[0, 1:] != pilots[0, :-1]))
    track = Track(_steady(len(starts) + 1, False, 0), _ends(framing, starts), True, 0)
    return places, pilots, by_chance, track


def _steady(checkpoints: int, is_inverted: bool, offset: int) -> Course:
    same = np.ones(checkpoints, np.bool_)
    return Course(same * is_inverted, same * offset, same)


def _ends(framing: Framing, pilot_starts: Numbers) -> Numbers:
    return np.append(framing.length, pilot_starts + framing.pilot_length)


def lined_up(received: Received, track: Track, length: int, model: Model) -> Received:
    """[place in the frame]: what was received for it, the right way up."""
    course = track.course
    is_trusted = np.append(course.is_sure[0], course.is_trusted)  # [checkpoint]: up to its end
    edges = np.concatenate([[0], track.ends[:-1], [length]])
    changes = np.flatnonzero(np.diff(is_trusted, prepend=False, append=False))
    frame = erased(received, length, model.q)
    for first, last in changes.reshape(-1, 2):
        start = MARGIN + edges[first] + course.offsets[first]
        run = received[start : start + edges[last] - edges[first]]
        upright = model.inverted(run) if course.is_inverted[first] else run
        frame[edges[first] : edges[last]] = upright
    return frame


@lru_cache(maxsize=4)
def _pilot_windows(framing: Framing, memory: int) -> Numbers:
    """[vertex, pilot, place]: those that are wholly known."""
    return windows_of(framing.pilots, len(framing.chain.alphabet), memory)[..., memory:]


def _worst_run(values: Floats) -> float:
    """The least sum of any run of them, which is 0 if none is negative."""
    sums = np.append(0, np.cumsum(values))
    return float((sums - np.maximum.accumulate(sums)).min())
