"""Decodes whole shots."""

import threading
import weakref
from ctypes import c_void_p
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qreact._bits import Bytes, pack, pack_measurements, rows_of
from qreact._native import warn
from qreact._results import Results, Rows, results_of
from qreact._session import Session, facts_of
from qreact._structs import KIND_CIRCUIT, KIND_DEM
from qreact._text import FilePath, Text


class FlaggedShotWarning(UserWarning):
    """A shot exceeded the decoder's capacity, held a burst, or the graph cannot explain it."""


class _Loaded:
    """A decoder's part in C. It is copied and pickled by compiling its text again."""

    def __init__(self, text: Text, backend: str, correlations: bool) -> None:
        self._text, self._backend, self._correlations = text, backend, correlations
        self._session = Session(backend)
        weakref.finalize(self, self._session.close)
        self._lock = threading.RLock()
        self._images: dict[bool, c_void_p] = {}
        self._running: tuple[bool, bool] | None = None
        self.facts()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Loaded, (self._text, self._backend, self._correlations)

    def facts(self, measurements: bool = False) -> Any:
        return facts_of(self._image(measurements))

    def _image(self, measurements: bool) -> c_void_p:
        with self._lock:
            if measurements not in self._images:
                image = self._session.compile(self._text, self._correlations, measurements)
                self._images[measurements] = image
            return self._images[measurements]

    def decode(self, shots: Bytes, measurements: bool = False, confidence: bool = True) -> Rows:
        with self._lock:
            image, session = self._image(measurements), self._session
            # After a failure or Ctrl-C, the next call starts a new runner.
            running, self._running = self._running, None
            if running != (measurements, confidence):
                session.start(image, ignores_confidence=not confidence)
            session.send(shots)
            session.finish()
            rows = session.table.take()
            self._running = (measurements, confidence)
            return rows


class Decoder:
    """Decodes shots of one error model or circuit. Make one with a `from_` method.

    `backend` is "model", the C model, "sim", the RTL under Verilator, or "usb", a board. All give
    the same bits. A decoder can be copied, pickled, and shared between threads.
    """

    def __init__(
        self, source: object, backend: str = "model", *, enable_correlations: bool = True
    ) -> None:
        self._loaded = _Loaded(Text.of(source, "the model"), backend, enable_correlations)
        facts = self._loaded.facts()
        self.num_detectors: int = facts.detectors
        self.num_observables: int = facts.observables

    @classmethod
    def from_detector_error_model(
        cls, dem: object, *, backend: str = "model", enable_correlations: bool = True
    ) -> "Decoder":
        """`dem` is a graph-like `stim.DetectorErrorModel`, or its text."""
        text = Text.of_object(dem, "error model", KIND_DEM)
        return cls(text, backend, enable_correlations=enable_correlations)

    @classmethod
    def from_detector_error_model_file(
        cls, path: FilePath, *, backend: str = "model", enable_correlations: bool = True
    ) -> "Decoder":
        return cls(Text.of_file(path, KIND_DEM), backend, enable_correlations=enable_correlations)

    @classmethod
    def from_stim_circuit(
        cls, circuit: object, *, backend: str = "model", enable_correlations: bool = True
    ) -> "Decoder":
        """`circuit` is a `stim.Circuit`, its text or its file."""
        text = Text.of(circuit, "circuit", KIND_CIRCUIT)
        return cls(text, backend, enable_correlations=enable_correlations)

    def decode(self, syndrome: ArrayLike) -> Bytes:
        """The observable flips, one byte each, that a shot's detection events imply."""
        return self.decode_batch(np.asarray(syndrome)[np.newaxis]).reshape(-1)

    def decode_batch(
        self,
        shots: ArrayLike,
        *,
        bit_packed_shots: bool = False,
        bit_packed_predictions: bool = False,
    ) -> Bytes:
        """A row of observable flips for each row of `shots`. Packing is Stim's b8."""
        predictions, rows = self._decode(shots, bit_packed_shots, bit_packed_predictions)
        _warn_of(rows["flags"])
        return predictions

    def decode_batch_with_flags(
        self,
        shots: ArrayLike,
        *,
        bit_packed_shots: bool = False,
        bit_packed_predictions: bool = False,
    ) -> tuple[Bytes, Bytes]:
        """As `decode_batch`, but a byte a shot warns: 1 capacity, 2 unexplained, 16 burst."""
        predictions, rows = self._decode(shots, bit_packed_shots, bit_packed_predictions)
        return predictions, rows["flags"].copy()

    def decode_batch_with_confidence(
        self,
        shots: ArrayLike,
        *,
        bit_packed_shots: bool = False,
        bit_packed_predictions: bool = False,
    ) -> tuple[Bytes, NDArray[np.uint32]]:
        """As `decode_batch`, with a whole number for each shot that is higher for surer."""
        predictions, rows = self._decode(shots, bit_packed_shots, bit_packed_predictions, True)
        _warn_of(rows["flags"])
        return predictions, rows["confidence"].copy()

    def decode_measurements(
        self,
        measurements: ArrayLike,
        *,
        sweep_bits: ArrayLike | None = None,
        bit_packed_shots: bool = False,
    ) -> Results:
        """Decodes a circuit's raw measurements. `flips` are the observables' as measured."""
        facts = self._loaded.facts(measurements=True)
        shots = pack_measurements(facts, measurements, sweep_bits, bit_packed_shots)
        return results_of(self._loaded.decode(shots, measurements=True), facts.observables, True)

    def _decode(
        self, shots: ArrayLike, packed: bool, packs: bool, confidence: bool = False
    ) -> tuple[Bytes, Rows]:
        facts = self._loaded.facts()
        rows = self._loaded.decode(pack(shots, facts.detectors, packed), confidence=confidence)
        return rows_of(rows["prediction"], facts.observables, packs), rows


def _warn_of(flags: Bytes) -> None:
    if flags.any():
        message = "a flagged shot's prediction may be wrong; decode_batch_with_flags tells which"
        warn(message, FlaggedShotWarning)
