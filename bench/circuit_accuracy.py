"""Counts qreact's mistakes beside PyMatching's, on the same shots of each Stim circuit or DEM.

    python bench/circuit_accuracy.py [--qreact build/qreact] [--shots N] [--generate] PATH...

A folder stands for all the circuits and error models under it. Prints a Markdown table.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pymatching
import stim
from common import SEED, run

ADDED_NOISE = 0.002  # for circuits that have none
# Shots, and the flags of `qreact generate`. The noise is high enough for mistakes to be counted.
GENERATED = [
    (50_000, "--distance 3 --patches 4 --merge X"),
    (100_000, "--distance 5 --noise 0.002"),
    (40_000, "--distance 5 --patches 3 --merge X --basis Z --noise 0.002"),
    (30_000, "--distance 7 --noise 0.003"),
    (10_000, "--distance 7 --patches 3 --noise 0.003"),
]


@dataclass
class Result:
    name: str
    shots: int
    matching_mistakes: int = 0
    mistakes: int = 0
    flagged: int = 0
    refusal: str = ""

    def row(self) -> str:
        if self.refusal:
            return f"| {self.name} | refused: {self.refusal} | | | | |"
        ratio = f"{self.mistakes / self.matching_mistakes:.2f}" if self.matching_mistakes else ""
        counts = (self.shots, self.matching_mistakes, self.mistakes)
        return (
            f"| {self.name} | {' | '.join(f'{n:,}' for n in counts)} | {ratio} | {self.flagged} |"
        )


def with_noise(circuit: stim.Circuit, p: float) -> stim.Circuit:
    """Depolarizes after each gate and reset, and flips each measurement's result.

    MPP stays perfect: it stands for an ideal check at the end of an experiment.
    """
    noisy = stim.Circuit()
    for step in circuit.flattened():
        gate, targets = stim.gate_data(step.name), step.targets_copy()
        measures = gate.produces_measurements and step.name != "MPP"
        noisy.append(step.name, targets, [p] if measures else step.gate_args_copy())
        if gate.is_unitary or gate.is_reset:
            noisy.append("DEPOLARIZE2" if gate.is_two_qubit_gate else "DEPOLARIZE1", targets, p)
    return noisy


def error_model(path: Path) -> stim.DetectorErrorModel:
    if path.suffix == ".dem":
        return stim.DetectorErrorModel.from_file(path)
    return model_of(stim.Circuit.from_file(path))


def model_of(circuit: stim.Circuit) -> stim.DetectorErrorModel:
    if circuit == circuit.without_noise():
        circuit = with_noise(circuit, ADDED_NOISE)
    # What does not decompose is left for qreact to refuse.
    return circuit.detector_error_model(
        decompose_errors=True, approximate_disjoint_errors=True, ignore_decomposition_failures=True
    )


def compare(qreact: Path, name: str, dem: stim.DetectorErrorModel, shots: int) -> Result:
    detections, flips, _ = dem.compile_sampler(seed=SEED).sample(shots, bit_packed=True)
    with tempfile.TemporaryDirectory() as folder:
        model, flagged = Path(folder, "model.dem"), Path(folder, "flagged.txt")
        dem.to_file(model)
        options = ["--backend", "model", "--in_format", "b8", "--out_format", "b8"]
        ran = subprocess.run(
            [qreact.resolve(), "predict", "--dem", model.name, "--flagged_out", flagged, *options],
            input=detections.tobytes(),
            capture_output=True,
            cwd=folder,
        )
        if ran.returncode:
            return Result(name, shots, refusal=ran.stderr.decode().splitlines()[-1])
        flagged_shots = len(flagged.read_text().splitlines())
    ours = np.frombuffer(ran.stdout, np.uint8).reshape(flips.shape)
    theirs = pymatching.Matching.from_detector_error_model(dem).decode_batch(
        detections, bit_packed_shots=True, bit_packed_predictions=True
    )
    matching_mistakes, mistakes = (int((p != flips).any(axis=1).sum()) for p in (theirs, ours))
    return Result(name, shots, matching_mistakes, mistakes, flagged_shots)


def models_under(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(found for found in path.rglob("*") if found.suffix in (".stim", ".dem"))


def results_of(arguments: argparse.Namespace) -> Iterator[Result]:
    qreact = arguments.qreact
    for path in (model for given in arguments.paths for model in models_under(given)):
        yield compare(qreact, path.name, error_model(path), arguments.shots)
    for shots, flags in GENERATED if arguments.generate else []:
        circuit = run(qreact, "stitch", stdin=run(qreact, "generate", *flags.split()))
        yield compare(qreact, f"`{flags}`", model_of(stim.Circuit(circuit.decode())), shots)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH")
    parser.add_argument("--qreact", type=Path, default=Path("build/qreact"))
    parser.add_argument("--shots", type=int, default=200_000)
    parser.add_argument("--generate", action="store_true", help="add merges from `qreact generate`")
    parser.add_argument("--json", type=Path, help="also write the results here")
    arguments = parser.parse_args()

    print("| Circuit | Shots | PyMatching's mistakes | qreact's | Ratio | Flagged |")
    print("|---|---:|---:|---:|---:|---:|")
    results = []
    for result in results_of(arguments):
        results.append(result)
        print(result.row(), flush=True)
    if arguments.json:
        arguments.json.write_text(json.dumps([asdict(result) for result in results], indent=1))


if __name__ == "__main__":
    main()
