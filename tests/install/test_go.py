"""go get and go install, in a new module, with the local repository standing in for the public one."""

import json
import shutil
from pathlib import Path

import pytest
from support import COUNTS, MODULE, PROGRAMS, ROOT, VERSION, check, query, run

OLDEST_GO = "1.24.11"  # as docs/install.md promises


@pytest.fixture(scope="module")
def go(git_url, tmp_path_factory):
    cache, proxy = run("go", "env", "GOMODCACHE", "GOPROXY", cwd=ROOT).splitlines()
    env = {
        # The made-up release must stay out of the real module cache, which serves only to save downloads.
        "GOMODCACHE": str(tmp_path_factory.mktemp("modules")),
        "GOPROXY": f"{Path(cache, 'cache/download').as_uri()},{proxy}",
        "GOWORK": "off",
        # With no folder's name in what is compiled, Go's build cache serves these modules too.
        "GOFLAGS": "-trimpath",
        "GOPRIVATE": MODULE.rpartition("/")[0],
        "GIT_ALLOW_PROTOCOL": "file",
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{git_url}.insteadOf",
        "GIT_CONFIG_VALUE_0": f"https://{MODULE}",
    }

    def go(*args, cwd, **more):
        return run("go", *args, cwd=cwd, **env, **more)

    yield go
    go("clean", "-modcache", cwd=ROOT)


def new_module(go, folder, program, *packages):
    shutil.copy(PROGRAMS / program, folder / "main.go")
    go("mod", "init", "example.com/app", cwd=folder)
    go("get", *packages, cwd=folder)


def test_sqlite_alone_compiles_no_duckdb(go, tmp_path):
    new_module(go, tmp_path, "sqlite.go", f"{MODULE}/ext/sqlite")
    check(go("run", ".", query("sqlite"), cwd=tmp_path))
    packages = go("list", "-deps", cwd=tmp_path).split()
    assert "github.com/mattn/go-sqlite3" in packages
    assert [name for name in packages if "duckdb" in name] == []


def test_duckdb_alone_compiles_no_sqlite(go, tmp_path):
    new_module(go, tmp_path, "duckdb.go", f"{MODULE}/ext/duckdb", "github.com/duckdb/duckdb-go/v2")
    check(go("run", ".", query("duckdb"), cwd=tmp_path))
    assert [name for name in go("list", "-deps", cwd=tmp_path).split() if "sqlite" in name] == []


def test_sketchcore_needs_no_cgo(go, tmp_path):
    new_module(go, tmp_path, "core.go", f"{MODULE}/sketchcore/...")
    go("build", f"{MODULE}/sketchcore/...", cwd=tmp_path, CGO_ENABLED="0")
    check(go("run", ".", *map(str, COUNTS.elements()), cwd=tmp_path, CGO_ENABLED="0"))


def test_no_package_moves_a_programs_drivers_or_its_go(go, tmp_path):
    drivers = {"github.com/duckdb/duckdb-go/v2": "v2.5.6", "github.com/mattn/go-sqlite3": "v1.14.22"}
    ours = go("list", "-f", "{{.Name}} {{.ImportPath}}", "./...", cwd=ROOT).splitlines()
    importable = [line.split()[1] for line in ours if not line.startswith("main ") and "/internal" not in line]
    assert {f"{MODULE}/sketchcore/distinct", f"{MODULE}/ext/duckdb", f"{MODULE}/ext/sqlite"} <= set(importable)
    imports = "".join(f'import _ "{path}"\n' for path in [*drivers, *importable])
    (tmp_path / "app.go").write_text(f"package app\n{imports}")
    requirements = "".join(f"require {path} {version}\n" for path, version in drivers.items())
    (tmp_path / "go.mod").write_text(f"module example.com/app\ngo {OLDEST_GO}\n{requirements}")

    go("mod", "tidy", cwd=tmp_path)

    after = json.loads(go("mod", "edit", "-json", cwd=tmp_path))
    required = {module["Path"]: module["Version"] for module in after["Require"]}
    assert required.items() >= (drivers | {MODULE: f"v{VERSION}"}).items()
    assert after["Go"] == OLDEST_GO


def test_the_library_builds_with_the_oldest_modules_that_it_allows(go):
    """In the checkout, go.work gives it the newer ones that the command and the tests use."""
    go("mod", "tidy", "-diff", cwd=ROOT)
    go("vet", "-stdversion", "./sketchcore/...", "./aggregates", "./internal/...", cwd=ROOT)


def test_the_command(go, tmp_path):
    go("install", f"{MODULE}/cmd/sqlsketch@latest", cwd=tmp_path, GOBIN=str(tmp_path))
    for engine in ["sqlite", "duckdb"]:
        (row,) = json.loads(
            run(tmp_path / "sqlsketch", "-engine", engine, "-format", "json", query(engine), cwd=tmp_path)
        )
        check(row["answers"])
