"""build_from_parquet, held to the bytes of build on the same files."""

import re
from datetime import date
from itertools import product
from pathlib import Path

import cluster
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cluster import by_key
from pyspark import TaskContext
from pyspark.errors import AnalysisException
from pyspark.sql import functions as F

import sqlsketch
from sqlsketch import _parquet
from sqlsketch.spark import Call, build, build_from_parquet, read

ROWS = 600_000
SKETCHES = {
    "d": Call("distinct_sketch", "n"),
    "f": Call("freq_sketch", "t", args=[None, "seed=7"]),
    "c": Call("count_sketch_weighted", "t", "k"),
}
COUNT = {"s": Call("distinct_sketch", "id")}


@pytest.fixture(scope="module")
def events(spark, tmp_path_factory):
    """Files of many row groups, in folders whose names need escaping. One day has most of the rows."""
    path = str(tmp_path_factory.mktemp("events") / "it's 100% #1")
    spark.range(0, ROWS, 1, 1).selectExpr(
        "id",
        "id % 3 AS k",
        "nullif(id * id % 700001, 1) AS n",
        "concat('é', id % 250007 % (1 + id % 1000 * 300)) AS t",
        "date_add(DATE '2024-02-27', int(least(id % 10, 2))) AS day",
        """element_at(array("a/b=c'; --", 'é *%41+', NULL), int(id % 7 % 3 + 1)) AS region""",
    ).write.option("parquet.block.size", 100_000).partitionBy("day", "region").parquet(path)
    return path


def rows_in(sketches):
    (row,) = sketches.collect()
    with sqlsketch.connect() as db:
        return db.execute("SELECT sketch_rows(?::BLOB)", [row.s]).fetchall()[0][0]


def write(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path)


def test_blobs_equal_builds_after_a_retry_and_only_they_are_shuffled(spark, events, tmp_path):
    def fail_once(db, marker=tmp_path / "failed"):
        if TaskContext.get().partitionId() == 3 and not marker.exists():
            marker.touch()
            raise RuntimeError("a failure on purpose")

    by = ["day", "region", "k"]
    sketches = build_from_parquet(spark, events, SKETCHES, by=by, setup=fail_once, task_bytes=1 << 20, branches=3)
    with cluster.recorded_tasks(spark) as tasks:
        got = sketches.collect()
    want = build(spark.read.parquet(events), SKETCHES, by=by, branches=1)
    assert sketches.schema == want.schema
    assert by_key(got, 3) == by_key(want.collect(), 3)
    assert len(got) == 27

    (failed,) = [task for task in tasks if task["Task End Reason"]["Reason"] != "Success"]
    scans = [task for task in tasks if task["Stage ID"] == failed["Stage ID"] and task is not failed]
    assert len(scans) > 6
    assert sum(task["Task Metrics"]["Input Metrics"]["Bytes Read"] for task in scans) == 0, "the JVM read the files"
    assert cluster.shuffled(scans, "Records") <= 27 * len(scans)


@pytest.mark.parametrize(
    ("where", "params", "in_spark"),
    [
        ("day >= ? AND n % 5 = ?", [date(2024, 2, 28), 1], "day >= '2024-02-28' AND n % 5 = 1"),
        ("region = $r OR K = 2 -- a comment", {"r": "a/b=c'; --"}, """region = "a/b=c'; --" OR k = 2"""),
        ("region IS NULL AND t LIKE 'é1%' AND id BETWEEN 9 AND 5e4", (), None),
        ("day < '2000-01-01'", (), None),
    ],
)
def test_filters(spark, events, where, params, in_spark):
    got = build_from_parquet(spark, events, SKETCHES, where=where, params=params).collect()
    assert got == build(spark.read.parquet(events).where(in_spark or where), SKETCHES, branches=1).collect()


def test_folders_that_the_filter_rules_out_are_not_opened(spark, tmp_path):
    write(tmp_path / "day=1/a.parquet", id=[1, 2, 3])
    (tmp_path / "day=2").mkdir()
    (tmp_path / "day=2/a.parquet").write_text("not Parquet")
    assert rows_in(build_from_parquet(spark, tmp_path, COUNT, where="day = 1 AND id > 1")) == 2


def test_columns_of_every_type(spark, tmp_path):
    columns = [
        "id % 2 = 0", "tinyint(id)", "float(id / 3)", "id / 3", "CAST(id / 7 AS decimal(9, 2))",
        "CAST(id / 7 AS decimal(30, 4))", "binary(string(id))", "date_from_unix_date(int(id * 99))",
        "timestamp_micros(id * 999999999999)", "CAST(timestamp_seconds(id) AS timestamp_ntz)", "array(id, NULL)",
        "named_struct('a \"b', id, 'at', timestamp_seconds(id))",
    ]  # fmt: skip
    frame = spark.range(0, 5, 1, 1).selectExpr(*(f"{sql} AS x{i}" for i, sql in enumerate(columns)))
    folders = ["x2", "x4", "x7", "x8"]
    frame = frame.select("*", *(F.col(name).alias(f"in_{name}") for name in folders))
    frame.write.partitionBy(*(f"in_{name}" for name in folders)).parquet(str(tmp_path / "types"))
    frame = spark.read.parquet(str(tmp_path / "types"))

    sketches = {f"s_{name}": Call("freq_sketch", name) for name in frame.columns}
    got = build_from_parquet(spark, tmp_path / "types", sketches, by=frame.columns)
    want = build(frame, sketches, by=frame.columns, branches=1)
    assert got.schema == want.schema
    assert sorted(got.collect(), key=str) == sorted(want.collect(), key=str)


