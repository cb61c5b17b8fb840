"""The structs of include/qreact, as far as their last field that the package uses."""

from ctypes import (
    POINTER,
    Structure,
    c_bool,
    c_char_p,
    c_double,
    c_size_t,
    c_uint,
    c_uint8,
    c_uint32,
    c_uint64,
    c_void_p,
    sizeof,
)
from numbers import Real
from typing import Any

KIND_ANY, KIND_DEM, KIND_CIRCUIT = range(3)
FLAG_UNEXPLAINED, FLAG_BURST = 2, 16
GADGETS = {"stale": 0, "auto": 1}
SYNDROMES = {None: 0, "surgery": 1, "memory": 2}


def _all(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Options(Structure):
    """Starts with its size. Refuses a number that does not fit, which ctypes would wrap."""

    def __init__(self, **values: Any) -> None:
        super().__init__(sizeof(self))
        kinds = {field[0]: field[1] for field in self._fields_}
        for name, value in values.items():
            if kinds[name] in (c_uint, c_uint64):
                most = 256 ** sizeof(kinds[name]) - 1
                if not (isinstance(value, Real) and 0 <= float(value) <= most and value % 1 == 0):
                    raise ValueError(f"{name} is a whole number from 0 to {most}, not {value!r}")
                value = min(int(value), most)  # type: ignore[call-overload]
            setattr(self, name, value)


class Source(Options):
    _fields_ = [
        ("size", c_size_t),
        *_all(c_char_p, "path bytes"),
        ("byte_count", c_size_t),
        ("kind", c_uint),
        *_all(c_void_p, "dem program"),
        ("gadget", c_uint),
        ("buffer", c_void_p),
        *_all(c_bool, "measurements no_correlations"),
        ("noise", c_double),
        ("noise_file", c_char_p),
        ("distance", c_uint),
        ("without_decoder", c_bool),
    ]


class ImageFacts(Structure):
    _fields_ = [
        ("kind", c_uint),
        ("name", c_char_p),
        *_all(c_void_p, "dem program"),
        *_all(c_uint64, "detectors rounds"),
        *_all(c_uint, "observables passes"),
        *_all(c_uint32, "sweeps measurements"),
    ]


class Handlers(Structure):
    _fields_ = _all(c_void_p, "outcome choice result step shot waiting context")


class RunnerOptions(Options):
    _fields_ = [
        ("size", c_size_t),
        ("handlers", Handlers),
        *_all(c_bool, "reacts link"),
        *_all(c_uint64, "round_ns deadline_ns max_rounds"),
        *_all(c_bool, "knows_flips recalibrates echoes ignores_confidence"),
        *_all(c_char_p, "record label"),
    ]


class Bin(Structure):
    _fields_ = [("cycles", c_uint32), ("count", c_uint64)]


class Times(Structure):
    _fields_ = [
        ("count", c_uint64),
        *_all(c_double, "mean p50 p99 p999 max"),
        ("bins", POINTER(Bin)),
        ("bin_count", c_size_t),
    ]


class Figures(Structure):
    _fields_ = [
        ("simulated", c_bool),
        *_all(c_uint, "clock_mhz round_cycles"),
        ("bound_cycles", c_uint32),
        *_all(c_uint64, "simulated_cycles rounds late_rounds backlog_peak_words busy_cycles"),
        *_all(c_uint64, "shots flagged mistakes"),
        ("stopped_amid_shot", c_bool),
        *_all(c_uint64, "outcomes late_outcomes burst_outcomes missed_deadlines lost_events"),
        ("faults", c_char_p),
        *_all(c_uint64, "retries disagreements underruns y_states_used y_state_shortages"),
        *_all(Times, "reaction decoder pin_to_pin on_pins"),
    ]


class Simulation(Options):
    _fields_ = [
        ("size", c_size_t),
        *_all(c_uint64, "shots seed"),
        ("max_wait", c_uint),
        ("loop_passes", c_uint32),
        ("distance", c_uint),
        *_all(c_double, "noise t_noise"),
        ("syndromes", c_uint),
    ]


class Pauli(Structure):
    _fields_ = _all(c_uint64 * 4, "x z")


class Shot(Structure):
    _fields_ = [
        ("bits", POINTER(c_uint8)),
        ("frame", Pauli),
        *_all(c_uint64, "retries disagreements"),
        ("flagged", c_bool),
    ]


class ReplayOptions(Options):
    _fields_ = [
        ("size", c_size_t),
        ("dem", c_void_p),
        ("flat", c_bool),
        ("deadline_ns", c_uint64),
        ("record", c_char_p),
        *_all(c_void_p, "result decision context"),
    ]


class ReplayReport(Structure):
    _fields_ = [
        *_all(c_bool, "holds_shots knows_flips other_decoder"),
        ("dem", c_void_p),
        ("observables", c_uint),
        ("keeps_cadence", c_bool),
        ("fraction", c_double),
        *_all(c_uint64, "decisions differences recorded_mistakes uncompared"),
        ("first_difference", c_char_p),
        ("figures", POINTER(Figures)),
        ("missing", c_char_p),
    ]
