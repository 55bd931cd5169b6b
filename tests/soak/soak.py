"""A busy service in one process, for as long as it is told.

    soak.py LIBRARY SECONDS

Several connections to each engine run every kind of sketch, with LIMITs, errors, interrupts, slow
readers and signals, under the budget that the environment sets. Each finished answer is checked.
"""

import ctypes
import math
import os
import random
import signal
import sys
import threading
import time
from collections import Counter

import apsw
import duckdb

LIBRARY, SECONDS = os.path.abspath(sys.argv[1]), float(sys.argv[2])
CONNECTIONS = {"duckdb": 4, "sqlite": 2}
ROWS = {"duckdb": 720_000, "sqlite": 72_000}
GROUPINGS = [1, 12, 600, 6000]

# Group g of i % groups has n rows, whose k = i / groups runs from 0 to n - 1. Each entry has a call, its
# exact answer for n, and the relative error allowed, which is five standard deviations or more.
CALLS = [
    ("approx_distinct(k)", lambda n: n, 0.06),
    ("approx_distinct('a longer text ' || (k % 6))", lambda n: 6, 0),
    ("entropy_est(k % 4)", lambda n: 2, 1e-9),
    ("fk(k % 12, 2)", lambda n: n * n / 12, 1e-9),
    ("fk_weighted(k % 3, 2, 1)", lambda n: 2 * n, 1e-9),
    ("negmoment(k, -1)", lambda n: n, 0.06),
    ("sketch_rows(freq_sketch(k))", lambda n: n, 0),
    ("sketch_count(heavy_sketch('item ' || (k % 4)), 'item 1')", lambda n: n / 4, 0),
    ("sketch_count(count_sketch(k % 6), 1)", lambda n: n / 6, 0),
    ("LENGTH_OF(top_items('item number ' || k, 3))", lambda n: 3, 0),
    ("LENGTH_OF(distinct_sample(k, 5))", lambda n: 5, 0),
    ("quantile_est(k + 1, 0.5)", lambda n: n / 2, 0.06),
    ("graph_components(k, k % 3)", lambda n: 3, 0),
    ("sketch_triangles(graph_sketch(k % 3, (k + 1) % 3))", lambda n: 1, 0),
    ("sketch_rows(point_sketch(k % 50, k % 7, 2))", lambda n: n, 0),
]
EXPECTED_ERRORS = {"MAX_MEMORY": "over budget", "MAX_SPILL": "dropped", "interrupt": "interrupted"}

tally, lock, deadline = Counter(), threading.Lock(), time.monotonic() + SECONDS


def connect(engine, database):
    if engine == "duckdb":
        return database.cursor()
    db = apsw.Connection(":memory:")
    db.enable_load_extension(True)
    db.load_extension(LIBRARY)
    db.execute(
        "CREATE TABLE t AS WITH RECURSIVE s(i) AS "
        f"(SELECT 0 UNION ALL SELECT i + 1 FROM s WHERE i + 1 < {ROWS[engine]}) SELECT i FROM s"
    )
    return db


def grouped(engine, db, rng, ending):
    groups, calls = rng.choice(GROUPINGS), rng.sample(CALLS, rng.randint(1, 3))
    divide, length = ("//", "len") if engine == "duckdb" else ("/", "json_array_length")
    columns = [call.replace("LENGTH_OF", length) for call, _, _ in calls]
    if ending == "error":
        columns.append("fk_weighted(k, CASE WHEN k = 11 THEN -1 ELSE 1 END, 2)")
    source = f"(SELECT i % {groups} * 1000003 AS g, i {divide} {groups} AS k FROM t)"
    cursor = db.execute(f"SELECT {', '.join(columns)} FROM {source} GROUP BY g" + " LIMIT 3" * (ending == "limit"))
    rows = [cursor.fetchone()]
    if ending == "slow":
        time.sleep(rng.random())
    rows += cursor.fetchall()
    assert ending != "error", "a negative weight was taken"
    assert len(rows) == (min(groups, 3) if ending == "limit" else groups), (columns, groups, len(rows))
    for row in rows:
        for got, (call, exact, error) in zip(row, calls, strict=True):
            assert math.isclose(got, exact(ROWS[engine] // groups), rel_tol=error), (call, groups, got)


def window(engine, db, rng, _ending):
    width = rng.choice([3, 40, 700])
    frame = f"OVER (ORDER BY i ROWS {width - 1} PRECEDING)"
    rows = db.execute(f"SELECT i, fk(i, 2) {frame}, quantile_est(i, 0) {frame} FROM t WHERE i < 3000").fetchall()
    assert sorted(rows) == [(i, min(i + 1, width), max(i + 1 - width, 0)) for i in range(3000)], width


def serve(engine, db, seed):
    rng = random.Random(seed)
    while time.monotonic() < deadline and not tally["FAILED"]:
        ending = rng.choice(["whole"] * 4 + ["limit"] * 4 + ["error", "interrupt", "slow", "window"])
        timer = threading.Timer(rng.random() / 10, db.interrupt)
        if ending == "interrupt":
            timer.start()
        try:
            (window if ending == "window" else grouped)(engine, db, rng, ending)
            outcome = ending if ending != "interrupt" else "whole"
        except Exception as error:
            outcome = next((name for text, name in EXPECTED_ERRORS.items() if text.lower() in str(error).lower()), None)
            if ending == "error" and "negative weights" in str(error):
                outcome = "refused"
            if outcome is None or outcome == "interrupted" and ending != "interrupt":
                print("FAILED:", engine, ending, repr(error), flush=True)
                outcome = "FAILED"
        if ending == "interrupt":
            timer.cancel()
            timer.join()
        with lock:
            tally[outcome] += 1


def resident_megabytes():
    with open("/proc/self/statm") as statm:
        return int(statm.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") // 10**6


def main():
    database = duckdb.connect(config={"allow_unsigned_extensions": True, "threads": 4})
    database.load_extension(LIBRARY)
    database.execute(
        f"SET enable_progress_bar = false; CREATE TABLE t AS SELECT range AS i FROM range({ROWS['duckdb']})"
    )
    # Python sets SA_ONSTACK, so its handler is installed again by C's signal().
    signals = []
    signal.signal(signal.SIGALRM, lambda *_: signals or signals.append(1))
    libc = ctypes.CDLL(None)
    libc.signal.restype, libc.signal.argtypes = ctypes.c_void_p, [ctypes.c_int, ctypes.c_void_p]
    libc.signal(signal.SIGALRM, libc.signal(signal.SIGALRM, 1))
    signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)

    engines = [engine for engine, n in CONNECTIONS.items() for _ in range(n)]
    threads = [threading.Thread(target=serve, args=(e, connect(e, database), seed)) for seed, e in enumerate(engines)]
    for thread in threads:
        thread.start()
    peaks = [0] * 10
    while any(thread.is_alive() for thread in threads):
        tenth = min(int(10 - 10 * (deadline - time.monotonic()) / SECONDS), 9)
        peaks[tenth] = max(peaks[tenth], resident_megabytes())
        time.sleep(0.1)
    signal.setitimer(signal.ITIMER_REAL, 0)

    print("queries:", dict(tally))
    print("peak MB in each tenth of the run:", peaks)
    assert signals and tally["whole"] and not tally["FAILED"]
    assert max(peaks) < 1200, "memory is past four times the budget that `make soak` sets"


main()
