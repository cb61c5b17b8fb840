"""Chips with bad qubits, leaks and bursts: the mistakes, the flags and the worst reaction."""

import json
from xml.etree import ElementTree

import chips
import pytest
from experiments import Experiment, bits_of, memory_circuit

MODEL = ("--backend", "model")


def shots_of(chip, count, folder):
    made = Experiment(folder, chip.model, count)
    sampler = chip.truth.compile_detector_sampler(seed=1)
    made.replace_shots(*sampler.sample(count, separate_observables=True))
    return made


def reasons_of(qreact, made, folder):
    qreact("predict", *made.inputs, *MODEL, "--flagged_out", folder / "flagged.txt")
    return dict(line.split() for line in (folder / "flagged.txt").read_text().splitlines())


def bench(qreact, made, *flags):
    return json.loads(
        qreact("bench", *made.inputs, "--obs_in", made.flips_file, "--json", *flags).stdout
    )


@pytest.mark.parametrize(
    "chip, shots",
    [
        pytest.param(lambda: chips.bad_qubit(0.3, rounds=20), 60_000, id="misread 30%"),
        pytest.param(lambda: chips.bad_qubit(0.45, rounds=20), 40_000, id="misread 45%"),
        pytest.param(lambda: chips.bad_qubit(0.45), 3000, id="misread 45% for long"),
        pytest.param(lambda: chips.bad_qubit(0.5), 3000, id="misread 50% for long"),
        pytest.param(lambda: chips.uneven(5, 0.0006, seed=2), 15_000, id="uneven"),
        pytest.param(lambda: chips.dead_parts(5, 0.002), 15_000, id="dead parts"),
        pytest.param(lambda: chips.xzzx(5, 0.003), 15_000, id="XZZX"),
        pytest.param(lambda: chips.si1000(5, 0.002), 15_000, id="SI1000"),
    ],
)
def test_a_known_fault_costs_little_more_than_it_costs_matching(qreact, tmp_path, chip, shots):
    made = shots_of(chip(), shots, tmp_path)
    theirs = made.mistakes_of(made.matching_predictions())
    result = qreact("predict", *made.inputs, *MODEL)
    assert theirs > 80 and b"; 0 flagged" in result.stderr
    assert made.mistakes_of(bits_of(result.stdout)) <= 1.25 * theirs


@pytest.mark.parametrize(
    "distance, start, length, at",
    [(9, 40, 20, None), (9, 10, 50, (6, 10)), (7, 15, 30, None)],
)
def test_an_unknown_leak_costs_less_than_it_costs_matching(
    qreact, tmp_path, distance, start, length, at
):
    made = shots_of(chips.leak(start, length, distance, at), 1500, tmp_path)
    theirs = made.mistakes_of(made.matching_predictions())
    result = qreact("predict", *made.inputs, *MODEL)
    assert theirs > 50 and b"; 0 flagged" in result.stderr
    assert made.mistakes_of(bits_of(result.stdout)) <= 0.8 * theirs


@pytest.mark.parametrize("make", [chips.leak, chips.heralded_leak])
def test_a_leak_through_the_read_out_is_answered_in_time(qreact, tmp_path, make):
    made = shots_of(make(30, 30), 20, tmp_path)
    figures = bench(qreact, made, "--record", tmp_path / "run.qrec")
    assert (figures["flagged"], figures["late_rounds"]) == (0, 0)
    assert figures["reaction_ns"]["mean"] < 600
    assert (
        json.loads(qreact("replay", tmp_path / "run.qrec", *MODEL, "--json").stdout)["differences"]
        == 0
    )


def test_a_chip_that_is_noisier_than_its_model_is_not_taken_to_leak(qreact, tmp_path):
    model = chips.known(memory_circuit(7, 40, 0.001)).model
    made = shots_of(chips.Chip(memory_circuit(7, 40, 0.003), model), 15_000, tmp_path)
    theirs = made.mistakes_of(made.matching_predictions())
    assert theirs > 80
    assert made.mistakes_of(bits_of(qreact("predict", *made.inputs, *MODEL).stdout)) <= theirs


def test_a_burst_is_flagged_but_not_a_small_one_or_a_leak(qreact, tmp_path):
    reasons = reasons_of(qreact, shots_of(chips.burst(25, 10), 100, tmp_path), tmp_path)
    assert list(reasons.values()) == ["burst"] * 100
    for chip in (chips.burst(28, 3, radius=5), chips.leak(10, 50)):
        assert len(reasons_of(qreact, shots_of(chip, 200, tmp_path), tmp_path)) < 4


