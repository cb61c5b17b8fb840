"""Reaction times and load of the simulated RTL: over distances and noise, and on Sycamore data."""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from common import SYCAMORE_MODEL, bench, memory_circuit, memory_model, sycamore_sets, table
from matplotlib.figure import Figure

DISTANCES = (3, 5, 7, 9, 11, 13, 17, 21, 27)
LARGEST_DEFAULT = 17
USUAL_NOISE = 0.001
NOISES = (0.0001, USUAL_NOISE, 0.003)
STATISTICS = ("mean", "p99", "p999", "max")
# At the usual noise. Every other point gets as many shots as fit in OTHER_ROUNDS.
HEADLINE_SHOTS = {
    3: 5000,
    5: 5000,
    7: 5000,
    9: 5000,
    11: 5000,
    13: 30_000,
    17: 2000,
    21: 1000,
    27: 1000,
}
OTHER_ROUNDS = 25_000
TAIL_SHOTS = {(13, 0.003): 3000, (17, 0.003): 10_000}  # but these, whose tails are long
IDLE_ROUND_NS = 3000  # so slow that no round leaves work for the next
MICRO_BLOSSOM_NS = {3: 162, 5: 195, 7: 282, 9: 367, 11: 523, 13: 824, 15: 1752}
WORKLOADS = {"10^8 T gates in 10^6 layers": 1e6, "RSA-2048, reaction depth 2.6 x 10^9": 2.6e9}

Figures = dict[str, Any]


@dataclass
class Bench:
    default: Path
    large: Path
    out: Path

    def memory(self, distance: int, noise: float, *flags: object) -> Figures:
        fits = distance <= LARGEST_DEFAULT
        shots = (
            HEADLINE_SHOTS[distance] if noise == USUAL_NOISE else OTHER_ROUNDS // (3 * distance + 1)
        )
        shots = TAIL_SHOTS.get((distance, noise), shots)
        with tempfile.TemporaryDirectory() as folder:
            dem = Path(folder, f"d = {distance}, p = {100 * noise:g}%")
            memory_model(distance, noise).to_file(dem)
            return bench(
                self.default if fits else self.large, "--dem", dem, "--shots", shots, *flags
            )

    def write(self, name: str, text: str) -> None:
        (self.out / f"{name}.md").write_text(text)


def keeps_up(figures: Figures) -> bool:
    return (
        bool(figures["busy_cycles_per_round"] < figures["round_cycles"])
        and not figures["late_rounds"]
    )


def row(name: str, figures: Figures, unit: str) -> list[str]:
    times = [f"{figures[f'reaction_{unit}'][statistic]:,.0f}" for statistic in STATISTICS]
    if not keeps_up(figures):
        times = ["falls behind", "", "", ""]
    load = f"{figures['busy_cycles_per_round']:.1f} of {figures['round_cycles']}"
    return [name, f"{figures['shots']:,}", *times, load, str(figures["flagged"])]


def reaction_table(results: dict[str, Figures], unit: str) -> str:
    header = ["Input", "Shots", f"Mean, {unit}", "p99", "p99.9", "Most", "Busy cycles", "Flagged"]
    return table(header, (row(name, figures, unit) for name, figures in results.items()))


def headline_table(results: dict[tuple[int, float], Figures]) -> str:
    times = {
        d: each["reaction_ns"]
        for (d, p), each in results.items()
        if p == USUAL_NOISE and each["clock_mhz"]
    }
    return table(
        ["Distance", *map(str, times)],
        (
            [f"{label} reaction, ns", *(f"{each[key]:.0f}" for each in times.values())]
            for label, key in (("Mean", "mean"), ("p99", "p99"))
        ),
    )


def distance_plot(results: dict[tuple[int, float], Figures]) -> Figure:
    figure = Figure(figsize=(10, 4), layout="constrained")
    times, loads = figure.subplots(1, 2)
    for noise in NOISES:
        points = {d: each for (d, p), each in results.items() if p == noise}
        routed = {d: each for d, each in points.items() if each["clock_mhz"] and keeps_up(each)}
        label = f"qreact, p = {100 * noise:g}% (simulated)"
        times.plot(
            list(routed), [f["reaction_ns"]["mean"] for f in routed.values()], "o-", label=label
        )
        loads.plot(list(points), [f["busy_cycles_per_round"] for f in points.values()], "o-")
    published = {d: ns for d, ns in MICRO_BLOSSOM_NS.items() if d <= LARGEST_DEFAULT}
    label = "Micro Blossom, p = 0.1%\n(published; decoding only)"
    times.plot(list(published), list(published.values()), "ks--", label=label)
    times.set(xlabel="distance", ylabel="mean reaction (ns)", xticks=range(3, 19, 2))
    times.set_ylim(bottom=0)
    times.legend(loc="upper left")
    loads.set(xlabel="distance", ylabel="busy cycles a round (simulated)", xticks=DISTANCES)
    loads.set_ylim(bottom=0)
    for panel in (times, loads):
        panel.grid(alpha=0.3)
    return figure


