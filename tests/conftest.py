import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def data():
    """The folder of public test data."""
    if not os.environ.get("QREACT_DATA"):
        pytest.skip("QREACT_DATA is not set")
    return Path(os.environ["QREACT_DATA"])


@pytest.fixture(scope="session")
def binary():
    return Path(os.environ.get("QREACT", ROOT / "build" / "qreact"))


@pytest.fixture(scope="session")
def qreact(binary):
    """Runs the CLI, and checks that it succeeded unless `check` is false."""

    def run(*arguments, stdin=b"", check=True):
        result = subprocess.run([binary, *map(str, arguments)], input=stdin, capture_output=True)
        assert not check or result.returncode == 0, result.stderr.decode()
        return result

    return run
