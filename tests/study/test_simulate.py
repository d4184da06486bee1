"""The simulator, against losses that can be worked out by hand."""

import subprocess
import sys
from math import comb, log2

import numpy as np
import pytest
from scipy import stats

from streamcodec import Chain, UsageError
from streamcodec.study.channels import Burst, IndependentErrors, PatternErrors
from streamcodec.study.simulate import _interval, simulate

SMALL = {"n": 512, "m": 16, "correct": 2}
FOUR = Chain({a + b: 64 for a in "ACGT" for b in "ACGT"})
THREE = Chain({a + b: 100 for a in "xyz" for b in "xyz"})


def holds(interval, value):
    return interval[0] <= value <= interval[1]


@pytest.mark.parametrize("chain", ["no-11", "rare-101", FOUR, THREE], ids=str)
def test_a_clean_channel_loses_nothing_and_a_bad_one_everything(chain):
    results = simulate(chain=chain, m=8, correct=2, error_rates=[0, 1], trials=2)
    assert [r.scheme for r in results] == ["buzaglo-siegel", "fixed-order", "corrected"] * 2
    for result in results:
        assert result.messages_lost == result.codewords_lost == result.error_rate
        assert result.burst is None


def test_fixed_order_loses_a_codeword_when_an_error_meets_its_payload():
    _, fixed, _ = simulate(**SMALL, error_rates=1e-4, trials=300)
    assert holds(fixed.codewords_interval, 1 - (1 - 1e-4) ** (16 * 512))
    # A message needs its own row, and nearly always the row above. The first has U_pi above it.
    row = (1 - 1e-4) ** 512
    assert holds(fixed.messages_interval, 1 - (row + 15 * row**2) / 16)


def test_correction_fails_when_a_row_has_more_than_t_errors():
    chain = Chain({"00": 128, "01": 128, "10": 128, "11": 128})
    *_, corrected = simulate(chain=chain, m=16, correct=2, error_rates=1.5e-3, trials=150)
    assert holds(corrected.codewords_interval, 1 - stats.binom.cdf(2, 512, 1.5e-3) ** 15)
    assert corrected.messages_lost == corrected.codewords_lost


def test_markers_cost_the_baseline_messages_unless_the_order_of_arrival_breaks_ties(monkeypatch):
    options = {"n": 512, "m": 8, "correct": 0, "error_rates": 2e-4, "trials": 500}
    baseline, fixed = simulate(**options)
    assert baseline.messages_interval[0] > fixed.messages_interval[1]
    monkeypatch.setattr("streamcodec.code.markers._shuffled", lambda places: places)
    baseline, fixed = simulate(**options)
    assert baseline.messages_interval[0] < fixed.messages_interval[1]


@pytest.mark.parametrize("chain", ["no-11", FOUR, THREE], ids=str)
def test_a_burst_of_t_columns_is_corrected_and_one_of_many_is_not(chain):
    z = simulate(chain=chain, m=16, correct=0, bursts=1, trials=1)[1].z
    results = simulate(chain=chain, m=16, correct=2, bursts=[2 * (16 + z), 2000], trials=5)
    assert [r.messages_lost for r in results if r.scheme == "corrected"] == [0, 1]
    assert all(r.codewords_lost == 1 for r in results if r.scheme != "corrected")


def test_the_papers_example_has_its_rates_and_no_room_for_correction():
    with pytest.warns(UserWarning, match="corrected is left out"):
        baseline, fixed = simulate(chain="00=4,01=2,10=2", m=2, error_rates=0.01, trials=1)
    assert baseline.rate == pytest.approx(2 * log2(comb(6, 2)) / 65)
    assert fixed.rate == pytest.approx(2 * log2(comb(6, 2)) / 49)


def test_a_chain_that_the_baseline_cannot_take_runs_without_it():
    with pytest.warns(UserWarning, match=r"buzaglo-siegel is left out: .* P\(e\)n >= \|V\|"):
        results = simulate(chain="00=4,01=1,10=1", m=2, correct=0, bursts=1, trials=1)
    assert [r.scheme for r in results] == ["fixed-order"]


def test_a_result_depends_on_the_seed_and_not_on_the_rest_of_the_run():
    alone = simulate(**SMALL, error_rates=[1e-3], trials=8)
    assert simulate(**SMALL, error_rates=np.array([1e-4, 1e-3, 1e-3]), trials=8)[3:] == alone
    assert simulate(n=512, m=16, correct=0, error_rates=1e-3, trials=8) == alone[:2]
    assert simulate(**SMALL, error_rates=[1e-3], trials=8, seed=1) != alone


