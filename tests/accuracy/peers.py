"""Measures Apache DataSketches and DuckDB's built-in aggregates for the study's plots.

Prints CSV rows of plot, series, mean stored bytes and error. The inputs and the
errors are defined as in curves.go. Each trial has new values, since neither peer
takes a seed for all of its sketches. DuckDB has no stored form, so its bytes are 0.
"""

import csv
import math
import statistics
import sys
from collections import defaultdict
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

import datasketches as ds
import duckdb
import numpy as np
from numpy.typing import NDArray

TRIALS = 200
VALUES = 50_000
TOP = 100
TOP_VALUES = 10_000
QUANTILES = [i / 20 for i in range(1, 20)]
DUCKDB = f"DuckDB {version('duckdb')}"

# The bytes and the error of each trial, by plot, series and size.
Results = defaultdict[tuple[str, str, int], list[tuple[int, float]]]


def ask_duckdb(expression: str, column: NDArray[Any]) -> Any:
    with duckdb.connect(config={"threads": 1}) as db:
        db.register("t", {"x": column})
        return db.sql(f"SELECT {expression} FROM t").fetchall()[0][0]


def fed(sketch: Any, values: Iterable[int]) -> Any:
    update = sketch.update
    for x in values:
        update(x)
    return sketch


def distinct(results: Results, rng: np.random.Generator) -> None:
    """CPC and HLL have a better estimator for a sketch that was never merged, so both are measured."""
    column = rng.integers(1 << 62, size=VALUES)
    first, second = column[: VALUES // 2].tolist(), column[VALUES // 2 :].tolist()
    for size in (6, 8, 10, 12):
        cpc, hll = fed(ds.cpc_sketch(size), first), fed(ds.hll_sketch(size, ds.HLL_4), first)
        cpc_union, hll_union = ds.cpc_union(size), ds.hll_union(size)
        cpc_union.update(cpc)
        cpc_union.update(fed(ds.cpc_sketch(size), second))
        hll_union.update(hll)
        hll_union.update(fed(ds.hll_sketch(size, ds.HLL_4), second))
        for name, sketch in (
            ("CPC, never merged", fed(cpc, second)),
            ("CPC, merged", cpc_union.get_result()),
            ("HLL4, never merged", fed(hll, second)),
            ("HLL4, merged", hll_union.get_result(ds.HLL_4)),
        ):
            stored = sketch.serialize() if name.startswith("CPC") else sketch.serialize_compact()
            results["distinct", f"DataSketches {name}", size].append((len(stored), sketch.get_estimate() / VALUES - 1))
    error = ask_duckdb("approx_count_distinct(x)", column) / VALUES - 1
    results["distinct", f"{DUCKDB} approx_count_distinct", 0].append((0, error))


def quantiles(results: Results, rng: np.random.Generator) -> None:
    column = rng.normal(size=VALUES)
    ordered = np.sort(column)

    def error(answers: list[float]) -> float:
        misses = np.searchsorted(ordered, answers, side="right") / VALUES - QUANTILES
        return math.sqrt(np.mean(misses**2))

    for size in (32, 100, 300, 1000):
        sketch = ds.kll_doubles_sketch(size)
        sketch.update(column)
        answers = [sketch.get_quantile(q) for q in QUANTILES]
        results["quantile", "DataSketches KLL", size].append((len(sketch.serialize()), error(answers)))
    answers = ask_duckdb(f"approx_quantile(x, {QUANTILES}::FLOAT[])", column)
    results["quantile", f"{DUCKDB} approx_quantile", 0].append((0, error(answers)))


def top(results: Results, rng: np.random.Generator) -> None:
    counts = TOP_VALUES // np.arange(1, TOP_VALUES + 1)
    values = rng.permutation(TOP_VALUES)
    column = rng.permutation(np.repeat(values, counts))
    rows, truth = column.tolist(), set(values[:TOP].tolist())

    def error(listed: list[int]) -> float:
        return 1 - len(truth.intersection(listed[:TOP])) / TOP

    for size in (8, 9, 10, 11):
        sketch = fed(ds.frequent_items_sketch(size), rows)
        listed = sketch.get_frequent_items(ds.frequent_items_error_type.NO_FALSE_NEGATIVES, 1)
        stored = sketch.serialize(ds.PyIntsSerDe())
        results["top", "DataSketches frequent items", size].append((len(stored), error([row[0] for row in listed])))
    results["top", f"{DUCKDB} approx_top_k", 0].append((0, error(ask_duckdb(f"approx_top_k(x, {TOP})", column))))


def main() -> None:
    results: Results = defaultdict(list)
    rng = np.random.default_rng(0)
    for _ in range(TRIALS):
        for measure in (distinct, quantiles, top):
            measure(results, rng)
    out = csv.writer(sys.stdout, lineterminator="\n")
    for (plot, series, _), trials in results.items():
        rmse = math.sqrt(statistics.fmean(error**2 for _, error in trials))
        out.writerow((plot, series, statistics.fmean(size for size, _ in trials), rmse))


if __name__ == "__main__":
    main()
