"""Correlations, heralds and confidence, judged by PyMatching on the same shots."""

import json

import chips
import numpy as np
import pytest
import stim
from experiments import Experiment, bits_of, memory_circuit

MODEL = ("--backend", "model")
HERALDED = {
    "erasures": lambda: chips.erasures(5, 0.002, 0.02),
    "unsure read-outs": lambda: chips.unsure_readouts(5, 0.002, 0.1),
}


def predict(qreact, made, *flags):
    result = qreact("predict", *made.inputs, *MODEL, *flags)
    assert b"; 0 flagged" in result.stderr
    return bits_of(result.stdout)


def info(qreact, path, *flags):
    return json.loads(qreact("info", path, "--json", *flags).stdout)


@pytest.mark.parametrize(
    "circuit, shots, ratio",
    [
        pytest.param(lambda: memory_circuit(5, 15, 0.002), 80_000, 0.85, id="d = 5"),
        pytest.param(lambda: memory_circuit(9, 27, 0.004), 15_000, 0.7, id="d = 9"),
        pytest.param(lambda: chips.pure_y(5, 0.03).truth, 10_000, 0.7, id="pure Y"),
        pytest.param(lambda: chips.erasures(7, 0.002, 0.02).truth, 5000, 0.15, id="erasures"),
        pytest.param(lambda: HERALDED["unsure read-outs"]().truth, 20_000, 0.8, id="unsure"),
    ],
)
def test_hints_beat_matching(qreact, tmp_path, circuit, shots, ratio):
    made = Experiment(tmp_path, circuit(), shots)
    theirs = made.mistakes_of(made.matching_predictions())
    assert theirs > 100
    assert made.mistakes_of(predict(qreact, made)) <= ratio * theirs
    assert made.mistakes_of(predict(qreact, made, "--no_correlations")) > 0.9 * theirs


def likely_errors(chance):
    """A patch in which one data qubit has a Y error that often."""
    fault = f"PAULI_CHANNEL_1(1e-9, {chance}, 1e-9) 25"
    return chips.before_measuring(memory_circuit(5, 5, 0.004), range(5), fault)


@pytest.mark.parametrize(
    "circuit, shots",
    [
        pytest.param(lambda: memory_circuit(3, 9, 0.001), 300_000, id="d = 3"),
        pytest.param(lambda: likely_errors(0.5), 30_000, id="a half"),
        pytest.param(lambda: likely_errors(0.9), 30_000, id="above a half"),
    ],
)
def test_correlations_never_hurt(qreact, tmp_path, circuit, shots):
    made = Experiment(tmp_path, circuit(), shots)
    on, off = (
        predict(qreact, made, *flags) != made.flips for flags in ((), ("--no_correlations",))
    )
    spoilt, mended = (on & ~off).sum(), (off & ~on).sum()
    assert off.sum() > 50
    assert spoilt - mended <= 2 * np.sqrt(spoilt + mended)


def test_a_long_repetition_code_stays_near_matching(qreact, tmp_path):
    made = Experiment(tmp_path, memory_circuit(29, 29, 0.045, "repetition_code:memory"), 4000)
    theirs, ours = made.mistakes_of(made.matching_predictions()), predict(qreact, made)
    assert theirs > 100 and made.mistakes_of(ours) < 1.6 * theirs
    assert made.mistakes_of(ours) <= 1.1 * made.mistakes_of(
        predict(qreact, made, "--no_correlations")
    )


def test_pymatchings_flag_is_the_default(qreact, tmp_path):
    made = Experiment(tmp_path, memory_circuit(5, 5, 0.008), 500)
    usual = predict(qreact, made)
    assert (predict(qreact, made, "--enable_correlations") == usual).all()
    assert (predict(qreact, made, "--no_correlations") != usual).any()


def test_info_says_how_many_of_the_hints_fit(qreact, tmp_path):
    path = tmp_path / "model.dem"
    chips.known(memory_circuit(5, 15, 0.002)).model.to_file(path)
    assert info(qreact, path)["correlations"] == "all"

    made = Experiment(tmp_path, chips.uneven(11, 0.0009, seed=1).model, 3000)
    assert info(qreact, made.dem_file)["correlations"].startswith("the strongest")
    assert made.mistakes_of(predict(qreact, made)) < made.mistakes_of(made.matching_predictions())