def test_names_and_paths_stay_text(spark, tmp_path):
    odd = "x'); DROP TABLE input; --"
    # As patterns, the first two names would match the third.
    for i, name in enumerate(["a*.parquet", "[a]b.parquet", "ab.parquet", "'); --.parquet"]):
        write(tmp_path / "length=5" / name, **{odd: [i], "file_index": [7], "file_row_number": [-1], "content": [1]})
    (tmp_path / "_SUCCESS").write_text("not Parquet")
    by = ["file_index", "file_row_number", "content", "length"]
    sketches = build_from_parquet(spark, tmp_path, {odd: Call("freq_sketch", odd)}, by=by, where=f'"{odd}" >= 0')
    answers = read(sketches, {"rows": Call("sketch_rows", odd), "n": Call("sketch_distinct", odd)}, keep=by)
    assert by_key(answers.collect(), 4) == {(7, -1, 1, 5): (4, 4)}


def test_files_that_differ(spark, tmp_path):
    write(tmp_path / "p=1/old.parquet", other=[1, 2])
    write(tmp_path / "p=2/new.parquet", id=[1, 2, 3], other=[3, 4, 5])
    write(tmp_path / "p=3/empty.parquet", id=pa.array([], pa.int64()))
    options = {"mergeSchema": "true", "basePath": str(tmp_path)}
    paths = sorted(tmp_path.iterdir())
    assert rows_in(build_from_parquet(spark, paths, COUNT, options=options, task_bytes=100_000)) == 3
    assert rows_in(build_from_parquet(spark, paths, {"s": Call("freq_sketch", "p")}, options=options)) == 5


def test_another_file_system_needs_setup(spark, tmp_path):
    """Hadoop's viewfs stands in for an object store: Spark can list it, and DuckDB has never heard of it."""
    write(tmp_path / "day=1/a.parquet", id=[1, 2, 3])
    options = {"fs.viewfs.mounttable.store.link./events": tmp_path.as_uri()}
    with pytest.raises(ValueError, match="can't reach viewfs://store/events/day=1/a.parquet.*setup="):
        build_from_parquet(spark, "viewfs://store/events", COUNT, options=options)

    def mount(db):
        from fsspec.implementations.local import LocalFileSystem

        class View(LocalFileSystem):
            protocol = "viewfs"

            @classmethod
            def _strip_protocol(cls, path):
                return path.replace("viewfs://store/events", str(tmp_path))

            def unstrip_protocol(self, path):
                return path.replace(str(tmp_path), "viewfs://store/events")

        db.register_filesystem(View())

    assert rows_in(build_from_parquet(spark, "viewfs://store/events", COUNT, options=options, setup=mount)) == 3


def test_mistakes_are_named_before_any_row_is_read(spark, events):
    for error, message, arguments in [
        (ValueError, "has a subquery", {"where": "k IN (SELECT 1 FROM read_text('notes.txt'))"}),
        (ValueError, "one condition and nothing else", {"where": "true; SELECT 1"}),
        (ValueError, "one condition and nothing else", {"where": "true FROM 'other.csv'"}),
        (ValueError, "one condition and nothing else", {"where": "true UNION SELECT false"}),
        (ValueError, "condition in DuckDB's SQL", {"where": "true) OR (true"}),
        (ValueError, "condition in DuckDB's SQL", {"where": "max(k) > 1"}),
        (ValueError, "no columns named 'US'", {"where": 'region = "US"'}),
        (ValueError, "but params gives []", {"where": "k = ?"}),
        (ValueError, "but params gives ['1']", {"params": [1]}),
        (TypeError, "give where as text", {"where": F.col("k") == 1}),
        (ValueError, "no columns named 'missing'", {"by": "missing"}),
        (ValueError, "task_bytes is in bytes", {"task_bytes": 128}),
    ]:
        with pytest.raises(error, match=re.escape(message)):
            build_from_parquet(spark, events, COUNT, **arguments)
    with pytest.raises(AnalysisException, match="does not exist"):
        build_from_parquet(spark, Path(events, "missing"), COUNT)


def test_every_row_has_one_reader_however_a_file_is_cut(tmp_path):
    sizes = [1, 1, 500, 2, 90, 90, 1]
    with pq.ParquetWriter(tmp_path / "a.parquet", pa.schema([("id", pa.int64())])) as writer:
        for size in sizes:
            writer.write_table(pa.table({"id": range(size)}))
    with sqlsketch.connect() as db:
        for copies, cores, task_bytes in product([1, 3], [1, 2, 7], [1024, 3333, 1 << 30]):
            files = [_parquet.File(str(tmp_path / "a.parquet"), 9001, (str(i),)) for i in range(copies)]
            tasks = _parquet.deal(files, cores, task_bytes)
            assert max(sum(piece.end - piece.start for piece in task) for task in tasks) <= task_bytes
            rows = [(p.file, row) for task in tasks for p in task for row in _parquet._rows_of(db, p)]
            assert rows == list(product(files, range(sum(sizes))))
