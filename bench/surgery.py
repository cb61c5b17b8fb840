"""The tables of docs/surgery.md: the buffer's cost in accuracy, and the physical closed loop."""

import argparse
import json
import subprocess
from typing import Any

MERGES = [(3, 0.002), (5, 0.003), (7, 0.004)]  # distance and noise
LOOPS = [(3, 0.0, []), (3, 0.001, ["--without", "choice"]), *((d, 0.001, []) for d in (3, 5, 7))]


def output_of(*command: object, stdin: bytes = b"") -> bytes:
    words = [str(word) for word in command]
    return subprocess.run(words, input=stdin, stdout=subprocess.PIPE, check=True).stdout


def print_row(*cells: object) -> None:
    print("|", " | ".join(str(cell) for cell in cells), "|", flush=True)


def print_heading(*cells: str) -> None:
    print_row(*cells)
    print("|" + "---|" * len(cells))


def print_buffers(qreact: str, shots: int) -> None:
    print_heading("d", "p", "d - 2", "d", "d + 1", "d + 2 (default)", "2d + 1")
    for distance, noise in MERGES:
        fragments = output_of(qreact, "generate", "--distance", distance, "--noise", noise)
        mistakes = []
        for buffer in (distance - 2, distance, distance + 1, distance + 2, 2 * distance + 1):
            flags = ["--backend", "model", "--shots", shots, "--buffer", buffer, "--json"]
            figures = json.loads(output_of(qreact, "play", *flags, stdin=fragments))
            mistakes.append(figures["outcomes"][-1]["ones"])
        print_row(distance, f"{noise:.1%}", *mistakes)


def print_loops(qreact: str, shots: int) -> None:
    print_heading("d", "p", "Choice", "Shots", "Failures", "Reaction: mean", "p99")
    for distance, noise, frozen in LOOPS:
        count = shots if noise and not frozen else shots // 10
        flags = ["--distance", distance, "--noise", noise, "--shots", count, *frozen, "--json"]
        figures: dict[str, Any] = json.loads(output_of(qreact, "loop", *flags))
        reaction = [f"{figures['reaction_ns'][name]:.0f} ns" for name in ("mean", "p99")]
        choice = "frozen" if frozen else "live"
        print_row(distance, f"{noise:.1%}", choice, count, figures["failures"], *reaction)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qreact", default="build/qreact")
    parser.add_argument("--merge_shots", type=int, default=50000, help="0 leaves the table out")
    parser.add_argument("--loop_shots", type=int, default=4000, help="0 leaves the table out")
    arguments = parser.parse_args()
    if arguments.merge_shots:
        print_buffers(arguments.qreact, arguments.merge_shots)
        print()
    if arguments.loop_shots:
        print_loops(arguments.qreact, arguments.loop_shots)


if __name__ == "__main__":
    main()
