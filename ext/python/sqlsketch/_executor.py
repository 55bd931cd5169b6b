"""What sqlsketch.spark runs in a task: Arrow batches through DuckDB and the library.

No name or value of the user's is ever SQL. Columns have names of our own, and values are parameters.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple
from zipimport import zipimporter

import duckdb
import pyarrow as pa
from pyspark import TaskContext

from . import connect

# An Arrow column holds at most 2 GiB, and a sketch can take megabytes.
_SKETCHES_PER_BATCH = 128

_Batches = Callable[[Iterable[pa.RecordBatch]], Iterator[pa.RecordBatch]]


class Parameters(dict[str, object]):
    """The values of one statement's parameters, by name."""

    def bind(self, value: object) -> str:
        """Return the SQL that stands for value."""
        name = f"p{len(self)}"
        self[name] = value
        return f"${name}"


class Term(NamedTuple):
    """A call whose function is in the catalogue and whose columns have plain names."""

    function: str
    columns: tuple[str, ...]
    args: tuple[object, ...] = ()

    def sql(self, parameters: Parameters) -> str:
        return f"{self.function}({', '.join([*self.columns, *map(parameters.bind, self.args)])})"


class Stage(NamedTuple):
    """One level of the merge tree. Its rows are the keys, a blob for each term, and the branch that they go to."""

    keys: pa.Schema
    terms: list[Term]
    branches: int
    is_last: bool = False

    def schema(self) -> pa.Schema:
        blobs = [(f"s{i}", pa.binary()) for i in range(len(self.terms))]
        return pa.schema([*self.keys, *blobs, ("branch", pa.int32())])

    def merging(self) -> Stage:
        """Return the level that takes this one's rows.

        An aggregate of sketches, such as an intersection, goes on with itself. The sketches of a builder are merged.
        """
        functions = [t.function if _catalogue()[t.function].takes_sketches else "sketch_merge" for t in self.terms]
        return Stage(self.keys, [Term(function, (f"s{i}",)) for i, function in enumerate(functions)], 1)

    def run(self, db: duckdb.DuckDBPyConnection, source: str, parameters: Parameters) -> Iterator[pa.RecordBatch]:
        """Aggregate the rows of source, which is a table or a subquery."""
        context = TaskContext.get()
        branch = context.partitionId() % self.branches if context else 0
        selected = ", ".join([*self.keys.names, *(term.sql(parameters) for term in self.terms), str(branch)])
        if self.keys:
            grouping = f"GROUP BY {', '.join(self.keys.names)}"
        elif self.is_last:  # as in SQL, no rows give one row of NULLs
            grouping = "WHERE branch IS NOT NULL"
        else:  # a NULL for no rows would count in an intersection, as the empty set
            grouping = "HAVING count(*) > 0"
        schema = self.schema()
        for batch in _query(db, f"SELECT {selected} FROM {source} {grouping}", parameters):
            columns = [_restore(column, field.type) for column, field in zip(batch.columns, schema, strict=True)]
            yield pa.RecordBatch.from_arrays(columns, schema=schema)


