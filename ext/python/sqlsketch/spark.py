"""Sketches of Spark DataFrames, built and merged on the executors.

>>> sketches = build(visits, {"users": Call("distinct_sketch", "user")}, by=["day"])
>>> read(sketches, {"users": Call("sketch_distinct", "users")}, keep=["day"]).show()

For Parquet files, build_from_parquet gives the same sketches several times as fast.
No function brings rows to the driver. The executors need this package too.
"""

from __future__ import annotations

import inspect
import os
from collections.abc import Mapping, Sequence

try:
    import pyarrow as pa
    from pyspark.sql import DataFrame, DataFrameReader, SparkSession
    from pyspark.sql import functions as F
    from pyspark.sql.pandas.types import from_arrow_type, to_arrow_schema
    from pyspark.sql.types import BinaryType, IntegerType, StructField, StructType

    from . import _executor, _filter, _parquet
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"sqlsketch.spark needs {error.name}; install sqlsketch with the extra [spark]", name=error.name
    ) from error

__all__ = ["Call", "build", "build_from_parquet", "read"]

_Path = str | os.PathLike[str]


class Call:
    """A sqlsketch function applied to some columns, then to constants.

    Call("freq_sketch", "user", args=[0.02, "seed=7"]) is the SQL freq_sketch(user, 0.02, 'seed=7').
    A column's name is taken as it is: dots, quotes and backticks mean nothing.
    """

    def __init__(self, function: str, *columns: str, args: Sequence[object] = ()) -> None:
        if not columns or not all(isinstance(column, str) for column in columns) or isinstance(args, str):
            raise TypeError(f"{function}: give the names of its columns, then any constants as args=[...]")
        self._function = function.lower()
        self._columns = columns
        self._args = tuple(args)

    def __repr__(self) -> str:
        return f"Call({', '.join(map(repr, (self._function, *self._columns)))}, args={list(self._args)!r})"


def build(
    frame: DataFrame, sketches: Mapping[str, Call], *, by: str | Sequence[str] = (), branches: int = 64
) -> DataFrame:
    """Return the key columns and a binary column for each sketch, with a row for each key.

    Args:
        sketches: the result's columns. Each calls a builder, or sketch_merge to roll up stored sketches.
        by: the grouping columns. NULL is a key like any other. With none, the result has one row.
        branches: the width of the merge tree. A key's sketches from all partitions are merged into at most
            this many, and those into one. With 1 they are merged in one step, which suits a large number of keys.
    """
    by = _names(by)
    aliases = _Aliases()
    keys, terms = aliases.rename(by, sketches)
    rows = aliases.select(frame)
    stage, schema = _first_stage(rows.schema, keys, terms, branches)
    return _merge(rows.mapInArrow(_executor.task(_executor.aggregate, stage), schema), stage).toDF(*by, *sketches)


def build_from_parquet(
    spark: SparkSession,
    paths: _Path | Sequence[_Path],
    sketches: Mapping[str, Call],
    *,
    by: str | Sequence[str] = (),
    where: str | None = None,
    params: Sequence[object] | Mapping[str, object] = (),
    options: Mapping[str, str] | None = None,
    setup: _parquet.Setup | None = None,
    task_bytes: int = 512 << 20,
    branches: int = 64,
) -> DataFrame:
    """Return what build would for spark.read.parquet(*paths), but let each task's DuckDB read the files itself.

    The call lists the files and reads their schema. The rows are read when the result is used.

    Args:
        paths: files, folders or patterns, as Spark takes them.
        by: the grouping columns, which may be Hive partition columns.
        where: a condition on a row's columns, in DuckDB's SQL and with times in UTC.
        params: the values of the condition's parameters: a list for ?, or a mapping for $name.
        options: for Spark's listing and schema, such as basePath or mergeSchema.
        setup: called with each task's DuckDB connection, to give it a file system other than the local one.
        task_bytes: the most that a task is given of the files, short of splitting a row group.
    """
    if task_bytes < 1 << 10:
        raise ValueError(f"task_bytes is in bytes, and must be at least 1024, got {task_bytes}")
    by = _names(by)
    locations = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]

    def reader() -> DataFrameReader:
        return spark.read.options(**(options or {}))

    table = reader().parquet(*locations).schema
    aliases = _Aliases(table)
    keys, terms = aliases.rename(by, sketches)
    conditions = _filter.parse("true" if where is None else where, params, aliases.of)
    used = StructType([StructField(alias, table[name].dataType) for name, alias in aliases.given.items()])
    stage, schema = _first_stage(used, keys, terms, branches)
    types = _parquet.types_of(_to_arrow(used), conditions)
    columns = [_parquet.Column(*names, kind) for names, kind in zip(aliases.given.items(), types, strict=True)]

    # This frame has a row for each file. Its columns are the partition columns, and four of its own.
    listing = reader().format("binaryFile").load(locations)
    in_folders = listing.columns
    if {name.lower() for name in aliases.given} & {"path", "modificationtime", "length", "content"}:
        in_folders = reader().schema(StructType()).parquet(*locations).columns  # which lists the files once more
    partition = [column for column in columns if column.name in in_folders]
    on_folders = [c for c in conditions if c.columns and c.columns <= {column.alias for column in partition}]
    listing = listing.selectExpr(
        "_metadata.file_path AS uri",
        "_metadata.file_size AS size",
        *(f"{_quote(c.name)} AS {c.alias}" for c in partition),
    )
    cores = spark.sparkContext.defaultParallelism
    files = _parquet.choose(listing.coalesce(cores).toArrow(), on_folders, setup is not None)
    tasks = _parquet.deal(files, cores, task_bytes)

    if len(tasks) <= branches:  # then each branch would have one task's sketches, and nothing to merge
        stage = stage._replace(branches=1)
    stored = [column for column in columns if column not in partition]
    scan = _parquet.Scan(stored, partition, [c for c in conditions if c not in on_folders], stage, setup)
    level = spark.range(0, len(tasks), 1, len(tasks)).mapInArrow(_executor.task(scan.run, tasks), schema)
    return _merge(level, stage).toDF(*by, *sketches)


