"""`bench` and `predict` on long models: endless, calibrated round by round, and recalibrated."""

import json
import re
import subprocess

import numpy as np
import pytest
import stim
from experiments import Experiment, bits_of, memory_circuit

FAST = ["--round_ns", 400]


def write_model(path, distance, rounds, noise):
    memory_circuit(distance, rounds, noise).detector_error_model(decompose_errors=True).to_file(
        path
    )
    return path


def bench(qreact, *flags):
    return json.loads(qreact("bench", "--json", *flags).stdout)


def test_a_billion_rounds_stream_in_little_memory(binary, tmp_path):
    model = write_model(tmp_path / "endless.dem", 5, 10**9, 0.001)
    flags = ["--dem", model, "--max_rounds", 3000, "--json", *FAST]
    result = subprocess.run(
        ["sh", "-c", 'ulimit -v 100000 && exec "$@"', "sh", binary, "bench", *map(str, flags)],
        capture_output=True,
        check=True,
    )
    figures = json.loads(result.stdout)
    expected = {"rounds": 3000, "late_rounds": 0, "shots": 0, "flagged": 0}
    assert expected.items() <= figures.items() and figures["stopped_amid_shot"]
    assert 3 < figures["busy_cycles_per_round"] < 20


@pytest.mark.parametrize("rounds, shots, amid", [(1, 0, True), (30, 3, False), (34, 3, True)])
def test_max_rounds_counts_across_shots(qreact, tmp_path, rounds, shots, amid):
    model = write_model(tmp_path / "model.dem", 3, 9, 0.01)
    recording = tmp_path / "run.qrec"
    figures = bench(qreact, "--dem", model, "--max_rounds", rounds, "--record", recording)
    assert (figures["rounds"], figures["shots"]) == (rounds, shots)
    assert figures["stopped_amid_shot"] == amid
    again = tmp_path / "again.qrec"
    replayed = json.loads(qreact("replay", recording, "--json", "--record", again).stdout)
    # Traffic has an outcome and a choice for each whole shot.
    assert (replayed["decisions"], replayed["differences"]) == (shots * (2 if amid else 1), 0)
    assert (
        json.loads(qreact("info", again, "--json").stdout).get("decisions", 0) == 2 * shots * amid
    )


def test_a_shot_that_is_cut_off_still_reports_its_flags(qreact, tmp_path):
    model = write_model(tmp_path / "model.dem", 13, 4, 0.001)
    (tmp_path / "ones.01").write_text("1" * (4 * 168) + "\n")
    flags = ["--dem", model, "--in", tmp_path / "ones.01", "--max_rounds", 3]
    assert bench(qreact, *flags)["flagged"] == 1


def test_no_round_waits_for_a_recalibration(qreact, tmp_path):
    """The shots have one fault, which the first model explains wrongly and the second rightly."""
    rounds = "repeat 10 {{\ndetector(0, 0) D0\ndetector(1, 0) D1\n{}shift_detectors(0, 1) 2\n}}"
    errors = "error({0}) D0 D1\nerror({1}) D0 L0\nerror({1}) D1\n"
    old, new, shots = (tmp_path / name for name in ("old.dem", "new.dem", "shots.01"))
    old.write_text(rounds.format(errors.format(0.02, 0.2)))
    new.write_text(rounds.format(errors.format(0.1, 0.01)))
    shots.write_text(("11" + "0" * 19 + "\n") * 30)
    flags = ["--dem", old, "--in", shots, "--in_includes_appended_observables"]
    assert bench(qreact, *flags)["mistakes"] == 30
    figures = bench(qreact, *flags, "--recalibrate", new, "--recalibrate_at", 70)
    assert (figures["mistakes"], figures["late_rounds"]) == (7, 0)


def test_new_rows_are_loaded_ahead_of_their_rounds(qreact, tmp_path):
    old = write_model(tmp_path / "old.dem", 7, 10**6, 0.001)
    new = write_model(tmp_path / "new.dem", 7, 10**6, 0.003)
    flags = ["--dem", old, "--recalibrate", new, "--max_rounds", 300, "--recalibrate_at"]
    assert bench(qreact, *flags, 100)["late_rounds"] == 0
    assert bench(qreact, *flags, 5)["late_rounds"] > 0


