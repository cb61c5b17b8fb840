"""The RTL against Stim's faults, and against the C model on sampled, real and dense shots."""

import itertools

import numpy as np
import pytest
import stim
from experiments import Experiment, memory_circuit


def faults_of(dem, pieces):
    """Rows of detector bits, then the observable: one for each error, or each distinct edge."""
    faults = set()
    for error in dem.flattened():
        if error.type == "error":
            groups = error.target_groups()
            for group in groups if pieces else [itertools.chain(*groups)]:
                flipped = set()
                for target in group:
                    flipped ^= {target.val + dem.num_detectors * target.is_logical_observable_id()}
                faults.add(frozenset(flipped))
    rows = np.zeros((len(faults), dem.num_detectors + 1), dtype=bool)
    for row, fault in zip(rows, sorted(map(sorted, faults)), strict=True):
        row[fault] = True
    return np.packbits(rows, axis=1, bitorder="little")


def mistakes(qreact, folder, dem, shots, backend):
    dem.to_file(folder / "model.dem")
    result = qreact(
        *("count_mistakes", "--dem", folder / "model.dem", "--backend", backend),
        *("--in_format", "b8", "--in_includes_appended_observables"),
        stdin=shots.tobytes(),
    )
    assert b" 0 flagged" in result.stderr
    wrong, total = map(int, result.stdout.split(b"/"))
    assert total == len(shots)
    return wrong


def pairs_of(edges):
    first, second = np.triu_indices(len(edges), 1)
    return edges[first] ^ edges[second]


@pytest.mark.parametrize("basis", "xz")
def test_every_single_fault_at_distance_3_is_corrected(qreact, tmp_path, basis):
    circuit = memory_circuit(3, 9, 0.001, f"surface_code:rotated_memory_{basis}")
    dem = circuit.detector_error_model(decompose_errors=True)
    assert mistakes(qreact, tmp_path, dem, faults_of(dem, pieces=False), "sim") == 0
    # Two edges can be too many at this distance, so the count can be other than zero.
    assert mistakes(qreact, tmp_path, dem, pairs_of(faults_of(dem, pieces=True)), "model") > 0


@pytest.mark.parametrize(("backend", "rounds"), [("model", 15), ("sim", 3)])
def test_every_pair_of_edges_at_distance_5_is_corrected(qreact, tmp_path, backend, rounds):
    dem = memory_circuit(5, rounds, 0.001).detector_error_model(decompose_errors=True)
    assert mistakes(qreact, tmp_path, dem, pairs_of(faults_of(dem, pieces=True)), backend) == 0


def assert_backends_agree(qreact, folder, *inputs, stdin=b""):
    """Returns the flagged shots."""
    answers = []
    for backend in ("sim", "model"):
        listing = folder / f"{backend}.flagged"
        run = qreact(
            "predict", *inputs, "--backend", backend, "--flagged_out", listing, stdin=stdin
        )
        answers.append((run.stdout, listing.read_text()))
    assert answers[0] == answers[1]
    assert b"1" in answers[0][0]
    return answers[0][1].splitlines()


@pytest.mark.parametrize(("distance", "noise", "shots"), [(7, 0.005, 400), (13, 0.002, 150)])
def test_rtl_and_model_agree_on_sampled_shots(qreact, tmp_path, distance, noise, shots):
    experiment = Experiment(tmp_path, memory_circuit(distance, 3 * distance, noise), shots)
    assert_backends_agree(qreact, tmp_path, *experiment.inputs)


def first_shots(path, bits, count):
    return path.read_bytes()[: (bits + 7) // 8 * count]


def test_rtl_and_model_agree_on_real_shots(qreact, data, tmp_path):
    folder = data / "sycamore/surface_code_bX_d5_r13_center_5_5"
    dem = folder / "circuit_detector_error_model.dem"
    bits = stim.DetectorErrorModel.from_file(dem).num_detectors
    shots = first_shots(folder / "detection_events.b8", bits, 2000)
    assert_backends_agree(qreact, tmp_path, "--dem", dem, "--in_format", "b8", stdin=shots)


def test_rtl_and_model_agree_on_very_dense_shots(qreact, data, tmp_path):
    stem = data / "circuits/memory/pymatching_surface_code_rotated_memory_x_13_0.01"
    bits = stim.DetectorErrorModel.from_file(f"{stem}.dem").num_detectors + 1
    shots = first_shots(stem.with_name(f"{stem.name}_1000_shots.b8"), bits, 250)
    flags = ("--in_format", "b8", "--in_includes_appended_observables")
    assert_backends_agree(qreact, tmp_path, "--dem", f"{stem}.dem", *flags, stdin=shots)


def test_a_shot_past_capacity_is_flagged_and_spares_the_next(qreact, tmp_path):
    experiment = Experiment(tmp_path, memory_circuit(13, 6, 0.002), 20)
    alone = qreact("predict", *experiment.inputs).stdout.split()
    shots = np.ones((40, experiment.dem.num_detectors), dtype=bool)
    shots[1::2] = experiment.detections
    np.packbits(shots, axis=1, bitorder="little").tofile(experiment.shots_file)
    flagged = assert_backends_agree(qreact, tmp_path, *experiment.inputs)
    assert [int(line.split()[0]) for line in flagged] == list(range(1, 40, 2))
    assert qreact("predict", *experiment.inputs).stdout.split()[1::2] == alone
