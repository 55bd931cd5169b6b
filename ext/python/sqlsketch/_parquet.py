"""Deals Parquet files out to tasks, whose DuckDB reads them without the JVM.

The driver lays the files end to end, and cuts that line into a stretch of equal length for each task:

    files  |  a  |        b         | c | d |     e     |
    tasks  |     0      |      1     |      2     |  3  ...

A task reads the files that lie wholly in its stretch. Of a file that is cut, it reads the row groups whose middles
lie there. So every row group has one reader, and the driver opens no file.
"""

from __future__ import annotations

import glob
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import duckdb
import pyarrow as pa

from ._executor import Parameters, Stage, open_database, session
from ._filter import Condition

Setup = Callable[[duckdb.DuckDBPyConnection], object]

# Opening a file takes about as long as reading this many bytes, so that small files count for more than their size.
_OPENING_BYTES = 128 << 10
# With less than this to read, a task takes longer to start than to run.
_SMALLEST_TASK_BYTES = 4 << 20
# Where Hadoop's name for a file system is not DuckDB's.
_SCHEMES = {"s3a": "s3", "s3n": "s3"}


class File(NamedTuple):
    path: str  # as DuckDB wants it
    length: int
    partition: tuple[str | None, ...]  # the values of its folders, as text


class Piece(NamedTuple):
    """The part of a file that lies in one task's stretch."""

    file: File
    start: int
    end: int


class Column(NamedTuple):
    name: str  # in the files, or in their folders' names
    alias: str
    type: str  # DuckDB's, for the type that Spark gives the column


class Scan(NamedTuple):
    """What every task does with its pieces."""

    stored: list[Column]
    partition: list[Column]
    conditions: list[Condition]
    stage: Stage
    setup: Setup | None

    def run(self, tasks: list[list[Piece]], numbers: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Yield the sketches of the tasks with these numbers."""
        pieces = [piece for batch in numbers for number in batch.column(0).to_pylist() for piece in tasks[number]]
        # What setup does to a database, such as storing a secret, must not outlast the job.
        with open_database() if self.setup else session() as db:
            if self.setup:
                self.setup(db)
            parameters = Parameters()
            whole = [piece.file for piece in pieces if piece.end - piece.start == piece.file.length]
            selects = [self._select(whole, parameters)] if whole else []
            for piece in pieces:
                if piece.end - piece.start < piece.file.length and (rows := _rows_of(db, piece)):
                    selects.append(
                        f"{self._select([piece.file], parameters)} "
                        f"WHERE file_row_number >= {rows.start} AND file_row_number < {rows.stop}"
                    )
            if selects:
                source = f"(FROM ({' UNION ALL '.join(selects)}) WHERE {_all(self.conditions, parameters)})"
                yield from self.stage.run(db, source, parameters)

    def _select(self, files: list[File], parameters: Parameters) -> str:
        selected = [column.alias for column in self.stored]
        for i, column in enumerate(self.partition):
            values = parameters.bind([file.partition[i] for file in files])
            selected.append(f"({values}::VARCHAR[]::{column.type}[])[file_index::BIGINT + 1] AS {column.alias}")
        # Given a schema, DuckDB reads as Spark does: by name, with NULLs where a file lacks the column.
        # It wants at least one column, and a file that has one of the empty name has it read for nothing.
        stored = self.stored or [Column("", "unused", "INTEGER")]
        names = parameters.bind([column.name for column in stored])
        fields = parameters.bind([{"name": c.alias, "type": c.type, "default_value": None} for c in stored])
        paths = parameters.bind([file.path for file in files])
        return (
            f"SELECT {', '.join(selected)} "
            f"FROM read_parquet({paths}, hive_partitioning = false, schema = map({names}, {fields}))"
        )


def types_of(columns: pa.Schema, conditions: list[Condition]) -> list[str]:
    """Return DuckDB's type for each column. Fail unless the conditions fit those types."""
    parameters = Parameters()
    with session() as db:
        db.register("input", columns.empty_table())
        try:
            rows = db.sql(f"FROM input WHERE {_all(conditions, parameters)}", params=dict(parameters))
            return [str(kind) for kind in rows.types]
        except (duckdb.BinderException, duckdb.CatalogException, duckdb.ConversionException) as error:
            cause = str(error).partition("\n")[0]  # the rest quotes our query, not the user's text
            raise ValueError(f"where must be a condition in DuckDB's SQL: {cause}") from error


def choose(listing: pa.Table, conditions: list[Condition], has_setup: bool) -> list[File]:
    """Return the files that meet conditions on their folders. listing has uri, size and the partition columns."""
    parameters = Parameters()
    selected = ", ".join(["uri", "size", *(f"{name}::VARCHAR" for name in listing.column_names[2:])])
    with session() as db:
        db.register("listing", listing)
        query = f"SELECT {selected} FROM listing WHERE {_all(conditions, parameters)} ORDER BY uri"
        rows = db.execute(query, dict(parameters)).fetchall()
    return [File(_path(uri, has_setup), size + _OPENING_BYTES, tuple(values)) for uri, size, *values in rows]


def deal(files: list[File], cores: int, task_bytes: int) -> list[list[Piece]]:
    """Return each task's pieces. Tasks come in whole rounds of the cores, where there is enough to read."""
    total = sum(file.length for file in files)
    rounds = _divide_up(total, cores * task_bytes)
    count = min(rounds * cores, _divide_up(total, min(task_bytes, _SMALLEST_TASK_BYTES)))
    tasks: list[list[Piece]] = [[] for _ in range(max(count, 1))]
    stretch = _divide_up(total, len(tasks))
    position = 0
    for file in files:
        start = 0
        while start < file.length:
            task = (position + start) // stretch
            end = min(file.length, (task + 1) * stretch - position)
            tasks[task].append(Piece(file, start, end))
            start = end
        position += file.length
    return tasks


def _rows_of(db: duckdb.DuckDBPyConnection, piece: Piece) -> range:
    """Return the rows of a piece's row groups. All rows of a file are taken to be of one size."""
    groups = db.execute(
        "SELECT DISTINCT row_group_id, row_group_num_rows FROM parquet_metadata(?) ORDER BY 1", [piece.file.path]
    ).fetchall()
    total = sum(rows for _, rows in groups)

    def rows_before(cut: int) -> int:
        before = 0
        for _, rows in groups:
            if (before + rows // 2) * piece.file.length >= cut * total:
                break
            before += rows
        return before

    return range(rows_before(piece.start), rows_before(piece.end))


def _path(uri: str, has_setup: bool) -> str:
    """Turn Spark's name for a file into a pattern of DuckDB's that matches only that file."""
    scheme, host, path, _, _ = urlsplit(uri)
    path = glob.escape(unquote(path))
    if scheme == "file":
        return path
    if not has_setup:
        raise ValueError(
            f"DuckDB can't reach {uri} by itself; pass setup=, a function that gives a DuckDB connection that "
            "file system and its credentials, or use build(spark.read.parquet(...), ...)"
        )
    return f"{_SCHEMES.get(scheme, scheme)}://{host}{path}"


def _all(conditions: list[Condition], parameters: Parameters) -> str:
    for condition in conditions:
        parameters.update(condition.parameters)
    return " AND ".join(condition.sql for condition in conditions) or "true"


def _divide_up(a: int, b: int) -> int:
    return -(-a // b)
