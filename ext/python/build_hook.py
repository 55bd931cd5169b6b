"""Puts the library into the wheel. It calls Go and not make, which Windows lacks.

For a release, SQLSKETCH_PREBUILT names a folder that make/library.sh has filled, which may be for another platform.
"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY = "sqlsketch.duckdb_extension"
OLDEST_MACOS = 12  # that Go 1.26 supports
OLDEST_GLIBC = 17  # that pip knows on arm64


class LibraryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        if prebuilt := os.environ.get("SQLSKETCH_PREBUILT"):
            library = Path(self.root, prebuilt, LIBRARY)
            goos, goarch = library.parent.name.split("-")
            build_data["force_include"][str(library.with_name("NOTICES"))] = "sqlsketch/NOTICES"
        else:
            library = Path(self.scratch.name, LIBRARY)
            goos, goarch = self.compile(str(library))

        build_data["pure_python"] = False
        # The engines load the library, so one wheel serves every version of Python.
        build_data["tag"] = f"py3-none-{platform_tag(goos, goarch, library)}"
        if version == "editable":
            shutil.move(library, Path(self.root, "ext/python/sqlsketch", LIBRARY))
        else:
            build_data["force_include"][str(library)] = f"sqlsketch/{LIBRARY}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()

    def compile(self, library: str) -> tuple[str, str]:
        """Build the library for this machine, and return its GOOS and GOARCH."""
        if not shutil.which("go"):
            raise RuntimeError("building sqlsketch needs Go 1.26 or later and a C compiler; `go` is not on the PATH")
        goos, goarch = self.go("env", "GOOS", "GOARCH").split()
        ldflags = "-ldflags=" + Path(self.root, "ext/loadable/ldflags").read_text().strip()
        self.go(
            "build", "-buildmode=c-shared", "-buildvcs=false", "-trimpath", ldflags, "-o", library, "./ext/loadable"
        )
        self.go("run", "./ext/loadable/footer", library, goos, goarch)
        return goos, goarch

    def go(self, *args: str) -> str:
        env = os.environ | {"CGO_ENABLED": "1", "MACOSX_DEPLOYMENT_TARGET": f"{OLDEST_MACOS}.0"}
        return subprocess.check_output(["go", *args], cwd=self.root, env=env, text=True)


def platform_tag(goos: str, goarch: str, library: Path) -> str:
    """Name the platform of the library, which need not be that of the Python that builds the wheel."""
    if goos == "windows":
        return f"win_{goarch}"
    if goos == "darwin":
        return f"macosx_{OLDEST_MACOS}_0_{'x86_64' if goarch == 'amd64' else goarch}"
    # The library names the version of each symbol that it takes from glibc, and needs the newest of them.
    versions = [int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", library.read_bytes())]
    if goos == "linux" and versions and (cpu := {"amd64": "x86_64", "arm64": "aarch64"}.get(goarch)):
        return f"manylinux_2_{max(OLDEST_GLIBC, *versions)}_{cpu}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")
