"""DuckDB abandons states after a LIMIT. In a service that is never quiet, that must harm nobody."""

from textwrap import dedent

import pytest
from process import DUCKDBS, linux_only, run

pytestmark = linux_only

SERVICE = """
import threading
db = duck()
db.execute("CREATE TABLE u AS SELECT range % 10000 AS g, (hash(range) // 2)::BIGINT AS x FROM range(2000000)")
stop, done, failures = threading.Event(), [], []

def abandon():
    cursor = db.cursor()
    try:
        while not stop.is_set():
            rows = cursor.execute("SELECT g, approx_distinct(x) FROM u GROUP BY g LIMIT 5").fetchall()
            assert all(n == 200 for _, n in rows)
            done.append(1)
    except BaseException as e:
        failures.append(e)

def start(n):
    threads.extend(threading.Thread(target=abandon, daemon=True) for _ in range(n))
    for thread in threads:
        thread.start()

def wait_for(queries):
    queries += len(done)
    while len(done) < queries and not failures:
        time.sleep(0.01)

def finish():
    stop.set()
    for thread in threads:
        thread.join()
    assert not failures, failures

threads = []
"""


def serve(script, *args, **env):
    run(SERVICE + dedent(script), *args, **env)


@pytest.mark.parametrize(("packages", "connections"), [*((packages, 2) for packages in DUCKDBS), ("venv", 8)])
def test_memory_levels_off(packages, connections):
    """Each query abandons about 25 MB."""
    serve(
        f"""
        before = status("VmRSS")
        start({connections})
        wait_for(100)
        finish()
        assert status("VmHWM") - before < 300e6 + {connections} * 80e6, status("VmHWM") - before
        """,
        packages,
        SQLSKETCH_MAX_SPILL="300MB",
    )


@pytest.mark.parametrize("spill", ["1GB", "0"])
def test_leftovers_fail_no_other_query(spill):
    serve(
        """
        start(1)
        query = "SELECT approx_distinct(range) FROM range(200000000) GROUP BY range // 10000000"
        for _ in range(2):
            assert [round(n / 1e6) for n, in db.cursor().execute(query).fetchall()] == [10] * 20
        finish()
        """,
        SQLSKETCH_MAX_MEMORY="200MB",
        SQLSKETCH_MAX_SPILL=spill,
    )


SLOW_READER = """
        query = "SELECT g, fk(x % 50, 2), top_items('item ' || x % 3, 1)[1].count FROM u GROUP BY g, x % 20"
        want, reader = sorted(db.execute(query).fetchall()), db.cursor()
        reader.execute("SET streaming_buffer_size = '1KB'")
        got = reader.execute(query).fetchmany(3000)
        start(2)
"""


def test_results_that_are_read_slowly_stay_right():
    serve(
        SLOW_READER
        + """
        for _ in range(2):
            wait_for(30)
            got += reader.fetchmany(30000)
        got += reader.fetchall()
        finish()
        assert sorted(got) == want
        """,
        SQLSKETCH_MAX_MEMORY="400MB",
    )


def test_a_reader_that_outlasts_the_file_gets_an_error():
    serve(
        SLOW_READER
        + """
        wait_for(80)
        finish()
        import pytest
        with pytest.raises(Exception, match="read its results sooner, or raise SQLSKETCH_MAX_SPILL"):
            reader.fetchall()
        """,
        SQLSKETCH_MAX_SPILL="200MB",
    )


@pytest.mark.parametrize("call", ["len(top_items(i, 10)", "(entropy_est(i)"])
def test_running_window_takes_little_memory(call):
    """A sketch for each frame of a chunk would take 500 MB."""
    run(f"""
        db = duck()
        before = status("VmRSS")
        assert one(db, "SELECT max(a) FROM (SELECT {call} OVER (ORDER BY i)) AS a FROM range(8000) t(i))") >= 10
        assert status("VmHWM") - before < 100e6
    """)
