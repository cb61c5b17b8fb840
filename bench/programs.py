"""Times `qreact compile` on large circuits, and the closed loop on a long chain of rotations.

    python bench/programs.py [--qreact build/qreact] [--t_gates N] [--rotations N]

Prints two Markdown tables. A count of 0 leaves its table out.
"""

import argparse
import json
import os
import random
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

QUBITS = 100


def blocks(count: int, hadamards: bool) -> Iterator[list[str]]:
    draw = random.Random(1)
    for _ in range(count):
        a, b, c = (f"q[{qubit}]" for qubit in draw.sample(range(QUBITS), 3))
        yield [f"cx {a},{b};", *([f"h {c};"] if hadamards else []), f"t {b};"]


def clifford_t(count: int) -> Iterator[list[str]]:
    return blocks(count, True)


def cnot_t(count: int) -> Iterator[list[str]]:
    return blocks(count, False)


def mirrored(count: int) -> Iterator[list[str]]:
    yield from clifford_t(count // 2)
    undone = [" ".join(block[::-1]).replace("t ", "tdg ") for block in clifford_t(count // 2)]
    yield from ([line] for line in reversed(undone))


CIRCUITS: dict[str, Callable[[int], Iterator[list[str]]]] = {
    "random CNOT, H and T": clifford_t,
    "random CNOT and T": cnot_t,
    "a random circuit, then its inverse": mirrored,
}


def measure(*command: str | Path) -> tuple[Any, float, float]:
    """The command's JSON, its CPU seconds and its peak megabytes."""
    with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return json.loads(output), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def time_compiler(qreact: str, path: Path, t_gates: int) -> None:
    print("| Circuit | T count | Reaction depth | CPU seconds | MB |\n|---|---|---|---|---|")
    for name, circuit in CIRCUITS.items():
        with path.open("w") as file:
            file.write(f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{QUBITS}];\n')
            file.writelines("\n".join(block) + "\n" for block in circuit(t_gates))
        report, seconds, megabytes = measure(qreact, "compile", path)
        counts = f"{report['t_count']:,} | {report['reaction_depth']:,}"
        print(f"| {name} | {counts} | {seconds:.1f} | {megabytes:.0f} |", flush=True)


def time_chain(qreact: str, path: Path, rotations: int) -> None:
    print("| Rotations | Mean cycles | p99 | Mean ns | Underruns | MB |\n|---|---|---|---|---|---|")
    for pairs in (max(1, rotations // 200), rotations // 2):
        path.write_text(
            f"qreact 1\nqubits 1\nrepeat {pairs} {{\nrotate X0 pi/8\nrotate Z0 pi/8\n}}\n"
        )
        report, _, megabytes = measure(qreact, "run", path, "--shots", "1")
        cycles = report["reaction_cycles"]
        times = f"{cycles['mean']:.1f} | {cycles['p99']:.0f} | {report['reaction_ns']['mean']:.0f}"
        print(f"| {2 * pairs:,} | {times} | {report['underruns']} | {megabytes:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qreact", default="build/qreact")
    parser.add_argument("--t_gates", type=int, default=10**6)
    parser.add_argument("--rotations", type=int, default=10**5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.rotations:
            time_chain(options.qreact, Path(folder) / "chain.qr", options.rotations)
            print()
        if options.t_gates:
            time_compiler(options.qreact, Path(folder) / "circuit.qasm", options.t_gates)


if __name__ == "__main__":
    main()
