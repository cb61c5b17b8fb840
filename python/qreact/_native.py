"""The C library, with its statuses turned into exceptions and its warnings into Python's."""

import ctypes
import warnings
from ctypes import c_char_p, c_int, c_size_t, c_uint, c_uint64, c_void_p
from pathlib import Path

library = ctypes.CDLL(str(Path(__file__).with_name("libqreact.so")))

_WarningHandler = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)
_SIGNATURES = {
    "version": (c_char_p, []),
    "last_error": (c_char_p, []),
    "set_warning_handler": (None, [c_void_p, c_void_p]),
    "dem_read": (c_int, [c_char_p, c_void_p]),
    "dem_parse": (c_int, [c_char_p, c_size_t, c_char_p, c_void_p]),
    "dem_detectors": (c_uint64, [c_void_p]),
    "dem_observables": (c_uint, [c_void_p]),
    "dem_free": (None, [c_void_p]),
    "device_open_sim": (c_int, [c_void_p]),
    "device_close": (None, [c_void_p]),
    "decoder_create": (c_int, [c_void_p, c_void_p, c_void_p]),
    "decoder_decode": (c_int, [c_void_p, c_void_p, c_size_t, c_void_p, c_void_p]),
    "decoder_free": (None, [c_void_p]),
}
for _name, (_result, _arguments) in _SIGNATURES.items():
    _function = getattr(library, "qreact_" + _name)
    _function.restype, _function.argtypes = _result, _arguments

# By qreact_status. The rest are failures of the device.
_EXCEPTIONS: dict[int, type[Exception]] = {
    1: ValueError,
    2: MemoryError,
    3: OSError,
    4: ValueError,
    5: ValueError,
    6: ValueError,
    8: PermissionError,
    12: TimeoutError,
}


def check(status: int) -> None:
    if status:
        message = library.qreact_last_error().decode(errors="replace")
        raise _EXCEPTIONS.get(status, RuntimeError)(message)


def create(name: str, *arguments: object) -> c_void_p:
    """Calls a function whose last argument receives a new handle."""
    handle = c_void_p()
    messages: list[bytes] = []
    handler = _WarningHandler(lambda _, message: messages.append(message))
    library.qreact_set_warning_handler(handler, None)
    try:
        check(getattr(library, "qreact_" + name)(*arguments, ctypes.byref(handle)))
    finally:
        library.qreact_set_warning_handler(None, None)
    for message in messages:
        warnings.warn(message.decode(errors="replace"), stacklevel=4)
    return handle
