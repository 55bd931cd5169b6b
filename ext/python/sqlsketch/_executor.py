"""What sqlsketch.spark runs on a partition: Arrow batches through DuckDB and the library."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import duckdb
import pyarrow as pa
from pyspark import TaskContext

from . import connect

# An Arrow column holds at most 2 GiB, and a sketch can take megabytes.
_SKETCHES_PER_BATCH = 128


class Term(NamedTuple):
    """A call whose function is in the catalogue and whose columns have plain names."""

    function: str
    columns: tuple[str, ...]
    args: tuple[object, ...] = ()

    def sql(self) -> str:
        return f"{self.function}({', '.join([*self.columns, *'?' * len(self.args)])})"


def check_builder(term: Term) -> None:
    """Fail on the driver, before any job starts, unless term makes a sketch."""
    kind, result = _describe(term)
    if kind != "aggregate" or result != pa.binary():
        raise ValueError(f"{term.function} builds no sketch; use a builder such as freq_sketch, and then read()")


def reader_type(term: Term) -> pa.DataType:
    kind, result = _describe(term)
    if kind != "scalar":
        raise ValueError(f"{term.function} is not a reader; build() a sketch, then use one such as sketch_distinct")
    return result


def aggregate(
    keys: list[str], terms: list[Term], branches: int, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """Yield each key of a partition, its sketches, and the branch of the tree that they go to."""
    batches = iter(batches)
    first = next(batches, None)
    if first is None:
        return
    task = TaskContext.get()
    branch = task.partitionId() % branches if task else 0
    selected = ", ".join([*keys, *(term.sql() for term in terms), str(branch)])
    grouping = f"GROUP BY {', '.join(keys)}" if keys else ""
    schema = pa.schema(
        [
            *(first.schema.field(key) for key in keys),
            *((f"s{i}", pa.binary()) for i in range(len(terms))),
            ("branch", pa.int32()),
        ]
    )
    with _connect() as db:
        db.register("input", pa.RecordBatchReader.from_batches(first.schema, chain([first], batches)))
        for batch in _run(db, f"SELECT {selected} FROM input {grouping}", terms):
            columns = [_restore(column, field.type) for column, field in zip(batch.columns, schema, strict=True)]
            yield pa.RecordBatch.from_arrays(columns, schema=schema)


def project(kept: list[str], terms: list[Term], batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Yield each row's kept columns, which never enter DuckDB, and its answers."""
    names = [f"a{i}" for i in range(len(terms))]
    used = sorted({column for term in terms for column in term.columns})
    query = f"SELECT {', '.join(term.sql() for term in terms)} FROM input"
    with _connect() as db:
        for batch in batches:
            db.register("input", pa.table(batch.select(used)))
            done = 0
            for answers in _run(db, query, terms):
                copied = batch.select(kept).slice(done, answers.num_rows)
                yield pa.RecordBatch.from_arrays([*copied.columns, *answers.columns], names=[*kept, *names])
                done += answers.num_rows


def _connect() -> duckdb.DuckDBPyConnection:
    # Spark gives a task one core.
    return connect(config={"threads": 1, "autoinstall_known_extensions": False})


def _run(db: duckdb.DuckDBPyConnection, query: str, terms: list[Term]) -> pa.RecordBatchReader:
    return db.sql(query, params=[arg for term in terms for arg in term.args]).to_arrow_reader(_SKETCHES_PER_BATCH)


def _describe(term: Term) -> tuple[str, pa.DataType]:
    """Return whether the function is an aggregate or a scalar, and the type of its result."""
    with _connect() as db:
        found = db.execute(
            "SELECT function_type, arguments FROM duckdb_functions() "
            "JOIN sqlsketch_functions() ON function_name = name WHERE name = ?",
            [term.function],
        ).fetchall()
        if not found:
            raise ValueError(f"sqlsketch has no function {term.function!r}; sqlsketch_functions() lists them")
        kind, arguments = found[0]
        call = term._replace(columns=("NULL::BLOB",) * len(term.columns))
        try:
            return kind, _run(db, f"SELECT {call.sql()} LIMIT 0", [call]).schema.types[0]
        except duckdb.BinderException as error:
            raise ValueError(f"{term.function} takes ({arguments}): its columns by name, the rest in args") from error


def _restore(column: pa.Array, want: pa.DataType) -> pa.Array:
    """Give a key the type that it had before it went through DuckDB."""
    if pa.types.is_null(want):
        return pa.nulls(len(column))
    if pa.types.is_duration(want):  # comes back as days and nanoseconds, which Arrow won't cast
        day = 86_400_000_000
        micros = [None if v is None else v.days * day + v.nanoseconds // 1000 for v in column.to_pylist()]
        return pa.array(micros, pa.duration("us")).cast(want)
    return column.cast(want)