@pytest.mark.parametrize("chip", HERALDED)
def test_heralds_reach_the_rtl_as_raw_bits(qreact, tmp_path, chip):
    circuit = HERALDED[chip]().truth
    circuit.to_file(tmp_path / "circuit.stim")
    raw = circuit.compile_sampler(seed=1).sample(40)
    events = circuit.compile_m2d_converter().convert(measurements=raw, append_observables=False)
    stim.write_shot_data_file(
        data=raw, path=tmp_path / "raw.01", format="01", num_measurements=raw.shape[1]
    )
    stim.write_shot_data_file(
        data=events, path=tmp_path / "events.01", format="01", num_detectors=events.shape[1]
    )

    def answers(*flags):
        outputs = ("--confidence_out", tmp_path / "confidence.txt")
        result = qreact("predict", "--circuit", tmp_path / "circuit.stim", *outputs, *flags)
        return result.stdout, (tmp_path / "confidence.txt").read_text()

    expected = answers("--in", tmp_path / "events.01", *MODEL)
    assert answers("--in", tmp_path / "raw.01", "--in_kind", "measurements") == expected
    assert answers("--in", tmp_path / "events.01", *MODEL, "--no_correlations") != expected


def test_heralds_take_no_room_from_detectors(qreact, tmp_path):
    """Each layer is a chain that nearly fills an engine, and has as many heralds again."""
    width = 280
    body = [f"error(0.01) D{i} D{i + 1}" for i in range(width - 1)]
    body += [f"error(0.01) D{i} D{i + 1} ^ D{width + i}" for i in range(width - 1)]
    body += [f"error(0.01) D{i} D{i + 2 * width}" for i in range(width)]
    body += ["error(0.01) D0 L0", f"shift_detectors {2 * width}"]
    (tmp_path / "model.dem").write_text("\n".join(["repeat 40 {", *body, "}"]))
    described = info(qreact, tmp_path / "model.dem")
    assert described["heralds"] and described["fits"] and not described["paged"]


def test_a_leak_that_is_heralded_costs_few_mistakes(qreact, tmp_path):
    chip = chips.heralded_leak(40, 20, distance=5)
    made = Experiment(tmp_path, chip.model, 1)
    sampler = chip.truth.compile_detector_sampler(seed=1)
    made.replace_shots(*sampler.sample(1500, separate_observables=True))
    theirs = made.mistakes_of(made.matching_predictions())
    assert theirs > 100 and made.mistakes_of(predict(qreact, made)) < 0.5 * theirs


def test_fragments_have_correlations_too(qreact):
    fragments = qreact("generate", "--distance", 5, "--noise", 0.003).stdout

    def mistakes(*flags):
        result = qreact("run", "-", *MODEL, "--shots", 10_000, "--json", *flags, stdin=fragments)
        return sum(line["ones"] for line in json.loads(result.stdout)["outcomes"])

    assert 50 < mistakes() < 0.8 * mistakes("--no_correlations")


def test_mistakes_gather_in_the_least_sure_shots(qreact, tmp_path):
    made = Experiment(tmp_path, memory_circuit(7, 21, 0.003), 200_000)
    wrong = (predict(qreact, made, "--confidence_out", tmp_path / "sure.txt") != made.flips)[:, 0]
    confidence = np.loadtxt(tmp_path / "sure.txt", int)
    assert confidence.shape == wrong.shape and wrong.sum() > 400
    # Three standard errors below the benchmark's share.
    assert wrong[np.argsort(confidence, kind="stable")[:4000]].sum() > 0.66 * wrong.sum()


def confidences_in_a_row(qreact, tmp_path, model, shots):
    """Of shots of eight detectors, by the RTL and by the model alike."""
    (tmp_path / "row.dem").write_text(model)
    lines = "".join("".join("01"[k in fired] for k in range(8)) + "\n" for fired in shots)
    flags = ("--dem", tmp_path / "row.dem", "--out", tmp_path / "out.01", "--confidence_out", "-")
    found = [
        qreact("predict", *flags, "--backend", backend, stdin=lines.encode()).stdout.split()
        for backend in ("sim", "model")
    ]
    assert found[0] == found[1]
    return [int(each) for each in found[0]]


ROW = "".join(f"error(0.01) D{k} D{k + 1}\n" for k in range(7)) + "error(0.01) D0 L0\n"


def test_confidence_falls_with_what_the_other_answer_would_cost_more(qreact, tmp_path):
    # The row has nine edges, of which these flip none, three, four and the other four.
    shots = [(), (2,), (3,), (4,)]
    none, three, four, mirrored = confidences_in_a_row(
        qreact, tmp_path, ROW + "error(0.01) D7", shots
    )
    assert none == three == 16 and 1 <= four < 10 and abs(mirrored - four) <= 1


def test_a_graph_with_one_side_is_doubted_by_the_size_of_its_clusters(qreact, tmp_path):
    near, far = confidences_in_a_row(qreact, tmp_path, ROW, [(0,), (7,)])
    assert (near, far) == (16, 12)


def test_a_flagged_shot_has_no_confidence(qreact, tmp_path):
    (tmp_path / "edge.dem").write_text("error(0.1) D0 D1 L0")
    flags = ("--dem", tmp_path / "edge.dem", "--out", tmp_path / "out.01", "--confidence_out", "-")
    quiet, paired, flagged = map(
        int, qreact("predict", *flags, stdin=b"00\n11\n10\n").stdout.split()
    )
    assert quiet >= paired > flagged == 0
