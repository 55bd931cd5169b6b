"""Measures sqlsketch.spark beside Spark's own functions, and prints the tables of docs/spark.md.

    benchmark.py [PATTERN ...]

With patterns, it runs only the questions whose names match one. Run it on a quiet machine.
"""

import os
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import cluster
import pyspark
from pyspark.sql import functions as F

import sqlsketch
from sqlsketch.spark import Call, build, build_from_parquet

CORES = min(os.cpu_count(), 4)
FILE_ROWS = 5_000_000
SMALL_ROWS = CORES * FILE_ROWS
# A job takes Spark some tenths of a second to start and end, which is most of build_from_parquet's time on the
# small input. So it also reads a large one, which has each file this many times.
COPIES = 32
REPEATS = int(os.environ.get("REPEATS", 3))
MERGED_BLOBS = 200

PROJECTED_ROWS = 10**12
PROJECTED_TASKS = 10_000
PROJECTED_CORES = 1000
BRANCHES = 64


class Question(NamedTuple):
    builder: str
    column: str
    peers: dict[str, str]  # Spark's SQL for it, by the name of its column in the table
    by: tuple[str, ...] = ()

    def __str__(self):
        return f"`{self.builder}({self.column})`" + "".join(f" by {key}" for key in self.by)


def distinct(column, *by):
    peers = {
        "approx_count_distinct": f"approx_count_distinct({column})",
        "hll_sketch_agg": f"hll_sketch_agg({column})",
        "exact": f"count(DISTINCT {column})",
    }
    return Question("distinct_sketch", column, peers, by)


QUESTIONS = [
    distinct("id"),
    distinct("name"),
    distinct("id", "shop"),
    Question(
        "quantile_sketch", "ms", {"percentile_approx": "percentile_approx(ms, .99)", "exact": "percentile(ms, .99)"}
    ),
    Question("quantile_sketch", "id", {}),
    Question("freq_sketch", "id", {}),
    Question("freq_sketch", "name", {}),
    Question("heavy_sketch", "name", {}),
]
PEERS = ["approx_count_distinct", "hll_sketch_agg", "percentile_approx", "exact"]


def write_input(spark, small, large):
    """Ids go up to a billion, each as likely as its inverse: a heavy head and a long tail. Times are lognormal."""
    spark.range(0, SMALL_ROWS, 1, CORES).selectExpr("bigint(pow(1e9, rand(1))) AS id").selectExpr(
        "id", "concat('user-', id) AS name", "int(100 * rand(2)) AS shop", "floor(exp(9 + randn(3))) / 100 AS ms"
    ).write.parquet(str(small))
    large.mkdir()
    for file in small.glob("*.parquet"):
        for copy in range(COPIES):
            (large / f"{copy}-{file.name}").hardlink_to(file)


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def rates(spark, question, small, large):
    """Return each way's rows a second on a core. The ways take turns, and the first round only warms them up."""
    sketches, by = {"s": Call(question.builder, question.column)}, question.by

    def in_spark(sql):
        return lambda: spark.read.parquet(str(small)).groupBy(*by).agg(F.expr(sql))

    ways = {
        "small": lambda: build_from_parquet(spark, small, sketches, by=by),
        "large": lambda: build_from_parquet(spark, large, sketches, by=by),
        "build": lambda: build(spark.read.parquet(str(small)), sketches, by=by),
        **{name: in_spark(sql) for name, sql in question.peers.items()},
    }
    times = {name: [] for name in ways}
    for _ in range(1 + REPEATS):
        for name, way in ways.items():
            times[name].append(seconds(lambda way=way: way().collect()))
            print(question, name, f"{times[name][-1]:.2f} s", file=sys.stderr)
    rows = {name: SMALL_ROWS * (COPIES if name == "large" else 1) for name in ways}
    return {name: rows[name] / statistics.median(times[name][1:]) / CORES for name in ways}


def blob_costs(question, small):
    """Return the bytes of a file's sketch, and the seconds to merge it."""
    with sqlsketch.connect(config={"threads": 1}) as db:
        db.execute(
            f"CREATE TABLE parts AS SELECT {question.builder}({question.column}) AS s "
            "FROM read_parquet(?, filename = true) GROUP BY filename",
            [str(small / "*.parquet")],
        )
        (size,) = db.execute("SELECT avg(octet_length(s)) FROM parts").fetchall()[0]
        copies = MERGED_BLOBS // CORES
        merge = f"SELECT sketch_merge(s) FROM range({copies}), parts"
        return size, min(seconds(lambda: db.execute(merge).fetchall()) for _ in range(REPEATS)) / (copies * CORES)


def projection(rate, size, merge):
    scan = PROJECTED_ROWS / rate / PROJECTED_CORES
    shuffle = (PROJECTED_TASKS + BRANCHES) * size
    tree = (PROJECTED_TASKS / BRANCHES + BRANCHES) * merge
    return [f"{size / 1e3:.1f}", f"{merge * 1e3:.2f}", f"{scan:.0f}", f"{shuffle / 1e9:.2f}", f"{tree:.2f}"]


def print_table(header, rows):
    for row in [header, ["---"] + ["--:"] * (len(header) - 1), *rows]:
        print("|", " | ".join(row), "|")
    print()


def main():
    questions = [q for q in QUESTIONS if re.search("|".join(sys.argv[1:]), str(q))]
    measured, projected = [], []
    settings = {"spark.eventLog.enabled": "false", "spark.sql.shuffle.partitions": str(2 * CORES)}
    with tempfile.TemporaryDirectory() as name, cluster.start(Path(name), CORES, **settings) as spark:
        small, large = Path(name, "small"), Path(name, "large")
        write_input(spark, small, large)
        for question in questions:
            rate = rates(spark, question, small, large)
            cells = [f"{rate[way] / 1e6:.1f}" if way in rate else "" for way in ["large", "small", "build", *PEERS]]
            measured.append([str(question), *cells])
            if not question.by:
                projected.append([str(question), *projection(rate["large"], *blob_costs(question, small))])

    print(f"\nMillion rows a second on a core: PySpark {pyspark.__version__}, {CORES} cores\n")
    ours = [
        f"from Parquet, {COPIES * SMALL_ROWS // 10**6}M rows",
        f"from Parquet, {SMALL_ROWS // 10**6}M rows",
        "build",
    ]
    print_table(["", *ours, *PEERS], measured)
    print(f"Projected: {PROJECTED_ROWS:,} rows, {PROJECTED_CORES:,} cores, no key\n")
    print_table(["", "kB a sketch", "ms a merge", "scan, s", "shuffle, GB", "merge tree, s"], projected)


if __name__ == "__main__":
    main()
