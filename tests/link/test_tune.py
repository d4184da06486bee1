"""Learning a link from recordings: the limits, the chain, the rate, and the link file."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import streamcodec
from streamcodec import Chain, DataError, Link, UsageError
from streamcodec.link.tuning import alignment, matching, recording, trials
from streamcodec.link.tuning.probe import chain_of, probe_symbols, uniform
from tests.cli.running import run
from tests.link.links import flash, hiss, listen, play, sent
from tests.stream.feeding import noise

PROBE = np.random.default_rng(9).integers(0, 2, 200_000, np.uint8)
PROAKIS_C = (0.227, 0.460, 0.688, 0.460, 0.227)
VECTORS = Path(__file__).parents[1] / "vectors" / "link-v1"


@pytest.fixture(autouse=True)
def short_frames(monkeypatch):
    """Trials of full frames would take a minute in all.

    A frame that is 16 times as short has 4 times the luck, and so needs 4 times the margin.
    """
    monkeypatch.setattr(trials, "_MARGIN_SHARE", 4 * trials._MARGIN_SHARE)
    monkeypatch.setattr(trials, "_MARGIN_BITS", 4 * trials._MARGIN_BITS)
    monkeypatch.setattr(trials, "_STEADY_BITS", 1 << 15)
    monkeypatch.setattr(trials, "_SLIPPING_BITS", 1 << 15)


def low_pass(indices, seed=0):
    return 3 - 20 * play(indices, 0.7, PROAKIS_C, seed=seed)


@cache
def tuned(link):
    return Link.learn(PROBE.reshape(10, -1), link(PROBE).reshape(10, -1))


def test_on_flash_the_chain_has_few_101():
    link = tuned(flash)
    assert (link.unshaped_limit, link.limit) == pytest.approx((0.787, 0.836), abs=0.01)
    assert link.memory == 2 and link.chain.counts["101"] < 0.08 * link.chain.n
    stream = flash(sent(noise(20_000), link=link), seed=1)
    assert streamcodec.decode(stream.tobytes(), link=link, format="u8") == noise(20_000)


def test_on_a_low_pass_the_chain_has_long_runs():
    link = tuned(low_pass)
    assert (link.unshaped_limit, link.limit) == pytest.approx((0.507, 0.583), abs=0.012)
    symbols = sent(noise(12_000), link=link)
    assert np.mean(symbols[1:] != symbols[:-1]) < 0.35
    assert 0.75 * link.limit < link.rate < link.limit
    assert listen(low_pass(symbols, 1), link=link)[0] == noise(12_000)
    # The symbols depend on the integers and the rate alone.
    assert np.array_equal(symbols, sent(noise(12_000), chain=link.chain, m=link.m, rate=link.rate))


def test_where_no_constraint_pays_none_is_picked():
    link = Link.learn(PROBE, play(PROBE, 0.7))
    assert link.chain == Chain.preset("uniform-2")
    assert link.limit == link.unshaped_limit == pytest.approx(0.729, abs=0.008)


def test_the_matched_chain_of_a_z_channel_is_the_known_one():
    """With half of the ones lost, capacity takes 2/5 ones and is log2(5/4)."""
    heard = recording.recording_of(PROBE, PROBE & (hiss(len(PROBE)) > 0), uniform("01"))
    (chain,) = matching.matched_chains(heard.model, "01", {}, lambda: None)
    assert heard.stand_in.limit(chain) == pytest.approx(np.log2(5 / 4), abs=0.006)
    assert chain.counts["1"] / chain.n == pytest.approx(0.4, abs=0.03)


def test_wild_samples_count_against_the_limit():
    samples = play(PROBE, 0.7)
    samples[::25] = 1e6
    heard = recording.recording_of(PROBE, samples, uniform("01"))
    assert heard.limit == pytest.approx(0.96 * 0.729, abs=0.008)
    assert np.isnan(heard.stand_in.send(PROBE, np.random.default_rng(0))).sum() == 8000


@pytest.mark.parametrize("wander", [0, 0.1])
def test_a_clock_that_wanders_is_measured_and_costs_rate(wander):
    clean = play(PROBE, 0, (0.3, 1, 0.6))
    late = wander * np.sqrt(2) * np.sin(np.arange(len(PROBE)) / 3000)
    samples = clean + late * np.gradient(clean) + hiss(len(PROBE), 0.9)
    heard = recording.recording_of(PROBE, samples, uniform("01"))
    assert heard.jitter == pytest.approx(wander, abs=0.025)
    assert heard.steadiness == pytest.approx(0.9 if wander else 1, abs=0.04)


def test_constraints_limit_the_chain():
    model = recording.recording_of(PROBE, low_pass(PROBE), uniform("01")).model
    for chain in matching.matched_chains(model, "01", {"max_run": 4}, lambda: None):
        text = probe_symbols(chain, 20_000).tobytes()
        assert b"\0" * 4 in text and b"\0" * 5 not in text and b"\1" * 5 not in text


def test_a_second_look_drops_a_chain_that_upsets_the_link():
    shaped = probe_symbols(tuned(low_pass).chain, 100_000)
    assert chain_of(shaped, "01", 0) == tuned(low_pass).chain
    upset = low_pass(shaped) + hiss(len(shaped), 22)
    link = Link.learn(PROBE, low_pass(PROBE), shaped, upset)
    assert link.chain == Chain.preset("uniform-2")


def test_a_recording_is_lined_up_through_a_lead_in_slips_and_a_turn():
    places = np.delete(np.arange(len(PROBE)), [*range(50_000, 50_007), 120_000])
    samples = play(PROBE, 0.6)[places] * np.where(places < 160_000, 1, -1)
    samples = np.concatenate([hiss(33_333), samples / samples.std(), hiss(999)]).astype("f4")
    found = alignment.aligned(PROBE, samples)
    is_known = found.places >= 0
    assert found.slips == 2 and is_known.mean() > 0.98
    assert np.array_equal(places[found.places[is_known] - 33_333], np.flatnonzero(is_known))
    assert np.array_equal(found.is_inverted[is_known], np.flatnonzero(is_known) >= 160_000)


@pytest.mark.parametrize(
    ("symbols", "received", "cause"),
    [
        (PROBE[:5000], play(PROBE[:5000], 0.5), "too short"),
        (PROBE, play(PROBE[:9000], 0.5), "too short"),
        (PROBE, hiss(len(PROBE)), "no trace"),
        (PROBE, np.full(len(PROBE), 0.5), "constant"),
        (PROBE, np.full(len(PROBE), np.nan), "constant"),
        (0 * PROBE, hiss(len(PROBE)), "never have 1"),
        (np.arange(50_000) % 2, hiss(50_000), "periodic"),
    ],
    ids=range(7),
)
def test_a_bad_recording_is_refused(symbols, received, cause):
    with pytest.raises(DataError, match=cause):
        Link.learn(symbols, received)


@pytest.mark.parametrize("length", [4096, 16_384])
@pytest.mark.parametrize("channel", [flash, low_pass])
def test_a_link_gives_blocks_and_their_likelihoods(channel, length):
    link = tuned(channel)
    code = link.block_code(length)
    assert code.bits > link.rate * length - 1000
    bits = np.random.default_rng(0).integers(0, 2, (6, code.bits))
    received = np.array([channel(block) for block in code.encode(bits)])
    back, ok = code.decode_soft(link.log_likelihoods(received), memory=link.memory)
    assert ok.all() and np.array_equal(back, bits)


def test_simulate_shows_the_chain_beside_none_on_any_executor():
    options = {"link": tuned(low_pass), "rates": [0.3, 0.48, 0.62], "m": 128, "trials": 1}
    results = streamcodec.simulate(**options)
    lost = {(result.scheme, result.rate): result.codewords_lost for result in results}
    assert [lost["constrained", rate] for rate in options["rates"]] == [0, 0, 1]
    assert [lost["unconstrained", rate] for rate in options["rates"]] == [0, 1, 1]
    with ThreadPoolExecutor(2) as executor:
        quick = {**options, "rates": [0.3]}
        assert streamcodec.simulate(**quick, executor=executor) == results[:2]


def test_a_link_is_saved_loaded_and_pickled(tmp_path):
    link = tuned(flash)
    link.save(tmp_path / "link.json")
    assert Link.load(tmp_path / "link.json") == link == pickle.loads(pickle.dumps(link))
    stream = streamcodec.encode(b"a", link=tmp_path / "link.json")
    assert streamcodec.decode(stream) == b"a"
    with pytest.raises(UsageError, match="its own chain"):
        streamcodec.Encoder(link=link, chain="no-11")


@pytest.mark.parametrize(("name", "channel"), [("flash", flash), ("low-pass", low_pass)])
def test_the_vectors_load_and_their_models_work(name, channel, tmp_path):
    link = Link.load(VECTORS / f"{name}.json")
    link.save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == (VECTORS / f"{name}.json").read_bytes()
    received = channel(sent(noise(999), link=link))
    form, kind = ("u8", "u1") if channel is flash else ("f32", "<f4")
    assert streamcodec.decode(received.astype(kind), link=link, format=form) == noise(999)


@pytest.mark.parametrize("name", ["flash", "low-pass"])
def test_the_page_says_what_a_model_means(name):
    """Received values are made from the file by the page's words, and must fit the loaded model."""
    fields, rng = json.loads((VECTORS / f"{name}.json").read_text()), np.random.default_rng(0)
    model, link = fields["model"], Link.load(VECTORS / f"{name}.json")
    symbols = probe_symbols(Chain(fields["counts"]), 30_000)
    windows = np.convolve(symbols, 2 ** np.arange(model["memory"] + 1))[: len(symbols)]
    if "chances" in model:
        received = (rng.random(len(symbols)) < np.array(model["chances"])[windows, 1]) * 1
    else:
        received = np.take(model["means"], windows) + model["deviation"] * hiss(len(symbols))
        for place in range(8, len(symbols) if model["predictor"] else 0):
            received[place] += received[place - 8 : place] @ model["predictor"][::-1]
        received *= -1 if fields["inverted"] else 1
    logs = link.log_likelihoods(np.roll(received, fields["delay"]))
    fits = [logs[np.arange(len(logs)), np.roll(windows, late)].mean() for late in range(-2, 3)]
    assert np.argmax(fits) == 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "version 2 is not supported"),
        ({"format": None, "rate": None}, "not a link file"),
        ({"rate": 1.5}, "rate is 1.5"),
        ({"counts": None}, "needs"),
        ({"model": {"memory": 1, "slips": 0, "chances": [[1, 0]]}}, "4 rows of 2"),
    ],
)
def test_a_bad_link_file_is_refused(change, cause, tmp_path):
    fields = json.loads((VECTORS / "flash.json").read_text()) | change
    (tmp_path / "link.json").write_text(json.dumps(fields))
    with pytest.raises(UsageError, match=rf"link\.json: .*{cause}"):
        Link.load(tmp_path / "link.json")


def test_the_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("probe", "--length", "60000", "-o", "sent.bits")
    symbols = np.unpackbits(np.fromfile("sent.bits", np.uint8))
    (900 * play(symbols, 0.3)).astype("<i2").tofile("heard.i16")
    done = run("tune", "sent.bits", "heard.i16", "-o", "link.json", "--plot", "link.svg")
    assert b"No constraint pays" in done.stdout and b"prediction" in done.stdout
    assert Link.load("link.json").rate > 0.9 and b"<svg" in Path("link.svg").read_bytes()
    hiss(60_000).astype("<f4").tofile("other.f32")
    assert b"no trace" in run("tune", "sent.bits", "other.f32", "-o", "no.json", status=1).stderr
    assert not Path("no.json").exists()
    assert b"must end in" in run("tune", "sent.bits", "link.json", status=2).stderr
