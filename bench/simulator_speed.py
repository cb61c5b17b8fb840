"""How fast the Verilated RTL runs. Prints a Markdown table."""

import argparse
import tempfile
from pathlib import Path

from common import SYCAMORE_MODEL, bench, memory_model, run, sycamore_sets, table


def paced_row(qreact: Path, distance: int) -> list[str]:
    with tempfile.NamedTemporaryFile(suffix=".dem") as dem:
        memory_model(distance, 0.001).to_file(dem.name)
        figures = bench(qreact, "--dem", dem.name, "--max_rounds", 30_000)
    speed = figures["simulated_cycles_per_second"] / 1e6
    return [f"`bench`, d = {distance}, p = 0.1%", f"{speed:.2f} million cycles a second"]


def flat_out_row(qreact: Path, name: str, folder: Path) -> list[str]:
    inputs = ("--dem", folder / SYCAMORE_MODEL, "--in", folder / "detection_events.b8")
    with tempfile.NamedTemporaryFile("r") as usage:
        answers = run("time", "--format=%e %M", "--output", usage.name, qreact, "predict", *inputs)
        seconds, kilobytes = map(float, usage.read().split())
    shots = len(answers.split())
    return [
        f"`predict`, Sycamore {name}",
        f"{shots:,} shots in {seconds:.0f} s and {kilobytes / 1024:.0f} MB",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qreact", type=Path, required=True)
    parser.add_argument("--data", type=Path)
    arguments = parser.parse_args()
    rows = [paced_row(arguments.qreact, distance) for distance in (5, 13)]
    for name, folder in list(sycamore_sets(arguments.data).items())[-1:]:
        rows.append(flat_out_row(arguments.qreact, name, folder))
    print(table(["The Verilated default configuration", "Speed"], rows), end="")


if __name__ == "__main__":
    main()
