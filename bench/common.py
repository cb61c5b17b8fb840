"""What the benchmarks share: the circuit behind "p", the CLI, tables and intervals."""

import json
import math
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import stim

SEED = 1
SYCAMORE_MODEL = "circuit_detector_error_model.dem"


def memory_circuit(distance: int, noise: float, rounds: int | None = None) -> stim.Circuit:
    return stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=rounds or 3 * distance,
        after_clifford_depolarization=noise,
        after_reset_flip_probability=noise,
        before_measure_flip_probability=noise,
        before_round_data_depolarization=noise,
    )


def memory_model(distance: int, noise: float) -> stim.DetectorErrorModel:
    return memory_circuit(distance, noise).detector_error_model(decompose_errors=True)


def run(*command: object, stdin: bytes = b"") -> bytes:
    result = subprocess.run([str(word) for word in command], input=stdin, capture_output=True)
    if result.returncode:
        raise SystemExit(result.stderr.decode())
    return result.stdout


def bench(qreact: Path, *flags: object, stdin: bytes = b"") -> dict[str, Any]:
    figures: dict[str, Any] = json.loads(
        run(qreact, "bench", "--json", "--seed", SEED, *flags, stdin=stdin)
    )
    return figures


def sycamore_sets(data: Path | None) -> dict[str, Path]:
    """The folders, by names such as "d = 5, 13 rounds". Empty without the data."""
    sets = {}
    for folder in sorted((data / "sycamore").glob("surface_code_*")) if data else []:
        distance, rounds = (int(field[1:]) for field in folder.name.split("_")[3:5])
        sets[f"d = {distance}, {rounds} round{'s' * (rounds > 1)}"] = folder
    return sets


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] + ["---:"] * (len(header) - 1), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def wilson_interval(hits: int, trials: int) -> tuple[float, float]:
    """At 95%."""
    z = 1.96
    centre = hits + z * z / 2
    spread = z * math.sqrt(hits * (trials - hits) / trials + z * z / 4)
    return max(0.0, centre - spread) / (trials + z * z), (centre + spread) / (trials + z * z)
