"""Hosts whose signal handlers know nothing of Go. SIGNAL_RUNS sets the runs of each."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import PROGRAMS, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the C host reads Linux's timer slack")

RUNS = int(os.environ.get("SIGNAL_RUNS", "12"))
ROWS = {
    "sqlite": "(WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 40000) SELECT i FROM s)",
    "duckdb": "range(40000) t(i)",
}


@pytest.fixture(scope="module")
def c_host(project):
    (project / "signals.mjs").write_text((PROGRAMS / "signals.mjs").read_text())
    run("cc", "-O1", "-Wall", "-Wextra", "-Werror", "-o", "signals", PROGRAMS / "signals.c", "-ldl", cwd=project)
    return project / "signals"


@pytest.mark.parametrize("engine", ["sqlite", "duckdb"])
@pytest.mark.parametrize("host", ["c", "node", "python"])
def test_host_survives_its_signals(project, c_host, host, engine):
    query = f"SELECT sum(f) FROM (SELECT fk(i, 2) OVER (ORDER BY i ROWS 250 PRECEDING) AS f FROM {ROWS[engine]})"
    library = project / "dist/sqlsketch.duckdb_extension"
    shared = "libsqlite3.so.0" if engine == "sqlite" else next(project.glob("node_modules/@duckdb/*/libduckdb.so"))

    def once(number):
        command = {
            "c": [c_host, engine, shared, library, query, "late" if number % 4 else "early"],
            "node": ["node", "signals.mjs", engine, query],
            "python": [sys.executable, PROGRAMS / "signals.py", engine, library, query],
        }[host]
        result = subprocess.run(command, cwd=project, capture_output=True, text=True, timeout=120)
        return result.returncode and f"{result.returncode}: {result.stderr[:300]}"

    with ThreadPoolExecutor(6) as pool:  # a loaded machine makes the fault common
        assert [failure for failure in pool.map(once, range(RUNS)) if failure] == []
