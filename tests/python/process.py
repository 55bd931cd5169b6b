"""Runs a script in a process of its own, with helpers that load the library."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = ROOT / "dist" / "sqlsketch.duckdb_extension"
DUCKDBS = ["venv", "duckdb-1.5.6", "duckdb-1.4.5"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process limits")

PRELUDE = """
import os, sys, time, apsw, duckdb
LIBRARY = sys.argv[1]

def sqlite():
    db = apsw.Connection(":memory:")
    db.enable_load_extension(True)
    db.load_extension(LIBRARY)
    return db

def duck():
    db = duckdb.connect(config={"allow_unsigned_extensions": True, "threads": 2})
    db.execute("SET enable_progress_bar = false")
    db.load_extension(LIBRARY)
    return db

def series(n):
    return f"(WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < {n}) SELECT i FROM s)"

def one(db, query):
    return db.execute(query).fetchall()[0][0]

def error(db, query):
    try:
        db.execute(query).fetchall()
    except Exception as e:
        return str(e)
    raise AssertionError("no error from " + query)

def status(field):
    return 1024 * int(next(l for l in open("/proc/self/status") if l.startswith(field)).split()[1])
"""


def run(script, packages="venv", **env):
    env = {**os.environ, "PYTHONPATH": str(ROOT / ".tools" / packages), **env}
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script), str(LIBRARY)]
    result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stderr
