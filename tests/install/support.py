"""The query that every way of installing has to answer, and its exact answers."""

import json
import math
import os
import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(__file__).with_name("testdata")
MODULE = "github.com/sqlsketch/sqlsketch"
VERSION = re.search(r'const Version = "(.+)"', (ROOT / "aggregates/catalogue.go").read_text(encoding="utf-8"))[1]

PLATFORMS = ["darwin-amd64", "darwin-arm64", "linux-amd64", "linux-arm64", "windows-amd64"]

ROWS = 500
COUNTS = Counter(ROWS // i for i in range(1, ROWS + 1))
TABLE = f"""
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {ROWS}),
t(x) AS (SELECT CAST(({ROWS} - {ROWS} % i) / i AS INTEGER) FROM n)"""


def query(engine):
    """SQL for one value: the five main aggregates, as JSON text."""
    items = "heavy_hitters(x, 0.1)" if engine == "duckdb" else "json(heavy_hitters(x, 0.1))"
    return f"""{TABLE}
SELECT CAST(json_array(negmoment(x, -1), fk(x, 2), approx_distinct(x), entropy_est(x), {items}) AS TEXT) AS answers
FROM t"""


def check(output):
    *numbers, items = json.loads(output)
    counts = COUNTS.values()
    entropy = sum(f / ROWS * math.log2(ROWS / f) for f in counts)
    exact = [sum(1 / f for f in counts), sum(f * f for f in counts), len(counts), entropy]
    assert numbers == pytest.approx(exact, rel=1e-12)
    heavy = [(x, f) for x, f in COUNTS.most_common() if f >= 0.1 * ROWS]
    assert [(int(item["item"]), item["count"]) for item in items] == heavy


def run(*command, cwd, **env):
    """Return the command's output. Its errors go to the test's report."""
    result = subprocess.run(command, cwd=cwd, env=os.environ | env, stdout=subprocess.PIPE, text=True, timeout=1200)
    assert result.returncode == 0, f"{command} failed:\n{result.stdout}"
    return result.stdout


def blocks(language):
    """The fenced blocks in one language of the pages on installing, as test parameters."""
    pages = [ROOT / name for name in ("README.md", "docs/install.md", "ext/node/README.md")]
    found = [
        pytest.param(code, id=f"{page.relative_to(ROOT)}-{i}")
        for page in pages
        for i, code in enumerate(re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M))
    ]
    assert found, f"the docs have no {language} example"
    return found
