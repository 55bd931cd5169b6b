"""pip install, into a new virtual environment."""

import os
import subprocess
import sys
import zipfile

import pytest
from support import ROOT, VERSION, check, query, run

OPEN = {
    "sqlite3": "import sqlite3; db = sqlite3.connect(':memory:'); sqlsketch.load(db)",
    "apsw": "import apsw; db = apsw.Connection(':memory:'); sqlsketch.load(db)",
    "duckdb": "db = sqlsketch.connect()",
}


@pytest.fixture(scope="module")
def wheel():
    (path,) = ROOT.glob("dist/sqlsketch-*.whl")
    return path


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sdist")
    run(sys.executable, "-m", "hatchling", "build", "--target", "sdist", "--directory", folder, cwd=ROOT)
    return folder / f"sqlsketch-{VERSION}.tar.gz"


@pytest.fixture(scope="module", params=["wheel", "sdist", "git_url"])
def python(request, tmp_path_factory):
    source = request.getfixturevalue(request.param)
    source = f"git+{source}" if request.param == "git_url" else source
    folder = tmp_path_factory.mktemp("python")
    run(sys.executable, "-m", "venv", "venv", cwd=folder)
    python = folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    pip = [python, "-m", "pip", "--disable-pip-version-check"]
    run(*pip, "install", source, cwd=folder)
    assert run(*pip, "freeze", cwd=folder).count("\n") == 1, "sqlsketch brought a dependency"
    run(*pip, "install", "apsw", "duckdb", cwd=folder)
    return python


@pytest.fixture(scope="module")
def loading_python():
    probe = "import sqlite3, sys; sqlite3.Connection.load_extension; assert sys.version_info >= (3, 10)"
    for python in filter(os.path.exists, [sys.executable, "/usr/bin/python3"]):
        if subprocess.run([python, "-c", probe], capture_output=True).returncode == 0:
            return python
    pytest.skip("no Python here has a sqlite3 that loads extensions")


def answer(python, *drivers, cwd, **env):
    script = "import sqlsketch\n"
    for driver in drivers:
        script += f"{OPEN[driver]}\nprint(db.execute({query(driver)!r}).fetchall()[0][0])\n"
    lines = run(python, "-c", script, cwd=cwd, **env).splitlines()
    assert len(lines) == len(drivers)
    return lines


def test_the_wheel_is_for_one_platform_and_any_python(wheel):
    name, version, python, abi, platform = wheel.stem.split("-")
    assert (name, version, python, abi) == ("sqlsketch", VERSION, "py3", "none")
    assert platform != "any"
    files = zipfile.ZipFile(wheel).namelist()
    assert {"sqlsketch/sqlsketch.duckdb_extension", f"sqlsketch-{VERSION}.dist-info/licenses/LICENSE"} <= set(files)


def test_both_engines_in_one_process(python, tmp_path):
    for line in answer(python, "apsw", "duckdb", "apsw", "duckdb", cwd=tmp_path):
        check(line)


def test_sqlite3(python, loading_python, tmp_path):
    site = run(python, "-c", "import sysconfig; print(sysconfig.get_path('platlib'))", cwd=tmp_path).strip()
    check(*answer(loading_python, "sqlite3", cwd=tmp_path, PYTHONPATH=site))


def test_a_type_checker_sees_the_types(python, tmp_path):
    program = "import sqlite3, apsw, sqlsketch\n"
    for argument in ["sqlite3.connect('')", "apsw.Connection('')", "sqlsketch.connect()"]:
        program += f"sqlsketch.load({argument})\n"
    program += "text: str = sqlsketch.loadable_path() + sqlsketch.__version__\n"
    # Under --strict, this passes only if the line is an error.
    program += "sqlsketch.load('my.db')  # type: ignore[arg-type]\n"
    (tmp_path / "program.py").write_text(program)
    run(sys.executable, "-m", "mypy", "--strict", "--python-executable", python, "program.py", cwd=tmp_path)
