"""Builds libqreact with make, and places it in the Python package."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


def version() -> str:
    header = (ROOT / "include/qreact/version.h").read_text()
    return str(re.findall(r'define QREACT_VERSION "(.*)"', header)[0])


def require_build_tools() -> None:
    """Fails where make would call sudo, whose prompt pip hides."""
    has_tools = all(map(shutil.which, ["make", "g++", "verilator", "pkg-config"]))
    if not has_tools or subprocess.call(["pkg-config", "--exists", "libusb-1.0", "libzstd"]):
        packages = re.findall(r"(?m)^build (.*)", (ROOT / "tools/packages.txt").read_text())[0]
        raise SystemExit(f"qreact is built from source. First: sudo apt install make {packages}")


class BuildWithMake(build_ext):  # type: ignore[misc]
    def get_ext_filename(self, fullname: str) -> str:
        return fullname.replace(".", os.sep) + ".so"

    def build_extension(self, ext: Extension) -> None:
        require_build_tools()
        build = Path(os.environ.get("QREACT_BUILD", "build"))
        library = build / "libqreact.so"
        (ROOT / build).mkdir(exist_ok=True)
        installed = f"--assume-old={build}/packages-build.stamp"
        subprocess.run(["make", f"BUILD={build}", installed, library], cwd=ROOT, check=True)
        target = Path(self.get_ext_fullpath(ext.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / library, target)


setup(
    version=version(),
    ext_modules=[Extension("qreact.libqreact", sources=[])],
    cmdclass={"build_ext": BuildWithMake},
)