@pytest.mark.parametrize("trouble", ["burst at the read-out", "all ones"])
def test_clean_shots_after_trouble_are_as_ever(qreact, tmp_path, trouble):
    chip = chips.burst(50, 10)
    made = Experiment(tmp_path, chip.model, 8)
    clean = bits_of(qreact("predict", *made.inputs, *MODEL).stdout)
    troubled = chip.truth.compile_detector_sampler(seed=1).sample(4)
    made.detections[::2] = True if trouble == "all ones" else troubled
    made.replace_shots(made.detections, made.flips)
    recording = tmp_path / "run.qrec"
    figures = bench(qreact, made, "--record", recording)
    assert (figures["flagged"], figures["burst_outcomes"], figures["late_rounds"]) == (4, 4, 0)
    assert figures["reaction_ns"]["max"] <= figures["bound_ns"]

    replayed = qreact("replay", recording, *MODEL, "--json", "--out", tmp_path / "again.01")
    report = json.loads(replayed.stdout)
    assert (report["differences"], report["late_and_not_compared"]) == (0, 4)
    assert (bits_of((tmp_path / "again.01").read_bytes())[1::2] == clean[1::2]).all()


def test_what_is_not_settled_by_the_deadline_is_late_and_the_rest_is_unchanged(qreact, tmp_path):
    made = Experiment(tmp_path, memory_circuit(5, 5, 0.008), 200)
    free = bench(qreact, made)
    assert (
        free["bound_ns"] == json.loads(qreact("info", made.dem_file, "--json").stdout)["bound_ns"]
    )
    assert free["late_outcomes"] == 0 and free["reaction_ns"]["max"] > 800

    pressed = bench(qreact, made, "--deadline_ns", 600, "--record", tmp_path / "run.qrec")
    assert pressed["reaction_ns"]["max"] <= pressed["bound_ns"] <= 600
    assert pressed["bound_ns"] > 590, "the deadline is rounded down by less than a cycle"
    assert 0 < pressed["late_outcomes"] == pressed["flagged"] < 60
    assert pressed["missed_deadlines"] == 0
    for flags in (MODEL, ("--pace", "flat")):
        report = json.loads(qreact("replay", tmp_path / "run.qrec", *flags, "--json").stdout)
        assert (report["differences"], report["flagged"]) == (0, 0)
        assert report["late_and_not_compared"] == pressed["late_outcomes"]


def test_a_leaking_qubit_is_named_and_a_known_one_is_not(qreact, tmp_path):
    made = shots_of(chips.leak(20, 20, distance=5), 20, tmp_path)
    outputs = ("--record", tmp_path / "run.qrec", "--plot", tmp_path / "bench.svg")
    [named] = bench(qreact, made, *outputs)["sick_places"]
    at = made.dem.get_detector_coordinates()
    there = [detector for detector, place in at.items() if place[:2] == [6, 6]]
    assert (named["x"], named["y"], named["events"]) == (6, 6, made.detections[:, there].sum())
    usual = made.dem.compile_sampler(seed=1).sample(5000)[0][:, there].sum(axis=1).mean()
    assert named["expected"] == pytest.approx(20 * usual, rel=0.1)
    replayed = qreact("replay", tmp_path / "run.qrec", *MODEL, "--plot", tmp_path / "replay.svg")
    assert b"(6, 6): " in replayed.stdout
    for plot in ("bench.svg", "replay.svg"):
        circles = ElementTree.parse(tmp_path / plot).findall(".//{*}circle[{*}title]")
        dots = {dot[0].text.split(":")[0]: dot for dot in circles}
        assert set(dots) == {f"({x:g}, {y:g})" for x, y, _ in at.values()}
        assert [place for place, dot in dots.items() if dot.get("fill") == "#c0392b"] == ["(6, 6)"]
        left, sick, right = (float(dots[f"({x}, 6)"].get("cx")) for x in (4, 6, 8))
        assert left < sick == pytest.approx((left + right) / 2, abs=0.1)

    assert (
        bench(qreact, shots_of(chips.bad_qubit(0.3, rounds=20), 20, tmp_path))["sick_places"] == []
    )
