"""`predict` and `count_mistakes` against PyMatching, on simulated and on real shots."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pymatching
import pytest
import stim
from experiments import Experiment, bits_of, memory_circuit

MODEL = ["--backend", "model"]


def count_mistakes(qreact, experiment, *flags):
    inputs = [*experiment.inputs, "--obs_in", experiment.flips_file]
    result = qreact("count_mistakes", *inputs, *MODEL, *flags)
    mistakes, shots = map(int, re.fullmatch(rb"(\d+) / (\d+)\n", result.stdout).groups())
    assert shots == len(experiment.flips)
    assert b"; 0 flagged" in result.stderr
    return mistakes


def check_against_matching(qreact, experiment, ratio):
    theirs = experiment.mistakes_of(experiment.matching_predictions())
    undecoded = experiment.mistakes_of(False)
    assert 30 < theirs < undecoded / 1.5, "these shots cannot tell a good decoder from a bad one"
    assert count_mistakes(qreact, experiment) <= ratio * theirs


@pytest.mark.parametrize(
    "distance, noise, shots, ratio",
    [(5, 0.001, 250_000, 1.15), (7, 0.003, 15_000, 1.3), (9, 0.003, 20_000, 1.5)],
)
def test_memory_experiments_are_close_to_matching(qreact, tmp_path, distance, noise, shots, ratio):
    circuit = memory_circuit(distance, 3 * distance, noise)
    check_against_matching(qreact, Experiment(tmp_path, circuit, shots), ratio)


@pytest.mark.parametrize(
    "name", ["d3_r01_center_3_5", "d3_r05_center_5_7", "d5_r05_center_5_5", "d5_r13_center_5_5"]
)
def test_sycamore_is_within_8_percent_of_matching(qreact, data, name):
    folder = data / "sycamore" / f"surface_code_bX_{name}"
    actual = bits_of((folder / "obs_flips_actual.01").read_bytes())
    theirs = bits_of((folder / "obs_flips_predicted_by_pymatching.01").read_bytes())
    inputs = ["--dem", folder / "circuit_detector_error_model.dem"]
    result = qreact("predict", *inputs, "--in", folder / "detection_events.b8", *MODEL)
    assert (bits_of(result.stdout) != actual).sum() <= 1.08 * (theirs != actual).sum()
    assert int(re.search(rb"(\d+) flagged", result.stderr)[1]) <= 50


@pytest.mark.parametrize(
    "name, shots",
    [
        ("surgery/tqec_logical_cnot.stim", 20_000),  # its time coordinates run backwards in places
        ("surgery/tqec_cnot.stim", 5_000),
        ("surgery/tqec_move_rotation.stim", 5_000),
        ("memory/tesseract_si1000_X_d3_p0.001.stim", 40_000),  # four coordinates
        ("corner/deltakit_circuit_logical_off_boundary.stim", 5_000),
    ],
)
def test_other_tools_circuits(qreact, data, tmp_path, name, shots):
    circuit = stim.Circuit.from_file(data / "circuits" / name)
    check_against_matching(qreact, Experiment(tmp_path, circuit, shots), 1.3)


def test_the_benchmark_on_surgery_stability_and_the_y_basis(binary, data, tmp_path):
    """The Y-basis circuit has detectors with 16 edges, and the transversal CNOT is no graph."""
    patterns = ["*/crumble_*", "surgery/deltakit_*", "transversal/*_d5_*"]
    paths = [path for pattern in patterns for path in data.glob(f"circuits/{pattern}")]
    script = Path(__file__).parents[3] / "bench" / "circuit_accuracy.py"
    flags = ["--qreact", binary, "--shots", "80000", "--json", tmp_path / "results.json"]
    subprocess.run([sys.executable, script, *flags, *paths], check=True)
    *decoded, refused = json.loads((tmp_path / "results.json").read_text())
    assert "an edge joins at most 2" in refused["refusal"]
    assert len(decoded) == 4
    for result in decoded:
        assert 10 < result["mistakes"] <= 1.3 * result["matching_mistakes"], result
        assert not result["flagged"]


def test_a_merge_whose_layers_fill_an_eighth_of_the_ring(qreact, tmp_path):
    """With a horizon of half the ring, this has three times matching's mistakes."""
    flags = ["--distance", 7, "--patches", 3, "--rounds", 5, "--noise", 0.003]
    circuit = qreact("stitch", stdin=qreact("generate", *flags).stdout).stdout
    check_against_matching(qreact, Experiment(tmp_path, stim.Circuit(circuit.decode()), 2000), 1.3)


def test_a_graph_without_a_boundary(qreact, data, tmp_path):
    path = data / "circuits/memory/pymatching_toric_code_unrotated_memory_x_5_0.005.dem"
    check_against_matching(qreact, Experiment(tmp_path, path.read_text(), 10_000), 1.3)


