"""Measures sqlsketch.spark, and prints the two tables of docs/spark.md. Run it on a quiet machine."""

import os
import tempfile
import time
from pathlib import Path

import cluster
import pyspark

import sqlsketch
from sqlsketch.spark import Call, build

CORES = min(os.cpu_count(), 4)
PARTITION_ROWS = 10_000_000
PARTITIONS = 2 * CORES
REPEATS = int(os.environ.get("REPEATS", 3))
MERGED_BLOBS = 200
BRANCHES = 64

PROJECTED_ROWS = 10**12
PROJECTED_CORES = 1000

CASES = [
    ("distinct_sketch", "bigint"),
    ("distinct_sketch", "string"),
    ("freq_sketch", "bigint"),
    ("freq_sketch", "string"),
    ("heavy_sketch", "string"),
    ("quantile_sketch", "bigint"),
]


def write_input(spark, path):
    """Values up to a billion, each as likely as its inverse: a heavy head and a long tail."""
    numbers = spark.range(0, PARTITIONS * PARTITION_ROWS, 1, PARTITIONS).selectExpr("bigint(pow(1e9, rand(1))) AS n")
    numbers.selectExpr("n AS bigint", "concat('user-', n) AS string").write.parquet(str(path))


def fastest(action):
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def measure(spark, path, builder, column):
    """Return rows a second on each core, shuffle bytes for each partition, and seconds to merge one blob."""
    rows = spark.read.parquet(str(path))
    sketches = {"s": Call(builder, column)}
    with cluster.recorded_tasks(spark) as tasks:
        seconds = fastest(lambda: build(rows, sketches, branches=1).collect())
    scans = [task for task in tasks if task["Task Metrics"]["Input Metrics"]["Records Read"] >= PARTITION_ROWS]
    assert len(scans) == REPEATS * PARTITIONS, "Spark split the input in another way"

    with sqlsketch.connect(config={"threads": 1}) as db:
        db.execute(
            f'CREATE TABLE parts AS SELECT {builder}("{column}") AS s '
            "FROM read_parquet(?, filename = true) GROUP BY filename",
            [str(path / "*.parquet")],
        )
        merge = f"SELECT sketch_merge(s) FROM range({MERGED_BLOBS // PARTITIONS}), parts"
        merge_seconds = fastest(lambda: db.execute(merge).fetchall()) / (MERGED_BLOBS // PARTITIONS * PARTITIONS)
    return PARTITIONS * PARTITION_ROWS / seconds / CORES, cluster.shuffled(scans, "Bytes") / len(scans), merge_seconds


def print_table(header, rows):
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(row), "|")
    print()


def main():
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "input")
        # These two settings make each file one partition.
        whole_files = {"spark.sql.files.maxPartitionBytes": "1g", "spark.sql.files.openCostInBytes": "1g"}
        with cluster.start(Path(name), CORES, **whole_files) as spark:
            write_input(spark, path)
            results = {(builder, column): measure(spark, path, builder, column) for builder, column in CASES}

    partitions = PROJECTED_ROWS // PARTITION_ROWS
    measured, projected = [], []
    for (builder, column), (rate, size, merge) in results.items():
        case = [f"`{builder}`", column]
        measured.append([*case, f"{rate / 1e6:.1f}", f"{size / 1e3:.1f}", f"{merge * 1e3:.2f}"])
        scan = PROJECTED_ROWS / rate / PROJECTED_CORES
        tree = (partitions / BRANCHES + BRANCHES) * merge
        projected.append([*case, f"{(partitions + BRANCHES) * size / 1e9:.2f}", f"{scan:.0f}", f"{tree:.1f}"])

    print(f"\nMeasured: PySpark {pyspark.__version__}, {CORES} cores, {PARTITIONS} x {PARTITION_ROWS:,} rows\n")
    print_table(["sketch", "column", "million rows/s a core", "shuffled kB a partition", "ms a merge"], measured)
    print(f"Projected: {PROJECTED_ROWS:,} rows, {PROJECTED_CORES:,} cores, no key\n")
    print_table(["sketch", "column", "shuffle, GB", "scan, s", "merge tree, s"], projected)


if __name__ == "__main__":
    main()
