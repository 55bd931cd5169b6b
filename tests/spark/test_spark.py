"""sqlsketch.spark on real PySpark. `make test-spark` installs the wheel and runs this."""

import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import cluster
import pytest
from cluster import by_key
from pyspark import TaskContext
from pyspark.errors import AnalysisException, PythonException
from pyspark.sql import functions as F

import sqlsketch
from sqlsketch.spark import Call, build, read

ROWS, PARTITIONS = 1_600_000, 16

# Spark and DuckDB give these the same values. Key 0 has few of them, so its sketches stay exact.
COLUMNS = {
    "k": "CASE WHEN id % 1000 = 0 THEN 0 WHEN id % 3 = 0 THEN NULL ELSE id % 3 END",
    "n": "CASE WHEN id % 11 = 0 THEN NULL WHEN id % 1000 = 0 THEN id % 7 ELSE id * id % 700001 END",
    "t": "concat('é', CAST(id % 250007 % (1 + id % 1000 * 300) AS STRING))",
}
SKETCHES = {
    "distinct_sketch(n)": Call("distinct_sketch", "n"),
    "distinct_sketch(t, 0.01, 'seed=7')": Call("distinct_sketch", "t", args=[0.01, "seed=7"]),
    "freq_sketch(n)": Call("freq_sketch", "n"),
    "freq_sketch(t, NULL, 'seed=7')": Call("freq_sketch", "t", args=[None, "seed=7"]),
    "count_sketch_weighted(t, k)": Call("count_sketch_weighted", "t", "k"),
}
SELECTED = [f"{sql} AS {name}" for name, sql in COLUMNS.items()]


@pytest.fixture(scope="session")
def rows(spark):
    return spark.range(0, ROWS, 1, PARTITIONS).selectExpr(*SELECTED)


def on_one_machine(query):
    with sqlsketch.connect() as db:
        db.execute(f"CREATE VIEW rows AS SELECT {', '.join(SELECTED)} FROM range({ROWS}) AS r(id)")
        return db.execute(query).fetchall()


def failing_once(frame, partition, marker):
    """The partition's first attempt dies after it has handed on some of its rows."""

    def pass_on(batches):
        for i, batch in enumerate(batches):
            if TaskContext.get().partitionId() == partition and i == 5 and not Path(marker).exists():
                Path(marker).touch()
                raise RuntimeError("a failure on purpose")
            yield batch

    return frame.mapInArrow(pass_on, frame.schema)


def test_blobs_equal_one_machines_after_a_retry(spark, rows, tmp_path):
    with cluster.recorded_tasks(spark) as tasks:
        got = build(failing_once(rows, 9, str(tmp_path / "failed")), SKETCHES, by="k", branches=4).collect()

    assert by_key(got) == by_key(on_one_machine(f"SELECT k, {', '.join(SKETCHES)} FROM rows GROUP BY k"))
    assert set(by_key(got)) == {None, 0, 1, 2}
    (failed,) = [task for task in tasks if task["Task End Reason"]["Reason"] != "Success"]
    assert failed["Task Info"]["Index"] == 9
    assert sum(task["Stage ID"] == failed["Stage ID"] for task in tasks) == PARTITIONS + 1
    assert {task["Task Info"]["Executor ID"] for task in tasks} == {"0", "1"}


def test_blobs_equal_one_machines_with_no_key(rows):
    got = build(rows, SKETCHES, branches=1).collect()
    assert [tuple(row) for row in got] == on_one_machine(f"SELECT {', '.join(SKETCHES)} FROM rows")


def test_no_rows_reach_the_driver(spark, rows, tmp_path):
    with cluster.recorded_tasks(spark) as tasks:
        sketches = build(rows, {"s": Call("freq_sketch", "t")}, by="k", branches=4)
        answers = read(sketches, {"rows": Call("sketch_rows", "s")}, keep=["k", "s"])
    assert tasks == []

    with cluster.recorded_tasks(spark) as tasks:
        answers.write.parquet(str(tmp_path / "answers"))
    # What a task sends the driver is its metrics, a few kilobytes. Not even a sketch is that small.
    limit = 20_000
    assert max(task["Task Metrics"]["Result Size"] for task in tasks) < limit
    # Four keys leave each partition. Then they leave each branch, or fewer if Spark runs branches together.
    assert 4 <= cluster.shuffled(tasks, "Records") - 4 * PARTITIONS <= 4 * 4
    stored = spark.read.parquet(str(tmp_path / "answers")).collect()
    assert sum(row["rows"] for row in stored) == ROWS
    assert max(len(row.s) for row in stored) > limit


def test_stored_sketches_roll_up(rows):
    each = build(rows, {"s": Call("distinct_sketch", "n")}, by="k", branches=1)
    (row,) = build(each, {"s": Call("sketch_merge", "s")}).collect()
    assert [tuple(row)] == on_one_machine("SELECT distinct_sketch(n) FROM rows")


