"""Many patches at once, and wide ones: banked rings, shared rows and groups of observables."""

import json

import chips
import numpy as np
import pytest
from experiments import Experiment, bits_of, memory_circuit

MODEL = ("--backend", "model")


def patches(count, distance, rounds, noise):
    return chips.side_by_side(memory_circuit(distance, rounds, noise), count)


def report(qreact, *arguments):
    return json.loads(qreact(*arguments, "--json").stdout)


@pytest.mark.parametrize(
    "count, distance, noise", [(8, 11, 0.001), (16, 7, 0.001), (1, 21, 0.001), (20, 3, 0.0001)]
)
def test_the_device_keeps_up_from_raw_measurements(qreact, tmp_path, count, distance, noise):
    circuit = tmp_path / "circuit.stim"
    patches(count, distance, 12, noise).to_file(circuit)
    figures = report(qreact, "bench", "--circuit", circuit, "--shots", 12)
    assert figures["pin_to_pin_cycles"]["mean"] > figures["reaction_cycles"]["mean"]
    assert figures["bound_ns"] == 5000  # so a hard shot is flagged, and cannot overrun the backlog
    assert [figures[key] for key in ("shots", "late_rounds", "flagged", "mistakes")] == [
        12,
        0,
        0,
        0,
    ]


@pytest.mark.parametrize("count, distance, noise", [(16, 7, 0.003), (20, 3, 0.005)])
def test_each_of_many_observables_is_decoded_as_well_as_by_matching(
    qreact, tmp_path, count, distance, noise
):
    made = Experiment(tmp_path, patches(count, distance, 12, noise), 1500)
    assert report(qreact, "info", made.inputs[1])["passes"] == 1
    ours, theirs = (
        bits_of(qreact("predict", *made.inputs, *MODEL).stdout),
        made.matching_predictions(),
    )
    assert np.count_nonzero(theirs != made.flips) > 40
    assert np.count_nonzero(ours != made.flips) <= 1.1 * np.count_nonzero(theirs != made.flips)


def test_a_wide_patch_is_decoded_as_well_as_by_matching(qreact, tmp_path):
    made = Experiment(tmp_path, patches(1, 21, 20, 0.008), 300)
    theirs = made.mistakes_of(made.matching_predictions())
    ours = made.mistakes_of(bits_of(qreact("predict", *made.inputs, *MODEL).stdout))
    assert theirs > 10 and ours <= 2 * theirs


@pytest.mark.parametrize("count, distance, noise", [(16, 7, 0.003), (1, 21, 0.007)])
def test_the_model_and_the_rtl_agree_from_events_and_from_measurements(
    qreact, tmp_path, count, distance, noise
):
    circuit, path = patches(count, distance, 10, noise), tmp_path / "circuit.stim"
    circuit.to_file(path)
    measured = circuit.compile_sampler(seed=1).sample(25)
    events, _ = circuit.compile_m2d_converter().convert(
        measurements=measured, separate_observables=True
    )

    def decoded(shots, *flags):
        text = "".join("".join("01"[int(bit)] for bit in shot) + "\n" for shot in shots).encode()
        sure = tmp_path / "confidence.txt"
        flags += ("--in_format", "01", "--confidence_out", sure)
        return qreact("predict", "--circuit", path, *flags, stdin=text).stdout, sure.read_text()

    expected = decoded(events, *MODEL)
    assert len(set(expected[1].split())) > 2
    assert decoded(events) == expected
    assert decoded(measured, "--in_kind", "measurements") == expected


def test_nine_observables_of_one_graph_take_two_passes(qreact, tmp_path):
    lines = [f"error(0.1) D{k} D{k + 1} L{k}\n" for k in range(9)]
    (tmp_path / "chain.dem").write_text("".join(lines))
    assert report(qreact, "info", tmp_path / "chain.dem")["passes"] == 2
    result = qreact("predict", "--dem", tmp_path / "chain.dem", stdin=b"0000000101\n")
    assert result.stdout == b"000000011\n"


def test_an_old_node_leaves_alone_the_vertex_that_has_taken_its_place(qreact, tmp_path):
    """A circle has no boundary, so a cluster that missed its partner would be flagged."""
    width, rounds = 512, 16  # so that the horizon is nearly the whole ring
    beside = "".join(f"error(0.004) D{i} D{(i + 1) % width}\n" for i in range(width))
    ahead = "".join(f"error(0.004) D{i} D{i + width}\n" for i in range(width))
    text = f"repeat {rounds - 1} {{\n{beside}{ahead}shift_detectors {width}\n}}\n{beside}"
    made = Experiment(tmp_path, text, 5)
    # Two events grow towards each other. The place of one is misread a ring later.
    events = np.zeros((5, rounds, width), dtype=bool)
    events[:, -2:, 100] = True
    for shot in range(5):
        events[shot, 3 + shot, [100, 104]] = True
    made.replace_shots(events.reshape(5, -1), made.flips)
    for backend in (MODEL, ()):
        assert b"; 0 flagged" in qreact("predict", *made.inputs, *backend).stderr


def test_the_model_and_the_rtl_agree_on_paced_growth(qreact, tmp_path):
    made = Experiment(tmp_path, memory_circuit(17, 30, 0.005), 20)

    def confidences(*backend):
        sure = tmp_path / "confidence.txt"
        result = qreact("predict", *made.inputs, "--confidence_out", sure, *backend)
        assert made.mistakes_of(bits_of(result.stdout)) == 0
        return sure.read_text()

    expected = confidences(*MODEL)
    assert len(set(expected.split())) > 2
    assert confidences() == expected
