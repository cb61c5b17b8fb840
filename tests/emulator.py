"""Runs the unmodified `qreact` against the emulated board: real libusb, umockdev, Verilator."""

import ctypes
import json
import os
import subprocess
from pathlib import Path

WITH_NETLIST = "QREACT_NETLIST" in os.environ
HUNG_SECONDS = 900 if WITH_NETLIST else 120
PR_CAPBSET_DROP, CAP_DAC_OVERRIDE = 24, 1


def heed_file_modes():
    """Root opens any file, unless it gives that power up."""
    if os.geteuid() == 0:
        assert ctypes.CDLL(None).prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE, 0, 0, 0) == 0


class Board:
    def __init__(self, binary):
        self.binary = binary
        self.emulator = subprocess.Popen(
            [binary.parent / "emulated_board"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        root = self.emulator.stdout.readline().strip()
        assert root, "the emulator did not start"
        self.node = Path(root) / "dev/bus/usb/001/002"
        self.environment = os.environ | {
            "LD_PRELOAD": "libumockdev-preload.so.0",
            "UMOCKDEV_DIR": root,
            "QREACT_USB_TIMEOUT_MS": "60000" if WITH_NETLIST else "1000",
        }

    def tell(self, *words):
        """Gives an instruction (see sim/board/main.cc), and returns the board's state."""
        print(*words, file=self.emulator.stdin, flush=True)
        return json.loads(self.emulator.stdout.readline())

    def start(self, *arguments, **options):
        return subprocess.Popen(
            [self.binary, *map(str, arguments)],
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )

    def finish(self, process):
        try:
            output, errors = process.communicate(timeout=HUNG_SECONDS)
        finally:
            process.kill()
        return process.returncode, output, errors

    def output_of(self, *arguments):
        status, output, errors = self.finish(self.start(*arguments))
        assert status == 0, errors
        return output

    def failure_of(self, *arguments, **options):
        status, _, errors = self.finish(self.start(*arguments, **options))
        assert status == 1, errors
        return errors

    def status(self):
        return json.loads(self.output_of("status", "--backend", "usb", "--json"))

    def close(self):
        state = self.tell()
        self.emulator.stdin.close()
        assert self.emulator.wait(HUNG_SECONDS) == 0
        assert bool(state["netlist_comparisons"]) == WITH_NETLIST
        assert state["eeprom_writes"] == 0
        assert state["programmer_changes"] == 0
