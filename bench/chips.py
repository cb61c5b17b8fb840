"""Chips that are not clean: what their qubits do, and what the decoder is told."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import stim
from common import memory_circuit

NOISE = 0.001
ROUNDS = 60
CHANNELS = ("X_ERROR", "DEPOLARIZE1", "DEPOLARIZE2")

Place = tuple[int, int]


@dataclass
class Chip:
    truth: stim.Circuit
    model: stim.DetectorErrorModel


def known(circuit: stim.Circuit) -> Chip:
    return Chip(
        circuit,
        circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True),
    )


def middle_of(distance: int) -> Place:
    return (distance + 1, distance + 1)


def distances_from(circuit: stim.Circuit, place: Place) -> dict[int, float]:
    return {q: math.dist(at, place) for q, at in circuit.get_final_qubit_coordinates().items()}


def before_measuring(clean: stim.Circuit, rounds: range, fault: str) -> stim.Circuit:
    """Puts `fault` before the measure qubits' read-out in each of those rounds."""
    first, *later = str(clean.flattened()).split("\nMR ")
    faults = [fault * (index in rounds) for index in range(len(later))]
    return stim.Circuit(
        first + "".join(f"\n{f}\nMR {rest}" for f, rest in zip(faults, later, strict=True))
    )


def misread(
    clean: stim.Circuit, distance: int, rounds: range, chance: float, at: Place | None = None
) -> stim.Circuit:
    away = distances_from(clean, at or middle_of(distance))
    return before_measuring(clean, rounds, f"X_ERROR({chance}) {min(away, key=away.__getitem__)}")


def leak(start: int, length: int, distance: int = 9, at: Place | None = None) -> Chip:
    """A measure qubit, by default the middle one, reads at random. The model does not know."""
    clean = memory_circuit(distance, NOISE, ROUNDS)
    return Chip(misread(clean, distance, range(start, start + length), 0.5, at), known(clean).model)


def burst(start: int, length: int, radius: float = math.inf, distance: int = 9) -> Chip:
    """The qubits near the middle are depolarized at 10% a round, which the model does not know."""
    clean = memory_circuit(distance, NOISE, ROUNDS)
    hit = [
        str(q) for q, away in distances_from(clean, middle_of(distance)).items() if away <= radius
    ]
    fault = f"DEPOLARIZE1(0.1) {' '.join(hit)}"
    return Chip(before_measuring(clean, range(start, start + length), fault), known(clean).model)


def bad_qubit(chance: float, rounds: int = 120, distance: int = 5) -> Chip:
    """The middle measure qubit is often misread, and the model says so."""
    return known(misread(memory_circuit(distance, NOISE, rounds), distance, range(rounds), chance))


def rewritten(
    clean: stim.Circuit, rewrite: Callable[[stim.CircuitInstruction], str]
) -> stim.Circuit:
    return stim.Circuit("\n".join(map(rewrite, clean.flattened())))


def scaled(distance: int, noise: float, factor: Callable[[list[int]], float]) -> Chip:
    """Multiplies the noise on each qubit, and on each pair."""

    def rewrite(operation: stim.CircuitInstruction) -> str:
        if operation.name not in CHANNELS:
            return str(operation)
        groups = [[target.value for target in group] for group in operation.target_groups()]
        return "\n".join(
            f"{operation.name}({noise * factor(qubits)}) {' '.join(map(str, qubits))}"
            for qubits in groups
        )

    return known(rewritten(memory_circuit(distance, noise), rewrite))


def uneven(distance: int, least: float, seed: int) -> Chip:
    """Each qubit's error rate is from one to ten times `least`."""
    factors = np.random.default_rng(seed).uniform(1, 10, memory_circuit(distance, least).num_qubits)
    return scaled(distance, least, lambda qubits: float(factors[qubits].mean()))


def dead_parts(distance: int, noise: float) -> Chip:
    """A data qubit by the middle, and a coupler elsewhere, are left in but err 30% of the time."""
    at = {
        tuple(xy): q
        for q, xy in memory_circuit(distance, noise).get_final_qubit_coordinates().items()
    }
    dead = [{at[distance, distance]}, {at[2, 2], at[3, 3]}]
    return scaled(distance, noise, lambda qubits: 0.3 / noise if set(qubits) in dead else 1)


def xzzx(distance: int, noise: float, bias: float = 10) -> Chip:
    """XZZX under dephasing: the usual code, with X and Z exchanged on every other data qubit."""
    clean = memory_circuit(distance, noise)
    at = clean.get_final_qubit_coordinates()
    rare, often = noise / (2 * bias + 2), 4 * noise * bias / (bias + 1)

    def channel(qubit: int) -> str:
        x, z = (often, rare) if at[qubit][0] % 2 and sum(at[qubit]) % 4 else (rare, often)
        return f"PAULI_CHANNEL_1({x}, {rare}, {z}) {qubit}"

    def rewrite(operation: stim.CircuitInstruction) -> str:
        if operation.name != "DEPOLARIZE1":
            return str(operation)
        return "\n".join(channel(target.value) for target in operation.targets_copy())

    return known(rewritten(clean, rewrite))


