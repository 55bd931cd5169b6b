"""The archives that `make release` built. `make test-release` runs this, on Linux amd64."""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from support import PROGRAMS, ROOT, VERSION, check, query, run

RELEASE = ROOT / "dist/release"
LIBRARY = "sqlsketch.duckdb_extension"
RUNNERS = {"amd64": [], "arm64": shlex.split(os.environ.get("QEMU_ARM64", "qemu-aarch64"))}

# Enough values that every sketch is past its exact form.
LARGE = """
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300000),
t(x) AS (SELECT 'v' || (i * i % 200003) FROM n),
s AS (SELECT distinct_sketch(x) AS d, freq_sketch(x) AS f, count_sketch(x) AS c FROM t)
SELECT hex(d), hex(f), hex(c), sketch_distinct_bounds(d), sketch_entropy_bounds(f), sketch_moment_bounds(f, -1)
FROM s"""


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    for archive in RELEASE.glob("sqlsketch-*"):
        shutil.unpack_archive(archive, folder)
    return {path.name.removeprefix(f"sqlsketch-{VERSION}-"): path for path in folder.iterdir()}


def test_checksums():
    assert run("sha256sum", "--check", "SHA256SUMS", cwd=RELEASE).count(": OK") == 3


@pytest.mark.parametrize("platform", ["linux-amd64", "linux-arm64", "windows-amd64"])
def test_contents(unpacked, platform):
    folder = unpacked[platform]
    assert "The sqlsketch authors" in (folder / "LICENSE").read_text()
    assert "xxh3" in (folder / "NOTICES").read_text()
    footer = (folder / LIBRARY).read_bytes()[-512:]
    assert footer[192:224].rstrip(b"\0").decode() == platform.replace("-", "_")


def test_windows_library_has_its_entry_points_and_needs_only_windows(unpacked):
    headers = run("x86_64-w64-mingw32-objdump", "-p", LIBRARY, cwd=unpacked["windows-amd64"])
    assert {"sqlite3_extension_init", "sqlite3_sqlsketch_init", "sqlsketch_init_c_api"} <= set(headers.split())
    needs = {line.split()[-1].lower() for line in headers.splitlines() if "DLL Name:" in line}
    assert needs == {"kernel32.dll", "msvcrt.dll"}


def test_amd64_library(unpacked):
    folder = unpacked["linux-amd64"]
    check(run("sqlite3", ":memory:", ".load ./sqlsketch", query("sqlite"), cwd=folder))
    script = f"""
import duckdb
db = duckdb.connect(config={{"allow_unsigned_extensions": True}})
db.execute("LOAD './{LIBRARY}'")
print(db.execute({query("duckdb")!r}).fetchall()[0][0])"""
    check(run(sys.executable, "-c", script, cwd=folder))


def test_arm64_library_gives_the_same_bytes_and_answers(unpacked, tmp_path):
    source = Path(run("go", "list", "-m", "-f", "{{.Dir}}", "github.com/mattn/go-sqlite3", cwd=ROOT).strip())
    outputs = []
    for arch, compiler in [("amd64", "x86_64-linux-gnu-gcc"), ("arm64", "aarch64-linux-gnu-gcc")]:
        run(compiler, "-w", "-I", source, "-o", arch, PROGRAMS / "host.c", source / "sqlite3-binding.c", cwd=tmp_path)
        host = [*RUNNERS[arch], tmp_path / arch, unpacked[f"linux-{arch}"] / LIBRARY]
        check(run(*host, query("sqlite"), cwd=tmp_path))
        outputs.append(run(*host, LARGE, cwd=tmp_path).splitlines())
    assert len(outputs[0]) == 6
    assert outputs[0] == outputs[1]


@pytest.mark.parametrize("engine", ["sqlite", "duckdb"])
@pytest.mark.parametrize("arch", RUNNERS)
def test_command(unpacked, arch, engine):
    command = [*RUNNERS[arch], "./sqlsketch", "-engine", engine, "-format", "json", query(engine)]
    (row,) = json.loads(run(*command, cwd=unpacked[f"linux-{arch}"]))
    check(row["answers"])