def aggregate(stage: Stage, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Run a stage on a partition's rows."""
    batches = iter(batches)
    first = next(batches, None)
    if first is None:
        return
    # Spark's settings choose between Arrow's types, such as string and large_string.
    stage = stage._replace(keys=pa.schema(map(first.schema.field, stage.keys.names)))
    with session() as db:
        db.register("input", pa.RecordBatchReader.from_batches(first.schema, chain([first], batches)))
        yield from stage.run(db, "input", Parameters())


def project(kept: list[str], terms: list[Term], batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Yield each row's kept columns, which never enter DuckDB, and its answers."""
    names = [f"a{i}" for i in range(len(terms))]
    used = sorted({column for term in terms for column in term.columns})
    parameters = Parameters()
    query = f"SELECT {', '.join(term.sql(parameters) for term in terms)} FROM input"
    with session() as db:
        for batch in batches:
            db.register("input", pa.table(batch.select(used)))
            done = 0
            for answers in _query(db, query, parameters):
                copied = batch.select(kept).slice(done, answers.num_rows)
                yield pa.RecordBatch.from_arrays([*copied.columns, *answers.columns], names=[*kept, *names])
                done += answers.num_rows


def check_builder(term: Term, columns: pa.Schema) -> None:
    """Fail on the driver, before any job starts, unless term makes a sketch."""
    if not _look_up(term).is_aggregate or _result_type(term, columns) != pa.binary():
        raise ValueError(f"{term.function} builds no sketch; use a builder such as freq_sketch, and then read()")


def reader_type(term: Term, columns: pa.Schema) -> pa.DataType:
    if _look_up(term).is_aggregate:
        raise ValueError(f"{term.function} is not a reader; build() a sketch, then use one such as sketch_distinct")
    return _result_type(term, columns)


def open_database() -> duckdb.DuckDBPyConnection:
    db = connect(
        config={
            "threads": 1,  # Spark gives a task one core
            "autoinstall_known_extensions": False,
            "enable_external_file_cache": False,  # a task reads its bytes once
        }
    )
    # Spark writes times as INT96 by default. They are UTC, but DuckDB reads them as local times.
    db.execute("SET GLOBAL TimeZone = 'UTC'")
    return db


_database = cache(open_database)


def session() -> duckdb.DuckDBPyConnection:
    """Return a new connection to this process's database. Spark reuses a Python process for many tasks."""
    return _database().cursor()


def task(function: Callable[..., Iterator[pa.RecordBatch]], *arguments: object) -> _Batches:
    """Return what mapInArrow should run to call function(*arguments, batches). It lets the next task start sooner.

    PySpark invalidates Python's import caches before each task. Up to Python 3.12, that reads the index of Spark's
    archives again for every package imported from them, which takes a fifth of a second. Python makes the importers
    that are dropped here again if it needs them.
    """

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        yield from function(*arguments, batches)
        for path, importer in list(sys.path_importer_cache.items()):
            if isinstance(importer, zipimporter):
                del sys.path_importer_cache[path]

    return run


def _query(db: duckdb.DuckDBPyConnection, query: str, parameters: Parameters) -> pa.RecordBatchReader:
    return db.sql(query, params=dict(parameters)).to_arrow_reader(_SKETCHES_PER_BATCH)


class _Function(NamedTuple):
    is_aggregate: bool
    arguments: str

    @property
    def takes_sketches(self) -> bool:
        return self.arguments == "s"  # the catalogue's name for a column of sketches


@cache
def _catalogue() -> dict[str, _Function]:
    with session() as db:
        rows = db.execute(
            "SELECT DISTINCT name, function_type = 'aggregate', arguments "
            "FROM duckdb_functions() JOIN sqlsketch_functions() ON function_name = name"
        ).fetchall()
    return {name: _Function(is_aggregate, arguments) for name, is_aggregate, arguments in rows}


def _look_up(term: Term) -> _Function:
    if term.function not in _catalogue():
        raise ValueError(f"sqlsketch has no function {term.function!r}; sqlsketch_functions() lists them")
    return _catalogue()[term.function]


def _result_type(term: Term, columns: pa.Schema) -> pa.DataType:
    parameters = Parameters()
    with session() as db:
        db.register("input", columns.empty_table().select(sorted(set(term.columns))))
        try:
            return _query(db, f"SELECT {term.sql(parameters)} FROM input LIMIT 0", parameters).schema.types[0]
        except duckdb.BinderException as error:
            given = ", ".join([*(f"a column of {columns.field(c).type}" for c in term.columns), *map(repr, term.args)])
            arguments = _look_up(term).arguments
            raise ValueError(
                f"{term.function} takes ({arguments}): its columns by name, the rest in args; got {given}"
            ) from error


def _restore(column: pa.Array, want: pa.DataType) -> pa.Array:
    """Give a key the type that it had before it went through DuckDB."""
    if pa.types.is_null(want):
        return pa.nulls(len(column))
    if pa.types.is_duration(want):  # comes back as days and nanoseconds, which Arrow won't cast
        day = 86_400_000_000
        micros = [None if v is None else v.days * day + v.nanoseconds // 1000 for v in column.to_pylist()]
        return pa.array(micros, pa.duration("us")).cast(want)
    return column.cast(want)
