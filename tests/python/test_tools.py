"""The examples of docs/python.md, in the tools that they name. `make test-python` installs those."""

import json
import os
import re
import sqlite3
import subprocess
from contextlib import closing

import pytest
from process import ROOT

TOOLS = ROOT / ".tools/python-tools/bin"
PAGE = (ROOT / "docs/python.md").read_text(encoding="utf-8")
EXAMPLES = {
    section.partition("\n")[0]: code
    for section in re.split(r"^#+ ", PAGE, flags=re.M)
    for code in re.findall(r"^```(?:python|sh)\n(.*?)^```", section, re.S | re.M)
}

pytestmark = pytest.mark.skipif(not TOOLS.exists(), reason="`make test-python` installs pandas, Ibis and the others")


@pytest.fixture
def run(site, tmp_path):
    def run(*command):
        env = os.environ | {"PYTHONPATH": str(site), "PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}"}
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True, timeout=300).splitlines()

    return run


@pytest.mark.parametrize("heading", ["Python", "pandas", "polars", "`duckdb.sql`", "SQLAlchemy", "Ibis and sqlglot"])
def test_an_example_prints_what_its_comments_say(run, heading):
    code = EXAMPLES[heading]
    assert run("python", "-c", code) == re.findall(r"^ *print\(.*  # (.*)$", code, re.M) != []


def test_datasette(run, tmp_path):
    with closing(sqlite3.connect(tmp_path / "visits.db")) as db:
        db.executescript("CREATE TABLE t(x); INSERT INTO t VALUES ('a'), ('b'), ('a')")
    # --get answers one request, and opens no port.
    request = " --get '/visits.json?sql=SELECT+approx_distinct(x)+FROM+t'"
    assert json.loads(*run("sh", "-c", EXAMPLES["Datasette"].strip() + request))["rows"] == [[2]]


def test_each_of_sqlalchemys_wrappers(run):
    script = """
import sqlalchemy as sa, sqlsketch
unsigned = {"config": {"allow_unsigned_extensions": True}}
for unwrap in [lambda c: c, lambda c: c.connection, lambda c: c.connection.driver_connection]:
    for engine in [sa.create_engine("duckdb:///:memory:", connect_args=unsigned), sa.create_engine("sqlite://")]:
        with engine.connect() as connection:
            sqlsketch.load(unwrap(connection))
            print(connection.scalar(sa.text("SELECT approx_distinct(7)")))
try:
    sqlsketch.load(sa.create_engine("duckdb:///:memory:").raw_connection())
except RuntimeError as error:
    print(error)
"""
    *answers, refusal = run("python", "-c", script)
    assert answers == ["1"] * 6
    assert "allow_unsigned_extensions" in refusal


def test_sqlglot_changes_only_approx_distinct(run):
    script = """
import sqlglot, sqlsketch
for (name,) in sqlsketch.connect().sql("SELECT name FROM sqlsketch_functions()").fetchall():
    sql = f"SELECT {name}(x, 0.01)"
    for engine in ["duckdb", "sqlite"]:
        if sqlglot.transpile(sql, read=engine, write=engine)[0].lower() != sql.lower():
            print(name)
"""
    assert set(run("python", "-c", script)) == {"approx_distinct"}