COORDINATES = {
    "missing": lambda x, y, t, random: "",
    "only in space": lambda x, y, t, random: f"({x},{y})",
    "all at one time": lambda x, y, t, random: f"({x},{y},0)",
    "time first": lambda x, y, t, random: f"({t},{x},{y})",
    "backwards": lambda x, y, t, random: f"({x},{y},{-t})",
    "too fine": lambda x, y, t, random: f"({x},{y},{t + random.random() / 2})",
    "random": lambda x, y, t, random: f"({x},{y},{random.integers(20)})",
}


@pytest.fixture(scope="module")
def distance_5(tmp_path_factory):
    experiment = Experiment(tmp_path_factory.mktemp("d5"), memory_circuit(5, 15, 0.004), 6_000)
    return experiment, experiment.mistakes_of(experiment.matching_predictions())


@pytest.mark.parametrize("coordinates", COORDINATES)
def test_layers_are_found_whatever_the_coordinates(qreact, distance_5, coordinates):
    experiment, theirs = distance_5
    random = np.random.default_rng(1)
    lines = [str(line) for line in experiment.dem.flattened() if line.type == "error"]
    for detector, place in experiment.dem.get_detector_coordinates().items():
        lines.append(f"detector{COORDINATES[coordinates](*place, random)} D{detector}")
    experiment.dem_file.write_text("\n".join(lines))
    assert json.loads(qreact("info", experiment.dem_file, "--json").stdout)["layers"] in (15, 16)
    assert count_mistakes(qreact, experiment) <= 1.15 * theirs


def test_the_largest_patch_fits_without_coordinates(qreact):
    dem = memory_circuit(13, 39, 0.001).detector_error_model(decompose_errors=True)
    bare = re.sub(r"(detectors?)\(.*?\)", r"\1", str(dem))
    result = qreact("info", "-", "--json", stdin=bare.encode())
    assert json.loads(result.stdout)["fits"]
    assert not result.stderr


@pytest.mark.parametrize(
    "task, distance, noise",
    [("surface_code:rotated_memory_x", 3, 0.002), ("repetition_code:memory", 5, 0.01)],
)
def test_a_repeat_block_decodes_as_its_unrolled_form(qreact, tmp_path, task, distance, noise):
    experiment = Experiment(tmp_path, memory_circuit(distance, 403, noise, task), 500)
    assert "repeat" in str(experiment.dem)
    folded = qreact("predict", *experiment.inputs, *MODEL).stdout
    experiment.dem.flattened().to_file(experiment.dem_file)
    assert folded == qreact("predict", *experiment.inputs, *MODEL).stdout
    assert (bits_of(folded) == experiment.matching_predictions()).mean() > 0.85


def test_count_mistakes_counts_what_predict_gets_wrong(qreact, tmp_path):
    experiment = Experiment(tmp_path, memory_circuit(3, 3, 0.02), 300)
    predictions = qreact("predict", *experiment.inputs, *MODEL).stdout
    expected = experiment.mistakes_of(bits_of(predictions))
    assert count_mistakes(qreact, experiment) == expected > 0

    appended = np.hstack([experiment.detections, experiment.flips])
    shots = np.packbits(appended, axis=1, bitorder="little").tobytes()
    flags = ["--dem", experiment.dem_file, "--in_format", "b8", *MODEL]
    flags.append("--in_includes_appended_observables")
    assert qreact("count_mistakes", *flags, stdin=shots).stdout == b"%d / 300\n" % expected
    assert qreact("predict", *flags, stdin=shots).stdout == predictions


def test_the_default_backend_gives_the_models_predictions(qreact, tmp_path):
    experiment = Experiment(tmp_path, memory_circuit(5, 5, 0.008), 300)
    from_rtl = qreact("predict", *experiment.inputs).stdout
    assert from_rtl == qreact("predict", *experiment.inputs, *MODEL).stdout
    assert b"1" in from_rtl


def test_any_three_faults_across_a_patch_of_distance_7_are_corrected(qreact, tmp_path):
    made = Experiment(tmp_path, memory_circuit(7, 7, 0.001), 1)
    at = made.dem.get_detector_coordinates()
    onwards = {}  # the edges from each detector towards the far boundary, which is None
    for a, b, edge in pymatching.Matching.from_detector_error_model(made.dem).edges():
        if b is None and edge["fault_ids"]:
            onwards.setdefault(None, []).append(a)
        elif b is None or at[a][1] != at[b][1]:
            near, far = (a, b) if b is None or at[a][1] < at[b][1] else (b, a)
            onwards.setdefault(near, []).append(far)
    random = np.random.default_rng(1)
    detections, flips = np.zeros((5000, len(at)), bool), np.zeros((5000, 1), bool)
    for shot in range(len(flips)):
        chain = [None]
        for _ in range(7):
            chain.append(onwards[chain[-1]][random.integers(len(onwards[chain[-1]]))])
        for fault in random.choice(7, 3, replace=False):
            flips[shot] ^= fault == 0
            detections[shot, [end for end in chain[fault : fault + 2] if end is not None]] ^= True
    made.replace_shots(detections, flips)
    assert made.mistakes_of(made.matching_predictions()) < 3
    assert count_mistakes(qreact, made, "--no_correlations") == 0
    # A fault with no event in the other graph is less likely than correlations take it to be.
    assert count_mistakes(qreact, made) <= 10