def duration(seconds: float) -> str:
    for unit, length in (("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.2g} s"


def workload_table(reactions_ns: dict[str, float]) -> str:
    return table(
        ["Reaction time", *WORKLOADS],
        (
            [name, *(duration(depth * ns * 1e-9) for depth in WORKLOADS.values())]
            for name, ns in reactions_ns.items()
        ),
    )


def breakdown(runner: Bench, distance: int) -> tuple[list[str], float]:
    """A table row of mean cycles, and the mean pin-to-pin time."""
    shots = OTHER_ROUNDS // (3 * distance + 1)
    with tempfile.NamedTemporaryFile(suffix=".stim") as circuit:
        memory_circuit(distance, USUAL_NOISE).to_file(circuit.name)
        paced, idle = (
            bench(runner.default, "--circuit", circuit.name, "--shots", shots, "--round_ns", ns)
            for ns in (1000, IDLE_ROUND_NS)
        )
    whole, reaction, decoder = (
        paced[f"{name}_cycles"]["mean"] for name in ("pin_to_pin", "reaction", "decoder")
    )
    unhurried = idle["decoder_cycles"]["mean"]
    link = paced["link_cycles"]["mean"]
    parts = (
        link,
        whole - reaction - link,
        decoder - unhurried,
        unhurried,
        reaction - decoder,
        whole,
    )
    nanoseconds = paced["pin_to_pin_ns"]["mean"]
    return [
        f"d = {distance}",
        *(f"{part:.1f}" for part in parts),
        f"{nanoseconds:.0f}",
    ], nanoseconds


def sweep(runner: Bench) -> dict[tuple[int, float], Figures]:
    results = {}
    for noise in NOISES:
        for distance in DISTANCES:
            print(f"d = {distance}, p = {100 * noise:g}%", flush=True)
            plotted = (distance, noise) == (13, USUAL_NOISE)
            flags = ("--plot", runner.out / "tail.svg") if plotted else ()
            results[distance, noise] = runner.memory(distance, noise, *flags)
    return results


def sycamore(runner: Bench, data: Path | None) -> dict[str, Figures]:
    return {
        f"Sycamore {name}": bench(
            runner.default,
            *("--dem", folder / SYCAMORE_MODEL, "--in", folder / "detection_events.b8"),
            *("--shots", 50_000 if "13 rounds" in name else 5000),
        )
        for name, folder in sycamore_sets(data).items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qreact", type=Path, required=True)
    parser.add_argument("--large", type=Path, required=True, help="built with CONFIG=large")
    parser.add_argument("--data", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    runner = Bench(arguments.qreact, arguments.large, arguments.out)

    results = sweep(runner)
    named = {f"d = {d}, p = {100 * p:g}%": each for (d, p), each in results.items()}
    routed = {name: each for name, each in named.items() if each["clock_mhz"]}
    large = {name: each for name, each in named.items() if name not in routed}
    real = sycamore(runner, arguments.data)
    runner.write("reaction", reaction_table(routed, "ns"))
    runner.write("reaction_large", reaction_table(large, "cycles"))
    if real:
        runner.write("reaction_sycamore", reaction_table(real, "ns"))
    runner.write("headline", headline_table(results))
    distance_plot(results).savefig(runner.out / "distances.png", dpi=100)

    parts = {distance: breakdown(runner, distance) for distance in (5, 13)}
    header = [
        "p = 0.1%",
        "Link",
        "Detectors",
        "Backlog",
        "Decoder",
        "Controller",
        "Pin to pin",
        "In ns",
    ]
    runner.write("breakdown", table(header, (row for row, _ in parts.values())))
    reactions = {
        f"{parts[13][1]:.0f} ns: pin to pin at d = 13": parts[13][1],
        "1 µs: what the fastest schedules need": 1e3,
        "10 µs: what resource estimates assume": 1e4,
    }
    runner.write("workloads", workload_table(reactions))


if __name__ == "__main__":
    main()
