"""Blobs to and from Spark's own DataSketches functions."""

import re
from pathlib import Path

import apsw
import pytest

import sqlsketch

ROOT = Path(__file__).resolve().parents[2]
ROWS = 30_000

# Spark and SQLite give these the same values. Some of the text is empty, which DataSketches skips.
COLUMNS = {
    "integer": ("CAST(id - 100 AS INT)", "id - 100"),
    "bigint": ("id * 2654435761", "id * 2654435761"),
    "text": ("IF(id % 100 = 0, '', concat('é, user ', id))", "iif(id % 100 = 0, '', 'é, user ' || id)"),
    "blob": ("CAST(concat('b', id) AS BINARY)", "CAST('b' || id AS BLOB)"),
    "double": ("CAST(id AS DOUBLE) / 4", "id / 4.0"),
}


@pytest.fixture
def sqlite(tmp_path):
    db = apsw.Connection(str(tmp_path / "history.db"))
    sqlsketch.load(db)
    db.execute(
        f"CREATE TEMP TABLE t AS WITH n(id) AS (SELECT 0 UNION ALL SELECT id + 1 FROM n LIMIT {ROWS}) SELECT * FROM n"
    )
    return db


def ask(spark, select, **blobs):
    return spark.createDataFrame([blobs]).selectExpr(*select).first()


@pytest.mark.parametrize("column", ["integer", "bigint", "text", "blob"])
def test_hll_both_ways(spark, sqlite, column):
    in_spark, in_sqlite = COLUMNS[column]
    rows = spark.range(0, ROWS, 1, 2).selectExpr("id", f"{in_spark} AS x")
    whole, first, few = rows.selectExpr(
        "hll_sketch_agg(x)", "hll_sketch_agg(IF(id < 20000, x, NULL), 14)", "hll_sketch_agg(IF(id < 50, x, NULL))"
    ).first()
    count, few_count, rest, both = sqlite.execute(
        f"""SELECT sketch_distinct(sketch_import(?1)), sketch_distinct(sketch_import(?3)), sketch_export(s),
                   sketch_distinct(sketch_union(sketch_import(?2), s))
            FROM (SELECT hll_sketch({in_sqlite}) AS s FROM t WHERE id >= 10000)""",
        [bytes(whole), bytes(first), bytes(few)],
    ).fetchone()
    estimates = [
        "hll_sketch_estimate(whole)",
        "hll_sketch_estimate(few)",
        "hll_sketch_estimate(hll_union(first, rest, true))",
    ]
    # With one hash, any parts that cover the rows give the same registers, and so the same estimate.
    assert tuple(ask(spark, estimates, whole=whole, few=few, first=first, rest=rest)) == (count, few_count, both)
    assert both == count == pytest.approx(ROWS, rel=0.06)


@pytest.mark.parametrize("column", COLUMNS)
def test_theta_both_ways(spark, sqlite, column):
    in_spark, in_sqlite = COLUMNS[column]
    rows = spark.range(0, ROWS, 1, 2).selectExpr("id", f"{in_spark} AS x")
    first, second = rows.selectExpr(
        "theta_sketch_agg(IF(id < 20000, x, NULL))", "theta_sketch_agg(IF(id >= 10000, x, NULL))"
    ).first()
    ours, *counts = sqlite.execute(
        f"""SELECT sketch_export(b), sketch_distinct(sketch_intersect(a, b)), sketch_distinct(sketch_except(a, b)),
                   sketch_distinct(sketch_union(a, b))
            FROM (SELECT sketch_import(?) AS a, theta_sketch({in_sqlite}) AS b FROM t WHERE id >= 10000)""",
        [bytes(first)],
    ).fetchone()
    estimates = [f"theta_sketch_estimate(theta_{name}(a, b))" for name in ("intersection", "difference", "union")]
    assert list(ask(spark, estimates, a=first, b=ours)) == list(ask(spark, estimates, a=first, b=second)) == counts
    assert counts == pytest.approx([10_000, 10_000, ROWS], rel=0.1)


@pytest.mark.parametrize("items", ["double", "float", "bigint"])
def test_kll_both_ways(spark, sqlite, items):
    (theirs,) = spark.range(1, ROWS + 1, 1, 2).selectExpr(f"kll_sketch_agg_{items}(CAST(id AS {items}))").first()
    *answers, ours = sqlite.execute(
        """SELECT sketch_rows(s), sketch_quantile(s, 0), sketch_quantile(s, 0.5), sketch_quantile(s, 1),
                  (SELECT sketch_export(quantile_sketch(id)) FROM t) FROM (SELECT sketch_import(?, ?) AS s)""",
        [bytes(theirs), f"kll_{items}"],
    ).fetchone()
    assert answers == [ROWS, 1, pytest.approx(ROWS / 2, rel=0.04), ROWS]
    read = ["kll_sketch_get_n_double(s)", "kll_sketch_get_quantile_double(kll_sketch_merge_double(s, s), 0.5)"]
    assert tuple(ask(spark, read, s=ours)) == (ROWS, pytest.approx(ROWS / 2, rel=0.04))


def test_the_worked_example(spark, sqlite, tmp_path, monkeypatch):
    page = (ROOT / "docs/other-systems.md").read_text()
    example = page.split("## Daily sketches from Spark")[1].split("\n## ")[0]
    (in_spark,) = re.findall(r"```python\n(.*?)```", example, re.DOTALL)
    _without_spark, *in_sqlite = re.findall(r"```sql\n(.*?)```\n(?:```text\n(.*?)\n```)?", example, re.DOTALL)
    sqlite.execute((ROOT / "sql/sample_tables.sql").read_text())
    visits = sqlite.execute("SELECT day, visitor FROM visits").fetchall()
    spark.createDataFrame(visits, "day INT, visitor BIGINT").createOrReplaceTempView("visits")
    monkeypatch.chdir(tmp_path)
    exec(in_spark, {"spark": spark})
    for query, output in in_sqlite:
        rows = sqlite.execute(query).fetchall()
        assert [" | ".join(map(str, row)) for row in rows] == output.splitlines()[1:]
