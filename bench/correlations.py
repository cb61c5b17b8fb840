"""What correlations and heralds save, and how well the confidence finds the mistakes."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import chips
import numpy as np
from accuracy import DECODERS, mistakes, predict, sample
from common import memory_circuit, table

CASES: dict[str, tuple[Callable[[], chips.Chip], int]] = {
    "d = 7, p = 0.3%": (lambda: chips.known(memory_circuit(7, 0.003)), 100_000),
    "pure Y noise of 3%, d = 5": (lambda: chips.pure_y(5, 0.03), 100_000),
    "2% heralded erasure": (lambda: chips.erasures(7, 0.002, 0.02), 100_000),
    "5% of read-outs unsure": (lambda: chips.unsure_readouts(7, 0.002, 0.05), 100_000),
    "a heralded leak of 20 rounds": (lambda: chips.heralded_leak(40, 20), 4000),
}
CONFIDENCE_SHOTS = 1_000_000
DROPPED = (0.005, 0.02, 0.05, 0.1, 0.25)


def hints_table(qreact: Path) -> str:
    rows = []
    for name, (make, shots) in CASES.items():
        chip = make()
        detections, flips = sample(chip.truth, shots)
        without = predict(qreact, chip.model, detections, "--no_correlations")
        counts = [(without != flips).sum(), *mistakes(qreact, chip.model, detections, flips)]
        rows.append([name, *(f"{count:,}" for count in (shots, *counts))])
    return table(["Input", "Shots", "`--no_correlations`", *DECODERS], rows)


def confidence_table(qreact: Path) -> str:
    chip = chips.known(memory_circuit(7, 0.003))
    detections, flips = sample(chip.truth, CONFIDENCE_SHOTS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "confidence.txt")
        wrong = (predict(qreact, chip.model, detections, "--confidence_out", path) != flips)[:, 0]
        least_sure_first = wrong[np.argsort(np.loadtxt(path, int), kind="stable")]
    found = [least_sure_first[: round(share * len(wrong))].sum() / wrong.sum() for share in DROPPED]
    return table(
        ["Least sure shots dropped", *(f"{100 * share:g}%" for share in DROPPED)],
        [[f"Mistakes removed, of {wrong.sum():,}", *(f"{share:.0%}" for share in found)]],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qreact", type=Path, required=True)
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    (arguments.out / "hints.md").write_text(hints_table(arguments.qreact))
    (arguments.out / "confidence.md").write_text(confidence_table(arguments.qreact))


if __name__ == "__main__":
    main()
