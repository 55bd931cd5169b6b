"""The archives and packages that `make release` built. `make test-release` runs this, on Linux amd64."""

import json
import os
import shlex
import shutil
import struct
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest
from support import PLATFORMS, PROGRAMS, ROOT, VERSION, check, query, run

RELEASE = ROOT / "dist/release"
PACKAGES = ROOT / "dist/packages"
LIBRARY = "sqlsketch.duckdb_extension"
ENTRY_POINTS = {"sqlite3_extension_init", "sqlite3_sqlsketch_init", "sqlsketch_init_c_api"}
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


@pytest.mark.parametrize("sums", ["SHA256SUMS", "checksums.txt"])
def test_checksums(sums):
    assert run("sha256sum", "--check", sums, cwd=RELEASE).count(": OK") == len(PLATFORMS)


@pytest.mark.parametrize("platform", PLATFORMS)
def test_contents(unpacked, platform):
    folder = unpacked[platform]
    assert "The sqlsketch authors" in (folder / "LICENSE").read_text()
    assert "xxh3" in (folder / "NOTICES").read_text()
    footer = (folder / LIBRARY).read_bytes()[-512:]
    assert footer[192:224].rstrip(b"\0").decode() == platform.replace("darwin", "osx").replace("-", "_")


@pytest.mark.parametrize("platform", PLATFORMS)
def test_every_package_has_the_archives_library(unpacked, platform):
    tag, in_node, for_sqlite = {
        "darwin-amd64": ("macosx_12_0_x86_64", "darwin-x64", "sqlsketch.dylib"),
        "darwin-arm64": ("macosx_12_0_arm64", "darwin-arm64", "sqlsketch.dylib"),
        "linux-amd64": ("manylinux_2_34_x86_64", "linux-x64", "sqlsketch.so"),
        "linux-arm64": ("manylinux_2_34_aarch64", "linux-arm64", "sqlsketch.so"),
        "windows-amd64": ("win_amd64", "win32-x64", "sqlsketch.dll"),
    }[platform]
    library = (unpacked[platform] / LIBRARY).read_bytes()
    # A newer system than Debian 12 may need a newer glibc.
    (path,) = PACKAGES.glob(f"sqlsketch-{VERSION}-py3-none-{tag.replace('2_34', '2_3?')}.whl")
    with zipfile.ZipFile(path) as wheel:
        assert wheel.read(f"sqlsketch/{LIBRARY}") == library
        assert b"xxh3" in wheel.read("sqlsketch/NOTICES")
    with tarfile.open(PACKAGES / f"sqlsketch-{VERSION}.tgz") as npm:
        assert npm.extractfile(f"package/lib/{in_node}/{LIBRARY}").read() == library
    asset = json.loads((ROOT / "sqlpkg.json").read_text())["assets"]["files"][platform]
    with zipfile.ZipFile(RELEASE / asset.format(version=VERSION)) as sqlpkg:
        assert sorted(sqlpkg.namelist()) == ["LICENSE", "NOTICES", for_sqlite]
        assert sqlpkg.read(for_sqlite) == library


def test_pip_picks_a_wheel_and_needs_no_go(tmp_path):
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "install", "--no-index", "--target", "."]
    run(*pip, "--find-links", PACKAGES, "sqlsketch", cwd=tmp_path, PATH="")
    script = f"import sqlsketch; print(sqlsketch.connect().execute({query('duckdb')!r}).fetchall()[0][0])"
    check(run(sys.executable, "-c", script, cwd=tmp_path))


@pytest.mark.parametrize(("arch", "cpu"), [("amd64", 0x01000007), ("arm64", 0x0100000C)])
def test_macos_library_has_its_entry_points_and_needs_only_macos(unpacked, arch, cpu):
    """Nothing here can run it, so this reads the Mach-O header and its list of load commands."""
    path = unpacked[f"darwin-{arch}"] / LIBRARY
    data = path.read_bytes()
    magic, found_cpu, _, kind, commands = struct.unpack_from("<5I", data)
    dylib, load_dylib, code_signature = 6, 0xC, 0x1D
    assert (magic, found_cpu, kind) == (0xFEEDFACF, cpu, dylib)
    at, needs, is_signed = 32, [], False
    for _ in range(commands):
        command, size, name_at = struct.unpack_from("<3I", data, at)
        if command == load_dylib:
            needs.append(data[at + name_at : at + size].rstrip(b"\0").decode())
        is_signed |= command == code_signature
        at += size
    assert needs and all(name.startswith(("/usr/lib/", "/System/Library/")) for name in needs)
    assert is_signed or arch == "amd64", "Apple's processors load only signed code"
    exported = {line.split()[-1] for line in run("go", "tool", "nm", path, cwd=ROOT).splitlines() if " T " in line}
    assert {name.lstrip("_") for name in exported} >= ENTRY_POINTS


def test_windows_library_has_its_entry_points_and_needs_only_windows(unpacked):
    headers = run("x86_64-w64-mingw32-objdump", "-p", LIBRARY, cwd=unpacked["windows-amd64"])
    assert set(headers.split()) >= ENTRY_POINTS
    needs = {line.split()[-1].lower() for line in headers.splitlines() if "DLL Name:" in line}
    assert needs == {"kernel32.dll", "msvcrt.dll"}


def test_amd64_library(unpacked):
    folder = unpacked["linux-amd64"]
    check(run("sqlite3", ":memory:", ".load ./sqlsketch", query("sqlite"), cwd=folder))
    run(sys.executable, Path(__file__).with_name("check_library.py"), LIBRARY, cwd=folder)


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