def read(frame: DataFrame, answers: Mapping[str, Call], *, keep: str | Sequence[str] = ()) -> DataFrame:
    """Return the kept columns and a column for each answer, with a row for each row of frame.

    Args:
        answers: the result's columns. Each calls a reader. Lists and records become arrays and structs.
        keep: the columns to copy, such as the keys.
    """
    keep = _names(keep)
    aliases = _Aliases()
    kept, terms = aliases.rename(keep, answers)
    rows = aliases.select(frame)
    columns = _to_arrow(rows.schema)
    results = [StructField(f"a{i}", from_arrow_type(_executor.reader_type(t, columns))) for i, t in enumerate(terms)]
    schema = StructType([*(rows.schema[column] for column in kept), *results])
    return rows.mapInArrow(_executor.task(_executor.project, kept, terms), schema).toDF(*keep, *answers)


class _Aliases:
    """Our own names for the columns in use, so that no name of the user's is ever DuckDB's SQL."""

    def __init__(self, table: StructType | None = None) -> None:
        """Without a table to find the names in, they are left for Spark to find."""
        self._table = table
        self.given: dict[str, str] = {}

    def of(self, name: str) -> str:
        if self._table is not None:
            found = [column for column in self._table.names if column.lower() == name.lower()]
            if len(found) != 1:
                raise ValueError(f"the files have {len(found) or 'no'} columns named {name!r}: {self._table.names}")
            name = found[0]
        return self.given.setdefault(name, f"c{len(self.given)}")

    def rename(self, copied: list[str], calls: Mapping[str, Call]) -> tuple[list[str], list[_executor.Term]]:
        if not calls or not all(isinstance(call, Call) for call in calls.values()):
            raise TypeError("give a mapping from the name of each new column to a Call, with at least one entry")
        outputs = [*copied, *calls]
        for name in outputs:
            if outputs.count(name) > 1:
                raise ValueError(f"the result would have two columns named {name!r}; rename one")
        return [self.of(name) for name in copied], [
            _executor.Term(call._function, tuple(map(self.of, call._columns)), call._args) for call in calls.values()
        ]

    def select(self, frame: DataFrame) -> DataFrame:
        return frame.select(*(F.col(_quote(name)).alias(alias) for name, alias in self.given.items()))


def _first_stage(
    rows: StructType, keys: list[str], terms: list[_executor.Term], branches: int
) -> tuple[_executor.Stage, StructType]:
    """Return the stage that makes sketches of rows, and the schema of what it and the later stages yield."""
    if branches < 1:
        raise ValueError(f"branches must be at least 1, got {branches}")
    columns = _to_arrow(rows)
    for term in terms:
        _executor.check_builder(term, columns)
    key_fields = [rows[key] for key in keys]
    blobs = [StructField(f"s{i}", BinaryType()) for i in range(len(terms))]
    stage = _executor.Stage(_to_arrow(StructType(key_fields)), terms, branches)
    return stage, StructType([*key_fields, *blobs, StructField("branch", IntegerType())])


def _merge(level: DataFrame, stage: _executor.Stage) -> DataFrame:
    """Merge the rows that a first stage yields into one for each key."""
    keys, schema = stage.keys.names, level.schema
    merging = stage.merging()
    if stage.branches > 1:
        level = level.repartition(*keys, "branch").mapInArrow(_executor.task(_executor.aggregate, merging), schema)
    if keys:
        level = level.repartition(*keys)
    else:
        # This row makes Spark run the last stage even if there is no other. The stage knows it by its NULL branch.
        nulls = level.sparkSession.range(0, 1, 1, 1).select(*(F.lit(None).cast(f.dataType) for f in schema.fields))
        level = level.union(nulls).repartition(1)
    return level.mapInArrow(_executor.task(_executor.aggregate, merging._replace(is_last=True)), schema).drop("branch")


def _to_arrow(schema: StructType) -> pa.Schema:
    wants_zone = "timezone" in inspect.signature(to_arrow_schema).parameters  # PySpark 4.0 assumes UTC
    return to_arrow_schema(schema, timezone="UTC") if wants_zone else to_arrow_schema(schema)


def _names(columns: str | Sequence[str]) -> list[str]:
    return [columns] if isinstance(columns, str) else list(columns)


def _quote(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"
