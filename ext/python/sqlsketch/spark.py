"""Sketches of Spark DataFrames, built and merged on the executors.

>>> sketches = build(visits, {"users": Call("distinct_sketch", "user")}, by=["day"])
>>> read(sketches, {"users": Call("sketch_distinct", "users")}, keep=["day"]).show()

Both functions are lazy, and bring no rows to the driver. The executors need this package too.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

try:
    from pyspark.sql import Column, DataFrame
    from pyspark.sql import functions as F
    from pyspark.sql.pandas.types import from_arrow_type
    from pyspark.sql.types import BinaryType, IntegerType, StructField, StructType

    from . import _executor
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"sqlsketch.spark needs {error.name}; install sqlsketch with the extra [spark]", name=error.name
    ) from error

__all__ = ["Call", "build", "read"]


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
    if branches < 1:
        raise ValueError(f"branches must be at least 1, got {branches}")
    by = _names(by)
    rows, keys, terms = _prepare(frame, by, sketches)
    for term in terms:
        _executor.check_builder(term)

    blobs = [StructField(f"s{i}", BinaryType()) for i in range(len(terms))]
    schema = StructType([*(rows.schema[key] for key in keys), *blobs, StructField("branch", IntegerType())])
    merges = [_executor.Term("sketch_merge", (blob.name,)) for blob in blobs]

    level = rows.mapInArrow(partial(_executor.aggregate, keys, terms, branches), schema)
    merge = partial(_executor.aggregate, keys, merges, 1)
    if branches > 1:
        level = level.repartition(*keys, "branch").mapInArrow(merge, schema)
    if keys:
        level = level.repartition(*keys)
    else:
        # As in SQL, no rows give one row of NULLs. sketch_merge skips this one.
        nulls = frame.sparkSession.range(0, 1, 1, 1).select(*(F.lit(None).cast(f.dataType) for f in schema.fields))
        level = level.union(nulls).repartition(1)
    return level.mapInArrow(merge, schema).drop("branch").toDF(*by, *sketches)


def read(frame: DataFrame, answers: Mapping[str, Call], *, keep: str | Sequence[str] = ()) -> DataFrame:
    """Return the kept columns and a column for each answer, with a row for each row of frame.

    Args:
        answers: the result's columns. Each calls a reader. Lists and records become arrays and structs.
        keep: the columns to copy, such as the keys.
    """
    keep = _names(keep)
    rows, kept, terms = _prepare(frame, keep, answers)
    results = [StructField(f"a{i}", from_arrow_type(_executor.reader_type(term))) for i, term in enumerate(terms)]
    schema = StructType([*(rows.schema[column] for column in kept), *results])
    return rows.mapInArrow(partial(_executor.project, kept, terms), schema).toDF(*keep, *answers)


def _names(columns: str | Sequence[str]) -> list[str]:
    return [columns] if isinstance(columns, str) else list(columns)


def _prepare(
    frame: DataFrame, copied: list[str], calls: Mapping[str, Call]
) -> tuple[DataFrame, list[str], list[_executor.Term]]:
    """Select only the columns in use, under names of our own, so that no name of the user's is ever SQL."""
    if not calls or not all(isinstance(call, Call) for call in calls.values()):
        raise TypeError("give a mapping from the name of each new column to a Call, with at least one entry")
    outputs = [*copied, *calls]
    for name in outputs:
        if outputs.count(name) > 1:
            raise ValueError(f"the result would have two columns named {name!r}; rename one")

    used = dict.fromkeys([*copied, *(column for call in calls.values() for column in call._columns)])
    alias = {name: f"c{i}" for i, name in enumerate(used)}
    rows = frame.select(*(_column(name).alias(alias[name]) for name in used))
    terms = [_executor.Term(c._function, tuple(alias[name] for name in c._columns), c._args) for c in calls.values()]
    return rows, [alias[name] for name in copied], terms


def _column(name: str) -> Column:
    return F.col("`" + name.replace("`", "``") + "`")
