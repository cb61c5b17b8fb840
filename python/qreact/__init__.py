"""The qreact decoder, with PyMatching's calling conventions and a sinter plug-in."""

from typing import Any

from qreact._decoder import Decoder, FlaggedShotWarning
from qreact._native import library

__all__ = ["Decoder", "FlaggedShotWarning", "sinter_decoders"]
__version__: str = library.qreact_version().decode()


def sinter_decoders() -> dict[str, Any]:
    """For `sinter collect --custom_decoders_module_function qreact:sinter_decoders`."""
    from qreact._sinter import SinterDecoder  # sinter is optional, and slow to import

    return {"qreact": SinterDecoder("model"), "qreact-rtl": SinterDecoder("sim")}
