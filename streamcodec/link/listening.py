"""Reading one frame from what was received, and learning the link from it for the next."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from streamcodec.chain import Chain
from streamcodec.formats import symbols
from streamcodec.formats.items import Frame, LinkReport
from streamcodec.kernels.tables import Bytes, Floats
from streamcodec.link import blind, gain
from streamcodec.link.fitting import Response, delayed, fitted, most_memory
from streamcodec.link.information import entropy_of_symbols, information_rate
from streamcodec.link.model import (
    GivenModel,
    LinkModel,
    Model,
    Received,
    SampleModel,
    SymbolModel,
    erased,
    is_samples,
    memory_of,
)
from streamcodec.link.search import Sighting
from streamcodec.link.slicing import even_levels, nearest_levels
from streamcodec.link.tracking import MARGIN, Track, Tracker, lined_up, plain_track
from streamcodec.protect.schemes.framing import typical_symbols
from streamcodec.protect.schemes.piloted import PilotedScheme
from streamcodec.running import one_blas_thread

_LEARNT_FROM = 1 << 15  # symbols of a decoded frame
_MEASURED = 1 << 15  # symbols on which a model's information rate is measured, to about 0.005
_FEW = 1 << 13  # symbols: a frame with fewer does not replace a model that decoded it
_SURVEYED_EVERY = 1 << 21  # symbols
_CHANGED = 0.02  # of the noise's deviation: a link that moves by more is measured again
_LEAST_FOUND = 0.2  # of the rate: on a link that carries less, no opening would have been found
_FITS = 20  # nats that a model must give the opening, to be tried on the rest
_HOPELESS = 0.85  # of the rate: a link that seems to carry less is not worth a try
_BETTER = 1.01  # a model that fits no better than one that has failed is not worth a try either
_SPREADS = (1, 3, 9)  # typical sizes to which a detector's values are scaled, in nats
_FAINT = 0.03  # of the strongest tap: fainter ones at either end are not reported


class Heard(NamedTuple):
    frame: Frame
    is_whole: bool  # so no other frame can start inside it
    drift: int  # by which slips have moved its end


class Listener:
    """Holds what is known of a link. It may start from the model in a link file."""

    def __init__(self, scheme: PilotedScheme, model: LinkModel | None = None) -> None:
        self._scheme = scheme
        self._framing = scheme.framing
        self._q = len(scheme.chain.alphabet)
        self._entropy = scheme.chain.entropy
        self._rarest = gain.rarest_symbol(scheme.chain)
        self._model = model
        self._is_tuned = model is not None  # then its memory is kept
        self._taps: tuple[float, ...] = ()
        self._limit: float | None = None  # as measured on a recent frame, unless the last was lost
        self._unsurveyed = 0  # symbols that were decoded since then
        self.report: LinkReport | None = None

    def read(self, raw: Received, sighting: Sighting, is_guess: bool = False) -> Heard:
        """`raw` has the frame, and MARGIN places on each side."""
        if raw.dtype == np.uint8 and not (is_guess or isinstance(self._model, SymbolModel)):
            own = raw[MARGIN:-MARGIN]
            has_come = own[-1 - self._scheme.chain.k] < self._q  # only its end can be erased
            if has_come and (track := plain_track(self._framing, sighting.height, own)):
                self.report = self._measured(None, track)
                return Heard(Frame(self._packed(own), sighting.height), True, 0)
        with one_blas_thread:
            return self._read_by_models(raw, sighting, is_guess)

    def _read_by_models(self, raw: Received, sighting: Sighting, is_guess: bool) -> Heard:
        received = gain.normalised(raw, self._rarest, MARGIN) if is_samples(raw) else raw
        frame = Frame(b"", sighting.height, guessed=is_guess, is_lost=True)
        latest = None
        for model in self._models(received, sighting, is_guess):
            tracker = Tracker(self._framing, sighting.height, model, received)
            track = tracker.track(is_thorough=not is_guess)
            if latest and latest[1].is_steady and track.nats < _BETTER * latest[1].nats:
                continue
            latest = model, track
            frame = self._frame(received, tracker, track, is_guess)
            if not frame.is_lost:
                break
        if latest is None or (is_guess and frame.is_lost):
            return Heard(frame, False, 0)
        model, track = latest
        if frame.is_lost:
            self._limit = None
        report = self._measured(model, track)
        is_credible = track.nats > 0 and report.limit > _LEAST_FOUND * self._scheme.asked_rate
        if is_credible or not frame.is_lost:  # else the frame was sent with other options
            self.report = report
        # A frame may decode though its end is missing, and the next has started there.
        is_whole = track.is_steady or (not frame.is_lost and bool(track.course.is_sure[-2:].all()))
        return Heard(frame, is_whole, int(track.course.offsets[-1] - track.course.offsets[0]))

    def _models(self, received: Received, sighting: Sighting, is_guess: bool) -> Iterator[Model]:
        """To try in turn: the one that is held, if it still fits, and then new ones."""
        framing, height, held = self._framing, sighting.height, self._model
        head = received[: framing.length + 2 * MARGIN]

        def fit(model: Model) -> float:
            return float(Tracker(framing, height, model, head).head_scores().max())

        kind = SymbolModel if received.dtype == np.uint8 else SampleModel
        if received.ndim == 1 and isinstance(held, kind) and (is_guess or fit(held) > _FITS):
            yield held
        if received.ndim == 2:
            yield max(_scalings(head, self._q), key=fit)
        elif received.dtype == np.uint8:
            got = received[MARGIN : MARGIN + framing.length]
            yield _symmetric(framing[height], got, sighting.is_inverted, self._q)
        elif not is_guess:
            sign = np.float32(-1 if sighting.is_inverted else 1)
            got = sign * received[MARGIN : MARGIN + framing.length]
            for rough in blind.rough_models(framing[height], got, self._q):
                track = Tracker(framing, height, rough, received).track(is_thorough=True)
                samples = lined_up(received, track, self._scheme.length(height), rough)
                yield blind.refined(rough, framing, height, samples)

    def _frame(self, received: Received, tracker: Tracker, track: Track, is_guess: bool) -> Frame:
        """It is decoded here if there is something to learn, or if its place is in doubt.

        Any other is left to the caller, who may have several threads.
        """
        scheme, model, height = self._scheme, tracker.model, tracker.height
        lined = lined_up(received, track, scheme.length(height), model)
        likeliest = self._likeliest(lined, model, track)
        frame = Frame(self._packed(likeliest), height, intact=track.is_unmoved, guessed=is_guess)
        is_learning = isinstance(model, SampleModel) or model is self._model
        if track.is_steady and not (is_learning or is_guess):
            return frame._replace(soft=self._soft(lined, model, height))
        if self._is_hopeless(model, track, height):
            return frame._replace(is_lost=True)
        whitened = lined
        if tracker.whitened is not received:
            whitened = lined_up(tracker.whitened, track, len(lined), model)
        body = self._framing.without_pilots(self._cut_at_pilots(whitened, model, height), height)
        cascade = scheme.cascade(height)
        mended = cascade.mend(model.reception(body))
        if mended is None:
            return frame._replace(is_lost=True)
        after = self._framing.with_pilots(cascade.sent(mended), height)
        sent = np.concatenate([self._framing[height], after])
        wrong = np.count_nonzero((sent != likeliest)[: len(sent) - scheme.chain.k])
        decoded = scheme.unpacked(mended.message, int(wrong))
        if is_learning:
            self._learn(sent, lined, model)
        return frame._replace(decoded=decoded, is_lost=not decoded)

    def _likeliest(self, lined: Received, model: Model, track: Track) -> Bytes:
        """The symbols, each by itself. Only reports of errors depend on them."""
        if isinstance(model, GivenModel):
            return symbols.likeliest(lined, self._q)
        own = np.roll(lined, track.course.offsets[0]) if model.memory else lined
        if isinstance(model, SampleModel):
            return nearest_levels(own, even_levels(self._scheme.chain, model.deviation))
        return np.minimum(own, self._q - 1)

    def _packed(self, frame: Bytes) -> memoryview:
        """As a codeword. Its last k symbols are known, and may not have come yet."""
        header, start = self._scheme.header, self._scheme.start
        word = start + symbols.pack(frame[: len(frame) - header.chain.k], header.symbol_bits)
        word += start
        word.fill()
        return memoryview(word)

    def _soft(self, lined: Received, model: Model, height: int) -> Floats | None:
        """The log-likelihoods of that codeword, if the input has them."""
        if not isinstance(model, GivenModel):
            return None
        before = erased(lined, self._scheme.chain.k, self._q)
        return np.concatenate([before, self._cut_at_pilots(lined, model, height)])

    def _cut_at_pilots(self, lined: Received, model: Model, height: int) -> Received:
        """Erase the places at which a window reaches further into a pilot than the chain does."""
        places = self._framing.after_pilots(height, model.memory - self._scheme.chain.k)
        if not len(places):
            return lined
        lined = lined.copy()
        lined[places] = erased(lined, len(places), self._q)
        return lined

    def _is_hopeless(self, model: Model, track: Track, height: int) -> bool:
        """A frame that fails takes much longer than one that decodes."""
        rate = 8 * self._scheme.room(height) / self._scheme.length(height)
        if not rate > 0 or track.share * self._entropy < rate / 2:
            return True
        is_new = isinstance(model, SampleModel) and model is not self._model
        return is_new and self._carried(model) < _HOPELESS * rate

    def _learn(self, sent: Bytes, received: Received, model: Model) -> None:
        """From a decoded frame. The window is chosen anew only now and then, since that is slow."""
        is_held = model is self._model
        self._unsurveyed += len(sent)
        if is_held and self._limit is not None and len(sent) < _FEW:
            return
        stride, memory = len(sent) // _LEARNT_FROM | 1, model.memory
        is_due = not is_held or self._limit is None or self._unsurveyed >= _SURVEYED_EVERY
        self._is_tuned &= is_held
        if is_due:
            response = Response(sent, received, 2 * stride - 1)
            self._taps = _trimmed(response.taps)
            if not self._is_tuned:
                memory = response.least_memory(most_memory(self._q))
                received = delayed(received, response.best_lead(memory)[0], self._q)
        if not self._is_tuned or len(sent) >= _FEW:
            self._model = fitted(sent, received, self._q, memory, stride)
        assert self._model
        if is_due or _differ(model, self._model):
            some = slice(-_MEASURED, None)
            chain, self._unsurveyed = self._scheme.chain, 0
            self._limit = information_rate(self._model, chain, sent[some], received[some])

    def _carried(self, model: Model) -> float:
        """Its information rate, on symbols of the stream's chain."""
        assert isinstance(model, LinkModel)
        if isinstance(model, SampleModel):  # whitening would only undo the colouring
            model = replace(model, predictor=model.predictor[:0])
        sent = typical_symbols(self._scheme.chain, _MEASURED)
        received = model.imitate(sent, np.random.default_rng(0))
        return information_rate(model, self._scheme.chain, sent, received)

    def _measured(self, model: Model | None, track: Track) -> LinkReport:
        chain, before = self._scheme.chain, self.report
        snr = None
        if isinstance(model, SampleModel):
            snr = round(float(10 * np.log10(max(model.deviation**-2 - 1, 1e-3))), 1)
        if isinstance(model, SampleModel) or (isinstance(model, SymbolModel) and model.memory):
            limit = self._carried(model) if self._limit is None else self._limit
        else:
            limit = _share_carried(chain, track.nats) * self._entropy
        return LinkReport(
            snr=snr,
            sign=-1 if track.course.is_inverted[-1] else 1,
            taps=self._taps,
            slips=track.course.slips + (before.slips if before else 0),
            turns=track.course.turns + (before.turns if before else 0),
            limit=round(limit, 3),
            margin=round(limit - self._scheme.asked_rate, 3),
        )


