"""Reaction times, flags and mistakes on chips that are not clean."""

import argparse
import json
import tempfile
from collections.abc import Callable
from pathlib import Path

import chips
import numpy as np
import pymatching
from accuracy import sample
from common import SEED, bench, run, table

TIMED_SHOTS = 200
TIMED_LEAKS = 1000  # enough for a p99
CASES: dict[str, tuple[Callable[[], chips.Chip], int]] = {
    "leak, rounds 40 to 59": (lambda: chips.leak(40, 20), 4000),
    "leak, rounds 10 to 59": (lambda: chips.leak(10, 50), 2000),
    "the same, heralded": (lambda: chips.heralded_leak(10, 50), 2000),
    "burst, rounds 25 to 34": (lambda: chips.burst(25, 10), 500),
    "burst, rounds 50 to 59": (lambda: chips.burst(50, 10), 500),
    "small burst, 3 rounds": (lambda: chips.burst(28, 3, radius=5), 5000),
    "misread 30%": (lambda: chips.bad_qubit(0.3), 15_000),
    "misread 45%": (lambda: chips.bad_qubit(0.45), 6000),
    "misread 50%": (lambda: chips.bad_qubit(0.5), 6000),
    "rates from 0.06% to 0.6%": (lambda: chips.uneven(7, 0.0006, SEED), 30_000),
    "a dead qubit and coupler": (lambda: chips.dead_parts(7, 0.002), 30_000),
    "XZZX, bias 10": (lambda: chips.xzzx(7, 0.003), 30_000),
    "SI1000, p = 0.2%": (lambda: chips.si1000(7, 0.002), 30_000),
}


def measure(qreact: Path, chip: chips.Chip, shots: int, timed_shots: int) -> list[str]:
    detections, flips = sample(chip.truth, shots)
    matched = pymatching.Matching.from_detector_error_model(chip.model).decode_batch(
        detections, bit_packed_shots=True, bit_packed_predictions=True
    )
    with tempfile.TemporaryDirectory() as name:
        dem, events, truth = (Path(name, file) for file in ("model.dem", "shots.b8", "flips.b8"))
        chip.model.to_file(dem)
        detections.tofile(events)
        flips.tofile(truth)
        inputs = ("--dem", dem, "--in", events, "--obs_in", truth)
        untimed = json.loads(
            run(
                qreact,
                "count_mistakes",
                *inputs,
                "--backend",
                "model",
                "--json",
                "--out",
                "/dev/null",
            )
        )
        timed = bench(qreact, *inputs, "--shots", timed_shots)
    return [
        f"{shots:,}",
        f"{untimed['mistakes']:,}",
        f"{np.count_nonzero(matched != flips):,}",
        f"{untimed['flagged'] / shots:.1%}",
        *(f"{timed['reaction_ns'][statistic]:,.0f}" for statistic in ("mean", "p99", "max")),
        f"{timed['flagged'] / timed_shots:.1%}",
        str(timed["late_rounds"]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qreact", type=Path, required=True)
    qreact = parser.parse_args().qreact
    header = ["Chip", "Shots", "Mistakes", "PyMatching's", "Flagged"]
    header += ["Mean, ns", "p99", "Most", "Flagged in real time", "Late rounds"]
    rows = [
        [name, *measure(qreact, make(), shots, TIMED_LEAKS if "leak" in name else TIMED_SHOTS)]
        for name, (make, shots) in CASES.items()
    ]
    print(table(header, rows), end="")


if __name__ == "__main__":
    main()
