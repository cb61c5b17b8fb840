"""`loop`, on Stim's tableau simulator, and `run` on the syndromes of surgery."""

import json

import pytest

CIRCUIT = b'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; h q; t q; h q; h q; tdg q; h q;'


def loop(qreact, *flags):
    return json.loads(qreact("loop", "--json", *flags).stdout)


@pytest.mark.parametrize("flags", [["--rotations", 2], ["--distance", 4, "--buffer", 0]])
def test_without_noise_no_shot_fails(qreact, flags):
    figures = loop(qreact, "--noise", 0, "--shots", 40, "--max_wait", 5, *flags)
    assert (figures["shots"], figures["failures"], figures["flagged"]) == (40, 0, 0)
    assert 0.3 < figures["chose_to_measure"] / figures["choices"] < 0.7


def test_with_the_choice_frozen_the_check_is_a_toss(qreact):
    figures = loop(qreact, "--noise", 0, "--without", "choice", "--rotations", 4, "--round_ns", 500)
    assert 30 <= figures["failures"] <= 65


def test_failures_fall_as_the_distance_grows(qreact):
    flags = ("--noise", 0.002, "--rotations", 4, "--round_ns", 600, "--max_wait", 1)
    three = loop(qreact, "--distance", 3, "--shots", 500, *flags)
    five = loop(qreact, "--distance", 5, "--shots", 300, *flags)
    assert 0.025 < three["failures"] / 500 < 0.15
    assert five["failures"] / 300 < three["failures"] / 500


@pytest.mark.parametrize("distance", [5, 7])
def test_reactions_keep_up_while_other_patches_stream(qreact, distance):
    figures = loop(qreact, "--distance", distance, "--shots", 20)
    assert figures["choices"] == 120 and 20 < figures["chose_after_read_out"] < 100
    assert figures["failures"] <= 1 and figures["flagged"] == 0
    assert figures["reaction_cycles"]["mean"] < 50


def test_a_loop_replays_without_the_qubits(qreact, tmp_path):
    figures = loop(qreact, "--shots", 5, "--noise", 0.005, "--record", tmp_path / "loop.qrec")
    replayed = json.loads(
        qreact("replay", tmp_path / "loop.qrec", "--json", "--pace", "flat").stdout
    )
    assert replayed["decisions"] >= 3 * figures["choices"] and replayed["differences"] == 0


def test_what_the_loop_cannot_do_is_refused(qreact, monkeypatch):
    assert b"even number" in qreact("loop", "--rotations", 3, check=False).stderr
    overrun = qreact("loop", "--round_ns", 20, check=False)
    assert overrun.returncode == 1 and b"cannot carry a round" in overrun.stderr
    monkeypatch.setenv("QREACT_PYTHON", "false")
    assert b"pip install stim" in qreact("loop", check=False).stderr


def test_run_draws_from_surgery_where_it_can(qreact, tmp_path, monkeypatch):
    def run(*flags, check=True):
        return qreact("run", "-", "--json", "--distance", 3, *flags, stdin=CIRCUIT, check=check)

    recording = tmp_path / "run.qrec"
    assert json.loads(run("--shots", 5, "--record", recording).stdout)["syndromes"] == "surgery"
    assert json.loads(qreact("replay", recording, "--json").stdout)["differences"] == 0

    monkeypatch.setenv("QREACT_STIM", "no such program")
    result = run("--shots", 5)
    assert json.loads(result.stdout)["syndromes"] == "memory"
    assert b"pip install stim" in result.stderr
    assert run("--syndromes", "surgery", check=False).returncode == 1