def si1000(distance: int, noise: float) -> Chip:
    """SI1000's rates on the usual circuit: slow, poor measurements and good one-qubit gates."""
    clean = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=distance, rounds=3 * distance
    )
    everyone = set(clean.get_final_qubit_coordinates())

    def rewrite(operation: stim.CircuitInstruction) -> str:
        name = operation.name
        if name not in ("R", "H", "CX", "M", "MR"):
            return str(operation)
        qubits = [target.value for target in operation.targets_copy()]
        used, idle = (
            " ".join(map(str, group)) for group in (qubits, sorted(everyone - set(qubits)))
        )
        if name in ("H", "CX"):
            after = f"DEPOLARIZE2({noise})" if name == "CX" else f"DEPOLARIZE1({noise / 10})"
            return f"{operation}\n{after} {used}\nDEPOLARIZE1({noise / 10}) {idle}"
        gate = name if name == "R" else f"{name}({5 * noise})"
        return f"{gate} {used}\nX_ERROR({2 * noise}) {used}\nDEPOLARIZE1({2 * noise}) {idle}"

    return known(rewritten(clean, rewrite))


def pure_y(distance: int, noise: float) -> Chip:
    """Every fault of a data qubit fires both graphs."""
    clean = stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=distance,
        before_round_data_depolarization=noise,
        before_measure_flip_probability=noise / 4,
    )
    # Stim splits an error into its X and Z pieces only if its channel has those too.
    channel = f"PAULI_CHANNEL_1(1e-9, {noise}, 1e-9)"
    return known(stim.Circuit(str(clean).replace(f"DEPOLARIZE1({noise})", channel)))


def with_heralds(
    clean: stim.Circuit, qubits: list[int], channel: Callable[[int, int], str]
) -> stim.Circuit:
    """Puts `channel(round, qubit)`, and a detector on its herald, before each round's read-out."""
    at = clean.get_final_qubit_coordinates()
    made, rounds, latest = stim.Circuit(), 0, 0
    for operation in clean.flattened():
        targets = operation.targets_copy()
        if operation.name == "MR":
            for qubit in qubits:
                made += stim.Circuit(f"{channel(rounds, qubit)} {qubit}")
                made.append("DETECTOR", stim.target_rec(-1), [*at[qubit], rounds])
            rounds, latest = rounds + 1, 0
        elif operation.name == "DETECTOR":
            backs = [-target.value for target in targets]
            targets = [stim.target_rec(-back - len(qubits) * (back > latest)) for back in backs]
        latest += operation.num_measurements
        made.append(operation.name, targets, operation.gate_args_copy())
    return made


def qubits_of(circuit: stim.Circuit, data: bool) -> list[int]:
    return [q for q, (x, _) in circuit.get_final_qubit_coordinates().items() if x % 2 == data]


def erasures(distance: int, noise: float, chance: float) -> Chip:
    """Data qubits are erased, and say so."""
    clean = memory_circuit(distance, noise)
    return known(
        with_heralds(clean, qubits_of(clean, True), lambda *_: f"HERALDED_ERASE({chance})")
    )


def unsure_readouts(distance: int, noise: float, chance: float) -> Chip:
    """The electronics mark some read-outs as unsure, and 30% of those are wrong."""
    clean = memory_circuit(distance, noise)
    channel = f"HERALDED_PAULI_CHANNEL_1({0.7 * chance}, {0.3 * chance}, 0, 0)"
    return known(with_heralds(clean, qubits_of(clean, False), lambda *_: channel))


def heralded_leak(start: int, length: int, distance: int = 9) -> Chip:
    """As `leak`, but the read-out tells a leaked qubit. The model expects that of any, rarely."""
    clean = memory_circuit(distance, NOISE, ROUNDS)
    away = distances_from(clean, middle_of(distance))
    middle, qubits = min(away, key=away.__getitem__), qubits_of(clean, False)

    def truth(index: int, qubit: int) -> str:
        return f"HERALDED_ERASE({int(qubit == middle and start <= index < start + length)})"

    expected = with_heralds(clean, qubits, lambda *_: f"HERALDED_ERASE({NOISE / 10})")
    return Chip(with_heralds(clean, qubits, truth), known(expected).model)


def side_by_side(patch: stim.Circuit, count: int) -> stim.Circuit:
    """Separate copies of a memory experiment, each with its own observable."""
    width = max(x for x, _ in patch.get_final_qubit_coordinates().values()) + 2
    qubits = patch.num_qubits
    moments: list[int] = []  # the measurements that one copy has made at each so far

    def record(back: int, copy: int) -> str:
        later = 0
        for size in reversed(moments):
            if back <= size:
                break
            back, later = back - size, later + size
        return f"rec[-{later * count + (count - 1 - copy) * size + back}]"

    def line(op: stim.CircuitInstruction, copy: int) -> str:
        args = [copy] if op.name == "OBSERVABLE_INCLUDE" else op.gate_args_copy()
        if op.name in ("DETECTOR", "QUBIT_COORDS"):
            args[0] += copy * width
        targets = (
            record(-t.value, copy) if t.is_measurement_record_target else t.value + copy * qubits
            for t in op.targets_copy()
        )
        arguments = f"({', '.join(map(str, args))})" if args else ""
        return f"{op.name}{arguments} {' '.join(map(str, targets))}\n"

    def text(block: stim.Circuit) -> str:
        lines = []
        for op in block:
            if isinstance(op, stim.CircuitRepeatBlock):
                lines.append(f"REPEAT {op.repeat_count} {{\n{text(op.body_copy())}}}\n")
                continue
            lines += [line(op, copy) for copy in range(count if op.targets_copy() else 1)]
            if op.num_measurements:
                moments.append(op.num_measurements)
        return "".join(lines)

    return stim.Circuit(text(patch))
