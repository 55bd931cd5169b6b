"""The Python package's own behaviour. tests/install covers building and installing it."""

import importlib
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import apsw
import duckdb
import pytest

ROOT = Path(__file__).resolve().parents[2]
QUERY = "SELECT approx_distinct(x) FROM (SELECT 1 AS x UNION ALL SELECT 1 UNION ALL SELECT 2)"
UNSIGNED = {"allow_unsigned_extensions": True}


@pytest.fixture(scope="module")
def sqlsketch(site):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        yield importlib.import_module("sqlsketch")
    del sys.modules["sqlsketch"]


@pytest.fixture(scope="module")
def loading_python():
    """A Python whose sqlite3 can load extensions."""
    probe = "import sqlite3, sys; sqlite3.Connection.load_extension; assert sys.version_info >= (3, 10)"
    for python in filter(shutil.which, [sys.executable, "/usr/bin/python3"]):
        if subprocess.run([python, "-c", probe], capture_output=True).returncode == 0:
            return python
    pytest.skip("no Python here has a sqlite3 that loads extensions")


def run(python, site, script, *paths):
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [site, *paths]))}
    return subprocess.check_output([python, "-S", "-c", script], env=env, text=True, timeout=120).strip()


def test_both_engines_in_one_process_twice(sqlsketch):
    connections = [apsw.Connection(":memory:"), duckdb.connect(config=UNSIGNED)]
    for connection in connections * 2:
        sqlsketch.load(connection)
        assert connection.execute(QUERY).fetchall() == [(2,)]


def test_the_path_and_the_version(sqlsketch):
    db = duckdb.connect(config=UNSIGNED)
    db.load_extension(sqlsketch.loadable_path())
    assert db.execute("SELECT sqlsketch_version()").fetchall() == [(sqlsketch.__version__,)]


def test_loading_again_while_a_statement_runs(sqlsketch):
    connection = apsw.Connection(":memory:")
    sqlsketch.load(connection)
    rows = connection.execute("VALUES (1), (2), (3)")
    assert next(rows) == (1,)
    sqlsketch.load(connection)
    assert list(rows) == [(2,), (3,)]


@pytest.mark.parametrize("enabled", [False, True])
def test_apsw_switch_is_left_as_found(sqlsketch, enabled):
    connection = apsw.Connection(":memory:")
    connection.enable_load_extension(enabled)
    sqlsketch.load(connection)
    assert connection.config(apsw.SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, -1) == enabled


def test_switch_is_left_off_after_a_failure(sqlsketch, monkeypatch, tmp_path):
    monkeypatch.setattr(sqlsketch, "_LIBRARY", str(tmp_path / "missing"))
    connection = apsw.Connection(":memory:")
    connection.enable_load_extension(False)
    with pytest.raises(apsw.ExtensionLoadingError):
        sqlsketch.load(connection)
    assert connection.config(apsw.SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, -1) == 0


@pytest.mark.parametrize("enabled", [False, True])
def test_sqlite3_loads_and_its_switch_is_left_as_found(loading_python, site, enabled):
    script = f"""
import sqlite3, sqlsketch
db = sqlite3.connect(":memory:")
db.enable_load_extension({enabled})
sqlsketch.load(db)
sqlsketch.load(db)
try:
    db.execute("SELECT load_extension('missing')")
except sqlite3.OperationalError as error:
    print(*db.execute({QUERY!r}).fetchone(), "not authorized" not in str(error))
"""
    assert run(loading_python, site, script) == f"2 {enabled}"


def test_sqlite3_without_extensions_says_what_to_do(sqlsketch):
    class Limited(sqlite3.Connection):
        @property
        def enable_load_extension(self):
            raise AttributeError

    with pytest.raises(RuntimeError, match="pip install apsw"):
        sqlsketch.load(sqlite3.connect(":memory:", factory=Limited))


def test_duckdb_without_unsigned_extensions_says_what_to_do(sqlsketch):
    with pytest.raises(RuntimeError, match=r"sqlsketch\.connect.*allow_unsigned_extensions"):
        sqlsketch.load(duckdb.connect())


def test_other_failures_are_not_blamed_on_the_signature(sqlsketch):
    with pytest.raises(duckdb.PermissionException):
        sqlsketch.load(duckdb.connect(config=UNSIGNED | {"enable_external_access": False}))


def test_something_else_is_a_type_error(sqlsketch):
    with pytest.raises(TypeError, match="sqlite3, apsw or duckdb, got str"):
        sqlsketch.load("my.db")


def test_connect_passes_its_arguments_on(sqlsketch, tmp_path):
    path = tmp_path / "it's my.duckdb"
    with sqlsketch.connect(path, config={"threads": 1}) as first, sqlsketch.connect(path, config={"threads": 1}) as db:
        assert db.execute("SELECT current_setting('threads')").fetchall() == [(1,)]
        first.execute("CREATE TABLE t AS SELECT distinct_sketch(range) AS s FROM range(7)")
    with sqlsketch.connect(path, read_only=True) as db:
        assert db.cursor().execute("SELECT sketch_distinct(s) FROM t").fetchall() == [(7,)]
        with pytest.raises(duckdb.Error, match="read-only"):
            db.execute("DROP TABLE t")


@pytest.mark.parametrize("old", sorted(ROOT.glob(".tools/duckdb-*")), ids=lambda path: path.name)
def test_older_duckdb(site, old):
    script = f"""
import duckdb, sqlsketch
db = sqlsketch.connect()
sqlsketch.load(db)
try:
    sqlsketch.load(duckdb.connect())
except RuntimeError:
    print("duckdb-" + duckdb.__version__, *db.execute({QUERY!r}).fetchall()[0])
"""
    assert run(sys.executable, site, script, old) == f"{old.name} 2"


@pytest.mark.parametrize(
    ("use", "advice"), [("sqlsketch.connect()", "pip install duckdb"), ("import sqlsketch.spark", "extra [spark]")]
)
def test_nothing_is_required_until_it_is_used(site, use, advice):
    script = f"""
import sqlsketch
try:
    {use}
except ImportError as error:
    print(error)
"""
    assert advice in run(sys.executable, site, script)
