"""Compiles the library into the wheel. It calls Go and not make, which Windows lacks."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY = "sqlsketch.duckdb_extension"
OLDEST_MACOS = 12  # that Go 1.26 supports


class LibraryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not shutil.which("go"):
            raise RuntimeError("building sqlsketch needs Go 1.26 or later and a C compiler; `go` is not on the PATH")
        goos, goarch = self.go("env", "GOOS", "GOARCH").split()
        self.scratch = tempfile.TemporaryDirectory()
        built = str(Path(self.scratch.name, LIBRARY))
        ldflags = "-ldflags=" + Path(self.root, "ext/loadable/ldflags").read_text().strip()
        self.go("build", "-buildmode=c-shared", "-buildvcs=false", "-trimpath", ldflags, "-o", built, "./ext/loadable")
        self.go("run", "./ext/loadable/footer", built, goos, goarch)

        if version == "editable":
            shutil.move(built, Path(self.root, "ext/python/sqlsketch", LIBRARY))
        else:
            build_data["force_include"][built] = f"sqlsketch/{LIBRARY}"
        build_data["pure_python"] = False
        # The engines load the library, so one wheel serves every version of Python.
        build_data["tag"] = f"py3-none-{platform_tag(goos, goarch)}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()

    def go(self, *args: str) -> str:
        env = os.environ | {"CGO_ENABLED": "1", "MACOSX_DEPLOYMENT_TARGET": f"{OLDEST_MACOS}.0"}
        return subprocess.check_output(["go", *args], cwd=self.root, env=env, text=True)


def platform_tag(goos: str, goarch: str) -> str:
    if goos == "darwin":  # where Python may be built for two processors, and the library is for one
        return f"macosx_{OLDEST_MACOS}_0_{'x86_64' if goarch == 'amd64' else goarch}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")