def test_progress_adds_up_to_the_trials():
    steps = []
    simulate(**SMALL, trials=3, progress=steps.append)
    assert steps == [1, 1, 1]


def test_independent_errors_are_even_in_place_and_symbol():
    sent = np.zeros(200_000, np.uint8)
    received = IndependentErrors(q=4, error_rate=0.3).send(sent, np.random.default_rng(0))
    assert not sent.any()
    for half in received.reshape(2, -1):
        assert np.bincount(half) / len(half) == pytest.approx([0.7, 0.1, 0.1, 0.1], abs=0.005)


def test_a_burst_is_one_run_that_may_start_anywhere():
    rng, sent = np.random.default_rng(0), np.ones(6, np.uint8)
    runs = {tuple(np.flatnonzero(Burst(q=3, burst=4).send(sent, rng) != 1)) for _ in range(50)}
    assert runs == {(0, 1, 2, 3), (1, 2, 3, 4), (2, 3, 4, 5)}


@pytest.mark.parametrize(
    ("lost", "trials"), [(0, 1), (1, 1), (0, 50), (7, 50), (50, 50), (1, 9999)]
)
def test_intervals_on_whole_codewords_are_clopper_and_pearsons(lost, trials):
    expected = stats.binomtest(lost, trials).proportion_ci(0.95, "exact")
    assert _interval(1.0 * (np.arange(trials) < lost)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("disasters", [0, 0.005, 0.05, 0.5])
def test_intervals_cover_the_mean_when_losses_cluster(disasters):
    rng = np.random.default_rng(0)
    runs = np.where(
        rng.random((400, 50)) < disasters, 0.6, rng.binomial(100, 0.02, (400, 50)) / 100
    )
    mean = disasters * 0.6 + (1 - disasters) * 0.02
    assert np.mean([holds(_interval(run), mean) for run in runs]) >= 0.95


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"error_rates": [bad]}, "from 0 to 1") for bad in (-0.1, 2, np.nan, True, None, 1j)),
        ({"error_rates": "1e-3"}, "not '1e-3'"),
        ({"error_rates": []}, "at least one error rate"),
        ({"error_rates": 0.1, "bursts": 3}, "not both"),
        ({"bursts": [0]}, "at least 1, not 0"),
        ({"bursts": 2.5}, "whole number"),
        ({"bursts": 10**400}, "the most is 10,241"),
        ({"trials": 0}, "trials must be"),
        ({"trials": 10**12}, "trials must be"),
        ({"seed": -1}, "seed must be"),
        ({"progress": True}, "progress must be"),
        ({"correct": 200}, "can correct at most"),
        ({"correct": "many"}, "whole number"),
        ({"m": 0}, "m must be"),
        ({"z": 1}, "the least is 2"),
        ({"chain": "nonesuch"}, "not a preset"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(UsageError, match=message):
        simulate(**{**SMALL, **options})


def test_importing_loads_neither_scipy_nor_matplotlib():
    program = (
        "import sys, streamcodec.study.simulate, streamcodec.study.simulate_plot\n"
        "assert not {'scipy', 'matplotlib'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_middle_of_a_pattern_fails_at_its_own_rate():
    rng = np.random.default_rng(0)
    sent = rng.integers(0, 2, 200_000, np.uint8)
    channel = PatternErrors(q=2, error_rate=0.01, patterns=((bytes([1, 0, 1]), 0.3),))
    wrong = channel.send(sent, rng) != sent
    between = np.array([(sent[i - 2], sent[i - 1], sent[i]) == (1, 0, 1) for i in range(len(sent))])
    assert np.roll(wrong, 1)[between].mean() == pytest.approx(0.3, abs=0.01)
    assert np.roll(wrong, 1)[~between].mean() == pytest.approx(0.01, abs=0.002)
    chances = np.exp(channel.log_likelihoods(np.array([0, 1, 1, 1, 0], np.uint8)))
    assert chances[1:3] == pytest.approx(np.array([[0.01, 0.99], [0.3, 0.99]]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pattern_errors": {"102": 0.1}}, "alphabet, 01"),
        ({"pattern_errors": {"101": 2}}, "from 0 to 1"),
        ({"pattern_errors": "101=0.1"}, "must be like"),
        ({"pattern_errors": {"101": 0.1}, "m": 8}, "give length and rate"),
        ({"pattern_errors": {"101": 0.1}, "bursts": 8}, "one kind of channel"),
        ({"length": 500}, "only with pattern errors"),
    ],
)
def test_bad_options_for_pattern_errors(options, cause):
    with pytest.raises(UsageError, match=cause):
        simulate(**options)
