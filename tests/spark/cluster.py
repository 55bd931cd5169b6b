"""A Spark cluster on this machine: executors in their own processes, on loopback, with the UI off."""

import json
import os
import sys
import time
import uuid
from contextlib import contextmanager
from pathlib import Path

from pyspark.sql import SparkSession


def start(folder: Path, executors: int, **settings: str) -> SparkSession:
    (folder / "events").mkdir()
    os.environ.update(
        SPARK_LOCAL_IP="127.0.0.1",
        SPARK_LOCAL_HOSTNAME="localhost",
        SPARK_LOCAL_DIRS=str(folder / "local"),
        SPARK_SCALA_VERSION="2.13",  # the launcher can't work it out in a pip install
        PYSPARK_PYTHON=sys.executable,
    )
    settings = {
        "spark.master": f"local-cluster[{executors},1,1024]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s",
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
        "spark.eventLog.enabled": "true",
        "spark.eventLog.dir": str(folder / "events"),
        "spark.eventLog.compress": "false",
        "spark.eventLog.rolling.enabled": "false",
    } | settings
    return SparkSession.builder.config(map=settings).getOrCreate()


@contextmanager
def recorded_tasks(spark: SparkSession):
    """Yield a list that, after the block, holds Spark's own record of each task that the block ran."""
    context, group, tasks = spark.sparkContext, uuid.uuid4().hex, []
    context.setJobGroup(group, "recorded")
    yield tasks
    # The log is written in order, so this job's end shows that the block's events are all there.
    context.setJobGroup(f"after {group}", "marker")
    spark.range(0, 1, 1, 1).collect()
    (log,) = Path(context.getConf().get("spark.eventLog.dir")).iterdir()
    deadline = time.monotonic() + 60
    while f"after {group}" not in (text := log.read_text()):
        assert time.monotonic() < deadline, "Spark's event log stopped"
        time.sleep(0.1)

    stages = set()
    for event in map(json.loads, text.split("\n")[:-1]):
        if event["Event"] == "SparkListenerJobStart" and event["Properties"].get("spark.jobGroup.id") == group:
            stages.update(event["Stage IDs"])
        elif event["Event"] == "SparkListenerTaskEnd" and event["Stage ID"] in stages:
            tasks.append(event)


def shuffled(tasks, unit: str) -> int:
    """The "Bytes" or "Records" that the tasks wrote to the shuffle."""
    return sum(task["Task Metrics"]["Shuffle Write Metrics"][f"Shuffle {unit} Written"] for task in tasks)


def by_key(rows, keys=1):
    """Rows as a mapping from their first column, or first few, to the rest."""
    keyed = {row[0] if keys == 1 else tuple(row[:keys]): tuple(row[keys:]) for row in rows}
    assert len(keyed) == len(rows)
    return keyed
