"""The simulate command, run as a user runs it."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from streamcodec import Error, UsageError
from streamcodec.cli.simulate import simulate as command
from streamcodec.study.simulate import simulate

SMALL = ["--chain", "no-11", "-n", "512", "-m", "16", "--correct", "2", "--trials", "4"]


def run(*arguments):
    return CliRunner().invoke(command, [*SMALL, *map(str, arguments)], catch_exceptions=False)


def test_the_table_has_a_line_for_each_scheme_and_channel():
    result = run("--error-rates", "0,1")
    lines = [line.split() for line in result.stdout.splitlines()[4:]]
    schemes = ["buzaglo-siegel", "fixed-order", "corrected"]
    assert [line[:2] for line in lines] == [[rate, name] for rate in "01" for name in schemes]
    # With none lost of 4, the interval ends at 1 - 0.025^(1/4).
    assert lines[1][5:] == ["0", "(0", "to", "0.602)"] * 2
    assert not result.stderr


def test_json_is_what_the_function_returns():
    printed = json.loads(run("--bursts", "5,50", "--bursts", "500", "--seed", 7, "--json").stdout)
    results = simulate(n=512, m=16, correct=2, trials=4, bursts=[5, 50, 500], seed=7)
    assert printed == json.loads(json.dumps([vars(result) for result in results]))


def test_a_scheme_left_out_is_a_note_beside_clean_json():
    result = CliRunner().invoke(command, ["--chain", "00=4,01=2,10=2", "-m", "2", "--json"])
    assert {row["scheme"] for row in json.loads(result.stdout)} == {"buzaglo-siegel", "fixed-order"}
    assert result.stderr.startswith("streamcodec: corrected is left out")


@pytest.mark.filterwarnings("error", "ignore:.* deprecated(,| -) use ")  # by old matplotlib
@pytest.mark.parametrize("channel", ["--error-rates=0,1e-3", "--error-rates=0", "--bursts=9"])
def test_a_plot_is_a_png(channel, tmp_path):
    assert "fixed-order" in run(channel, "--plot", tmp_path / "out.png").stdout
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_a_plot_overwrites_only_with_force(tmp_path):
    path = tmp_path / "out.svg"
    path.write_text("mine")
    with pytest.raises(Error, match="use -f"):
        run("--plot", path)
    assert path.read_text() == "mine"
    run("--plot", path, "-f")
    assert ElementTree.parse(path).getroot().tag.endswith("svg")


def test_without_matplotlib_a_plot_fails_before_any_work(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    monkeypatch.setattr("streamcodec.cli.simulate.run", None)
    with pytest.raises(UsageError, match=r"streamcodec\[plot\]"):
        run("--plot", tmp_path / "out.png")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--error-rates", "1e-3,"], "takes numbers"),
        (["--error-rates", "nan"], "from 0 to 1"),
        (["--bursts", "1.5"], "takes whole numbers"),
        (["--bursts", "3", "--error-rates", "0.1"], "not both"),
        (["--trials", "0"], "trials must be"),
        (["--plot", "out.txt"], "ends in .png"),
    ],
)
def test_bad_options_leave_no_file(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(UsageError, match=message):
        run("--plot", "out.png", *arguments)
    assert not list(tmp_path.iterdir())


def test_the_program_turns_an_error_into_a_message():
    program = [sys.executable, "-c", "from streamcodec.cli import main; main()"]
    done = subprocess.run([*program, "simulate", "--bursts", "0"], capture_output=True, text=True)
    assert done.returncode == 2
    assert "a burst length must be at least 1, not 0" in done.stderr
    assert "Traceback" not in done.stderr
