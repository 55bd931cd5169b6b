"""Every builder and reader of the catalogue works through Spark, with the arguments of its own example."""

import json
from itertools import cycle, islice, takewhile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import sqlsketch
from sqlsketch import _filter
from sqlsketch.spark import Call, build, build_from_parquet, read

ROWS = 60


@pytest.fixture(scope="module")
def db():
    with sqlsketch.connect() as db:
        db.execute((Path(__file__).parents[2] / "sql/sample_tables.sql").read_text())
        yield db


def examples(db, condition):
    """Yield the name of each function that meets a condition, and a table of the arguments that its example gives."""
    for name, example in db.execute(
        "SELECT DISTINCT name, s.example FROM sqlsketch_functions() s JOIN duckdb_functions() ON name = function_name "
        f"WHERE {condition} ORDER BY name"
    ).fetchall():
        tree = _filter._tree(example)
        select, call = find_call(tree, name)
        arguments = [argument["expression"] for argument in call["arguments"]]
        select |= {"select_list": arguments, "group_expressions": [], "group_sets": [], "modifiers": []}
        tree["statements"][0]["node"] = select
        (query,) = db.execute("SELECT json_deserialize_sql(?)", [json.dumps(tree)]).fetchall()[0]
        is_column = [any(node["class"] == "COLUMN_REF" for node in _filter._walk(a)) for a in arguments]
        yield name, db.sql(query).to_arrow_table(), is_column


def find_call(tree, name, select=None):
    """Return the first call of a function, and the SELECT that it is in."""
    if isinstance(tree, dict):
        if tree.get("function_name") == name:
            return select, tree
        select = tree if tree.get("type") == "SELECT_NODE" else select
        tree = list(tree.values())
    found = (find_call(child, name, select) for child in tree) if isinstance(tree, list) else ()
    return next(filter(None, found), None)


def side_by_side(calls, rows):
    """Return one table with the columns of all the calls, each repeated to the same length, and a Call for each."""
    columns, named = {}, {}
    for name, arguments, count in calls:
        names = [f"{name}_{i}" for i in range(count)]
        for column, values in zip(names, arguments.columns, strict=False):
            columns[column] = values.take(list(islice(cycle(range(len(values))), rows)))
        named[name] = Call(name, *names, args=[values[0].as_py() for values in arguments.columns[count:]])
    return pa.table(columns), named


def in_duckdb(db, table, calls):
    db.register("calls", table)
    selected = [f"{name}({', '.join([*c._columns, *'?' * len(c._args)])}) AS {name}" for name, c in calls.items()]
    arguments = [argument for call in calls.values() for argument in call._args]
    return db.sql(f"SELECT {', '.join(selected)} FROM calls", params=arguments).to_arrow_table().to_pylist()


def test_every_builder(spark, db, tmp_path):
    found = examples(db, "function_type = 'aggregate' AND return_type = 'BLOB'")
    table, calls = side_by_side([(name, arguments, sum(is_column)) for name, arguments, is_column in found], ROWS)
    assert {"freq_sketch_weighted", "theta_sketch", "sketch_merge", "sketch_intersect_all"} <= set(calls)
    # One task has no rows, which must change no answer: to an intersection, a NULL is the empty set.
    for i, (start, length) in enumerate([(0, 1), (1, 0), (1, 30), (31, ROWS - 31)]):
        pq.write_table(table.slice(start, length), tmp_path / f"{i}.parquet")

    (want,) = in_duckdb(db, table, calls)
    for sketches in [
        build(spark.read.parquet(str(tmp_path)), calls, branches=2),
        build_from_parquet(spark, tmp_path, calls, task_bytes=100_000, branches=2),
    ]:
        (got,) = sketches.toArrow().to_pylist()
        assert {name for name in calls if got[name] != want[name]} == set()


def test_every_reader(spark, db):
    # The others have no sketch to read, and so no column.
    found = examples(db, "function_type = 'scalar' AND name NOT IN ('sqlsketch_version', 'sketch_empty')")
    table, calls = side_by_side(
        [(name, table, len(list(takewhile(pa.types.is_binary, table.schema.types)))) for name, table, _ in found], 2
    )
    assert {"sketch_import", "sketch_overlap_bounds", "sketch_bins", "sketch_add"} <= set(calls)
    assert read(spark.createDataFrame(table), calls).toArrow().to_pylist() == in_duckdb(db, table, calls)


def test_dates_fractional_weights_and_lists(spark):
    days = spark.range(0, 101, 1, 2).selectExpr(
        "date_add(DATE '1970-01-01', int(id)) AS day", "id / 10 AS weight", "id"
    )
    sketches = {
        "days": Call("quantile_sketch", "day"),
        "ids": Call("quantile_sketch_weighted", "id", "weight"),
    }
    answers = {
        "days": Call("sketch_quantile", "days", args=[[0, 0.5]]),
        "ids": Call("sketch_quantile", "ids", args=[0.5]),
    }
    # The weights up to id k add up to k(k + 1) / 20, which first passes half of 505 at 71.
    assert [tuple(row) for row in read(build(days, sketches), answers).collect()] == [([0, 50 * 86_400], 71)]