def _differ(old: Model, new: Model) -> bool:
    if isinstance(old, SampleModel) and isinstance(new, SampleModel):
        return abs(new.deviation / old.deviation - 1) > _CHANGED
    return False


def _symmetric(known: Bytes, got: Bytes, is_inverted: bool, q: int) -> SymbolModel:
    """With the errors that the known symbols show, and a few more for safety."""
    wrong = np.count_nonzero(got != (q - 1 - known if is_inverted else known))
    return SymbolModel.symmetric(q, min((wrong + 3) / len(known), 0.3))


def _scalings(head: Received, q: int) -> list[GivenModel]:
    """A detector's values as they are, and scaled to some sizes that they should have."""
    spreads = np.ptp(head, axis=1)
    usual = float(np.median(spreads[spreads > 0])) if spreads.any() else 1.0
    factors = [1.0, *(spread / usual for spread in _SPREADS)]
    return [GivenModel(q, memory_of(head, q), factor) for factor in factors]


def _share_carried(chain: Chain, nats: float) -> float:
    """Of the chain's entropy, roughly, if the link spoils the chain as it would single symbols."""
    share = nats / np.log(2) / entropy_of_symbols(chain)
    return float(min(max(share, 0), 1))


def _trimmed(taps: np.ndarray) -> tuple[float, ...]:
    """As shares of the strongest."""
    taps = taps / np.abs(taps).max()
    strong = np.flatnonzero(np.abs(taps) >= _FAINT)
    return tuple(taps[strong[0] : strong[-1] + 1].round(3).tolist())
