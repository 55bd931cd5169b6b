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
from collections.abc import Iterable, Iterator
from functools import cache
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
TAIL_TRIALS = 21
TAIL_TABLE_ROWS = 5_000_000
TAIL_PLOT_ROWS = 1_000_000
TAIL_QUANTILES = {"lognormal": [0.0001, 0.001, 0.01, 0.99, 0.999, 0.9999], "Pareto": [0.99, 0.999, 0.9999]}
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


def tail_answers(column: NDArray[Any], qs: list[float], sizes: bool) -> Iterator[tuple[str, int, int, list[float]]]:
    """Yields each peer's name, size setting, bytes and answers, at its default size or at several."""
    for size in (4, 12, 30) if sizes else (12,):
        req = ds.req_floats_sketch(size)
        req.update(column.astype(np.float32))
        yield "DataSketches REQ, upper tail", size, len(req.serialize()), [req.get_quantile(q) for q in qs]
    for size in (100, 200, 500, 1500) if sizes else (200,):
        digest = ds.tdigest_double(size)
        digest.update(column)
        yield "DataSketches t-digest", size, len(digest.serialize()), [digest.get_quantile(q) for q in qs]
    yield f"{DUCKDB} approx_quantile", 0, 0, ask_duckdb(f"approx_quantile(x, {qs}::FLOAT[])", column)


def tails(results: Results, rng: np.random.Generator) -> None:
    """One trial of the table and three of the plot, as in tails.go."""

    def measure(rows: NDArray[Any], plots: dict[float, str], sizes: bool) -> None:
        ordered = rows * (1 + rng.random())
        for series, size, stored, answers in tail_answers(rng.permutation(ordered), list(plots), sizes):
            for (q, plot), answer in zip(plots.items(), answers, strict=True):
                results[plot, series, size].append((stored, answer / ordered[round(q * len(rows)) - 1] - 1))

    for name, qs in TAIL_QUANTILES.items():
        measure(tail_rows(name, TAIL_TABLE_ROWS), {q: f"{name} p{100 * q:.4g}" for q in qs}, sizes=False)
    for _ in range(3):
        measure(tail_rows("lognormal", TAIL_PLOT_ROWS), {0.999: "tails"}, sizes=True)


@cache
def tail_rows(name: str, n: int) -> NDArray[Any]:
    shares = (np.arange(n) + 0.5) / n
    if name == "Pareto":
        return (1 - shares) ** (-1 / 1.5)
    return np.exp([*map(statistics.NormalDist().inv_cdf, shares.tolist())])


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
    results.clear()
    for _ in range(TAIL_TRIALS):
        tails(results, rng)
    for (plot, series, _), trials in results.items():
        median = statistics.median(abs(error) for _, error in trials)
        out.writerow((plot, series, statistics.fmean(size for size, _ in trials), median))


if __name__ == "__main__":
    main()