def test_readers_of_every_shape(spark):
    frame = spark.range(0, 2000, 1, 2).selectExpr("id % 500 AS k", "least(id div 500, 2) AS x")
    builders = {"f": "freq_sketch", "h": "heavy_sketch", "q": "quantile_sketch"}
    sketches = build(frame, {name: Call(builder, "x") for name, builder in builders.items()}, by="k")
    answers = {
        "distinct": Call("sketch_distinct", "f"),
        "bounds": Call("sketch_entropy_bounds", "f", args=[0.99]),
        "top": Call("sketch_top", "h", args=[1]),
        "own": Call("sketch_count", "h", "k"),
        "join": Call("SKETCH_JOIN_SIZE", "f", "f"),
        "max": Call("sketch_quantile", "q", args=[1]),
        "info": Call("sketch_info", "f"),
    }
    got = read(sketches, answers, keep="k").collect()
    assert sorted(row.k for row in got) == list(range(500))
    for row in got:
        assert (row.distinct, row.join, row.max) == (3, 6, 2)
        assert row.own == {0: 1, 1: 1, 2: 2}.get(row.k, 0)
        assert row.bounds.asDict() == pytest.approx({"estimate": 1.5, "lower": 1.5, "upper": 1.5})
        assert [item.asDict() for item in row.top] == [{"item": "2", "count": 2, "lower": 2, "upper": 2}]
        assert '"rows":4' in row.info


def test_names_stay_text(spark):
    key, column, output = 'a.b `c` "d"', "x'); DROP TABLE input; --", "branch.`s0`"
    frame = spark.range(0, 10, 1, 2).select(F.col("id") % 2, "id", F.lit(1)).toDF(key, column, "c0")
    sketches = build(frame, {output: Call("distinct_sketch", column)}, by=[key, "c0"], branches=1)
    assert sketches.columns == [key, "c0", output]
    answers = read(sketches, {column: Call("sketch_distinct", output)}, keep=key)
    assert answers.columns == [key, column]
    assert by_key(answers.collect()) == {0: (5,), 1: (5,)}


def test_keys_keep_their_types(spark):
    keys = {
        "boolean": True,
        "tinyint": -3,
        "float": 1.5,
        "decimal(30, 4)": Decimal("12345678901234567890.1234"),
        "string": "é\0",
        "binary": b"\xff",
        "date": date(2024, 2, 29),
        "timestamp": datetime(2024, 2, 29, 1, 2, 3, 456789),
        "timestamp_ntz": datetime(1960, 1, 1, 0, 0, 0, 1),
        "interval day to second": timedelta(days=-400, microseconds=7),
        "array<int>": [1, None],
        "struct<`a b`: string, c: array<date>>": ("x", [date(2000, 1, 1)]),
        "void": None,
    }
    schema = ", ".join(f"k{i} {kind}" for i, kind in enumerate(keys))
    frame = spark.createDataFrame([tuple(keys.values()), (None,) * len(keys)] * 3, schema)
    sketches = build(frame.withColumn("x", F.lit(1)), {"s": Call("distinct_sketch", "x")}, by=frame.columns)
    got = read(sketches, {"rows": Call("sketch_rows", "s")}, keep=frame.columns)
    assert got.drop("rows").schema == frame.schema
    want = frame.groupBy(*frame.columns).agg(F.count("*").alias("rows"))
    assert sorted(got.collect(), key=str) == sorted(want.collect(), key=str)


def test_empty_partitions(spark):
    frame = spark.range(0, 80, 1, 8).where("id < 3 OR id > 77")
    (row,) = read(build(frame, {"s": Call("freq_sketch", "id")}), {"n": Call("sketch_distinct", "s")}).collect()
    assert row.n == 5


@pytest.mark.parametrize("condition", ["false", "id * id < 0"], ids=["known when planned", "found when run"])
def test_empty_frame(spark, condition):
    frame = spark.range(0, 10, 1, 2).where(condition)
    sketches = {"s": Call("distinct_sketch", "id")}
    answers = {"n": Call("sketch_distinct", "s")}
    assert read(build(frame, sketches, by="id"), answers, keep="id").collect() == []
    got = read(build(frame, sketches), answers, keep="s").collect()
    want = on_one_machine("SELECT distinct_sketch(n) AS s, sketch_distinct(s) FROM rows WHERE false")
    assert [tuple(row) for row in got] == want


def test_mistakes_are_named_before_a_job_starts(rows):
    good = {"s": Call("freq_sketch", "n")}
    for error, message, mistake in [
        (ValueError, "no function 'x); --'", lambda: build(rows, {"s": Call("x); --", "n")})),
        (ValueError, "builds no sketch", lambda: build(rows, {"s": Call("approx_distinct", "n")})),
        (ValueError, "is not a reader", lambda: read(rows, good)),
        (ValueError, "sketch_moment takes (s, p)", lambda: read(rows, {"m": Call("sketch_moment", "n")})),
        (ValueError, "two columns named 'k'", lambda: build(rows, {"k": good["s"]}, by="k")),
        (ValueError, "branches must be", lambda: build(rows, good, branches=0)),
        (TypeError, "at least one entry", lambda: build(rows, {})),
        (TypeError, "args=[...]", lambda: Call("freq_sketch", "n", 0.01)),
        (AnalysisException, "missing", lambda: build(rows, good, by="missing")),
    ]:
        with pytest.raises(error, match=re.escape(message)):
            mistake()


def test_the_librarys_errors_reach_the_user(spark):
    with pytest.raises(PythonException, match="distinct_sketch: eps"):
        build(spark.range(0, 5, 1, 1), {"s": Call("distinct_sketch", "id", args=[-1])}).collect()


def test_the_examples_in_the_docs(spark, capsys, tmp_path):
    page = (Path(__file__).parents[2] / "docs/spark.md").read_text()
    examples = re.findall(r"```python\n([^`]*)```\s+```text\n([^`]*)```", page)
    assert len(examples) == 2
    names = {"spark": spark}
    for code, output in examples:
        exec(code.replace("/data/", f"{tmp_path}/"), names)
        assert capsys.readouterr().out.strip() == output.strip()