def test_a_recalibration_may_cross_the_noise_from_which_growth_is_paced(qreact, tmp_path):
    models = [write_model(tmp_path / f"{p}.dem", 17, 40, p) for p in (0.0015, 0.003)]
    for old, new in (models, models[::-1]):
        flags = ["--dem", old, "--recalibrate", new, "--recalibrate_at", 20, "--round_ns", 2000]
        figures = bench(qreact, *flags, "--shots", 2)
        assert [figures[key] for key in ("shots", "flagged", "mistakes")] == [2, 0, 0]


def test_weights_that_change_now_and_then_are_paged_in_on_time(qreact, tmp_path):
    def epoch(number):
        rates = 10 ** np.random.default_rng(number).uniform(-5, -2, (32, 3))
        errors = [
            f"error({beside}) D{i} D{i + 1}\nerror({alone}) D{i}\n"
            f"error({ahead}) D{i} D{i + 32}\ndetector({i}, 0) D{i}\n"
            for i, (beside, alone, ahead) in enumerate(rates)
        ]
        return f"repeat 100 {{\n{''.join(errors)}shift_detectors(0, 1) 32\n}}\n"

    model = tmp_path / "drifting.dem"
    model.write_text("".join(epoch(number) for number in range(1, 41)))
    assert json.loads(qreact("info", model, "--json").stdout)["paged"]
    figures = bench(qreact, "--dem", model, "--shots", 1)
    assert (figures["shots"], figures["late_rounds"], figures["flagged"]) == (1, 0, 0)


def test_weights_for_another_graph_are_refused(qreact, tmp_path):
    old, new = (write_model(tmp_path / f"{d}.dem", d, 5, 0.001) for d in (3, 5))
    result = qreact("bench", "--dem", old, "--recalibrate", new, check=False)
    assert result.returncode == 1 and b"the new model has 120 detectors" in result.stderr


def test_a_long_calibrated_run_is_paged_in(qreact, tmp_path):
    """Every error has a probability of its own, as in a model that was fitted to data."""
    circuit = memory_circuit(5, 200, 0.004)
    dem = circuit.detector_error_model(decompose_errors=True).flattened()
    random = np.random.default_rng(1)
    drifted = re.sub(
        r"error\((.*?)\)",
        lambda error: f"error({float(error[1]) * random.uniform(0.2, 1.8):.3g})",
        str(dem),
    )
    experiment = Experiment(tmp_path, drifted, 600)
    assert json.loads(qreact("info", experiment.dem_file, "--json").stdout)["paged"]

    predictions = qreact("predict", *experiment.inputs, "--backend", "model").stdout
    theirs = experiment.mistakes_of(experiment.matching_predictions())
    assert experiment.mistakes_of(bits_of(predictions)) <= 1.3 * theirs < 200
    first = np.packbits(experiment.detections[:3], axis=1, bitorder="little").tobytes()
    from_rtl = qreact("predict", "--dem", experiment.dem_file, "--in_format", "b8", stdin=first)
    assert from_rtl.stdout.split() == predictions.split()[:3]

    circuit.to_file(tmp_path / "circuit.stim")
    measured = circuit.compile_sampler(seed=1).sample(4, bit_packed=True).tobytes()
    flags = ["--dem", experiment.dem_file, "--circuit", tmp_path / "circuit.stim"]
    flags += ["--in_kind", "measurements", "--in_format", "b8"]
    from_rtl = qreact("predict", *flags, stdin=measured)
    assert from_rtl.stdout == qreact("predict", *flags, "--backend=model", stdin=measured).stdout
    assert b"the host forms them" in from_rtl.stderr


def test_nested_repeats_from_stim_decode_as_their_unrolled_form(qreact, tmp_path):
    start, loop, end = split_at_loop(memory_circuit(3, 3, 0.002))
    pause = stim.Circuit("DEPOLARIZE1(0.02) 1 3 5")
    circuit = start + (loop * 60 + pause) * 20 + loop * 150 + end
    experiment = Experiment(tmp_path, circuit, 200)
    assert "    repeat" in str(experiment.dem)
    flags = [*experiment.inputs, "--backend", "model"]
    looped = qreact("predict", *flags).stdout
    experiment.dem.flattened().to_file(experiment.dem_file)
    assert looped == qreact("predict", *flags).stdout


def split_at_loop(circuit):
    (at,) = (i for i, step in enumerate(circuit) if isinstance(step, stim.CircuitRepeatBlock))
    return circuit[:at], circuit[at].body_copy(), circuit[at + 1 :]
