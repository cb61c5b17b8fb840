"""The Python package as pip installs it, against PyMatching and under sinter."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pymatching
import pytest
import sinter
from experiments import Experiment, bits_of, memory_circuit


@pytest.fixture
def package(python_package, monkeypatch):
    monkeypatch.syspath_prepend(python_package)
    return importlib.import_module("qreact")


@pytest.mark.parametrize("backend", ["model", "sim"])
def test_calls_look_like_pymatchings_and_answer_like_the_cli(package, qreact, tmp_path, backend):
    made = Experiment(tmp_path, memory_circuit(3, 3, 0.01), 200)
    ours = package.Decoder.from_detector_error_model(made.dem, backend=backend)
    theirs = pymatching.Matching.from_detector_error_model(made.dem)
    packed = np.packbits(made.detections, axis=1, bitorder="little")
    for call in [
        lambda decoder: np.array([decoder.decode(shot) for shot in made.detections]),
        lambda decoder: np.array([decoder.decode(list(map(int, row))) for row in made.detections]),
        lambda decoder: decoder.decode_batch(np.asfortranarray(made.detections)),
        lambda decoder: decoder.decode_batch(packed, bit_packed_shots=True),
        lambda decoder: decoder.decode_batch(made.detections, bit_packed_predictions=True),
    ]:
        got, expected = call(ours), call(theirs)
        assert (got.shape, got.dtype) == (expected.shape, expected.dtype)
        assert (got == expected).mean() > 0.95 and got.any()
    printed = qreact("predict", *made.inputs, "--backend", "model").stdout
    assert np.array_equal(ours.decode_batch(made.detections), bits_of(printed))
    assert ours.decode_batch(made.detections[:0]).shape == (0, 1)


def test_all_64_observables_come_back(package):
    dem = "\n".join(f"error(0.1) D{i} L{i}" for i in range(64))
    shots = np.random.default_rng(1).random((5000, 64)) < 0.1
    assert np.array_equal(package.Decoder.from_detector_error_model(dem).decode_batch(shots), shots)


def test_trouble_is_raised_or_warned_of(package, tmp_path):
    make = package.Decoder.from_detector_error_model
    with pytest.raises(ValueError, match="decompose_errors"):
        make("error(0.1) D0 D1 D2")
    with pytest.raises(OSError, match="absent.dem"):
        package.Decoder.from_detector_error_model_file(tmp_path / "absent.dem")
    with pytest.warns(UserWarning, match="no errors"):
        make("detector D0")
    decoder = make("error(0.1) D0 D1 L0")
    for shot in ([1], [1, 0, 0], [2, 0], [256, 0], [-1, 0], [0.5, 0], [[1, 1]]):
        with pytest.raises(ValueError):
            decoder.decode(shot)
    with pytest.raises(ValueError, match="past 2 detectors"):
        decoder.decode_batch([[4]], bit_packed_shots=True)
    with pytest.warns(package.FlaggedShotWarning):
        decoder.decode([1, 0])
    assert list(decoder.decode_batch_with_flags([[1, 1], [1, 0]])[1]) == [0, 2]


def test_sinter_collects_with_both_decoders(python_package, tmp_path):
    memory_circuit(3, 3, 0.01).to_file(tmp_path / "memory.stim")
    flags = """collect --circuits memory.stim --decoders qreact qreact-rtl --processes 2 --quiet
        --custom_decoders_module_function qreact:sinter_decoders --max_shots 1500 --max_errors 1500
        --save_resume_filepath stats.csv"""
    subprocess.run(
        [Path(sys.executable).with_name("sinter"), *flags.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": python_package},
        check=True,
    )
    stats = sinter.read_stats_from_csv_files(tmp_path / "stats.csv")
    assert sorted(entry.decoder for entry in stats) == ["qreact", "qreact-rtl"]
    for entry in stats:  # matching gets 6% of these wrong, and no decoding 19%
        assert entry.shots >= 1500 and 0.02 < entry.errors / entry.shots < 0.11
