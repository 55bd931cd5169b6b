"""The library inside other people's processes. Each case has a process of its own."""

import re
import shutil
import subprocess

import pytest
from process import DUCKDBS, ROOT, linux_only, run


def test_sqlite_shell():
    if not shutil.which("sqlite3"):
        pytest.skip("there is no sqlite3 shell")
    query = "SELECT negmoment(column1, -1), entropy_est(column1) FROM (VALUES ('a'), ('a'), ('b'), ('c'))"
    again = "SELECT load_extension('dist/sqlsketch')"
    command = ["sqlite3", ":memory:", ".load dist/sqlsketch", ".load dist/sqlsketch", again, query]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if 'unknown command or invalid arguments:  "load"' in result.stderr:
        pytest.skip("this sqlite3 shell can't load extensions")
    assert (result.stdout.strip(), result.stderr) == ("2.5|1.5", "")


def test_both_engines_and_loading_twice():
    run("""
        lite, db = sqlite(), duck()
        lite.load_extension(LIBRARY)
        db.load_extension(LIBRARY)
        blob = one(lite, f"SELECT freq_sketch(i) FROM {series(50000)}")
        assert blob == one(db, "SELECT freq_sketch(range) FROM range(1, 50001)")
        lite.close(), db.close()
        assert one(duck(), "SELECT approx_distinct(7)") == one(sqlite(), "SELECT approx_distinct(7)") == 1
    """)


@linux_only
def test_forked_child_gets_an_error():
    run("""
        import signal
        connections = [sqlite(), duck()]
        connections[1].execute("SET threads = 1")
        queries = ["SELECT approx_distinct(1)", "SELECT sketch_rows(CAST('x' AS BLOB))"]
        if (child := os.fork()) == 0:
            signal.alarm(20)
            messages = [error(db, query) for db in connections for query in queries]
            try:
                sqlite()
            except apsw.Error as e:
                messages.append(str(e))
            os._exit(0 if len(messages) == 5 and all("forked" in m for m in messages) else 1)
        assert os.waitpid(child, 0)[1] == 0
        assert [one(db, queries[0]) for db in connections] == [1, 1]
    """)


@linux_only
@pytest.mark.parametrize("budget", ["50MB", ""])
def test_memory_budget_under_a_cap(budget):
    """Without the budget, these queries would take 1.5 GB and more, and Go would end the process."""
    run(
        """
        import resource
        cap = status("VmData") + 700_000_000
        resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
        sixteen = ", ".join(f"negmoment(i, -1, 0.001, 'seed={seed}')" for seed in range(16))
        for db, query in [
            (sqlite(), f"SELECT {sixteen} FROM {series(10_000_000)}"),
            (duck(), "SELECT freq_sketch(range) FROM range(200000000) GROUP BY range % 10000"),
        ]:
            for _ in range(2):
                message = error(db, query)
                assert "SQLSKETCH_MAX_MEMORY" in message, message
                assert one(db, f"SELECT fk(i, 2) FROM {series(100)}") == 100
        """,
        SQLSKETCH_MAX_MEMORY=budget,
    )


@linux_only
def test_loading_restores_the_timer_slack():
    run("""
        import ctypes
        slack = lambda: ctypes.CDLL(None).prctl(30, 0, 0, 0, 0)  # PR_GET_TIMERSLACK
        before = slack()
        assert one(sqlite(), "SELECT fk(1, 2)") == 1
        assert slack() == before
    """)


def test_bad_memory_setting():
    run(
        """
        import pytest
        for connect in sqlite, duck:
            with pytest.raises(Exception, match="SQLSKETCH_MAX_MEMORY must be a size such as"):
                connect()
        """,
        SQLSKETCH_MAX_MEMORY="lots",
    )


ABANDON = "SELECT freq_sketch(range) FROM range(2000000) GROUP BY range % 20000 LIMIT 1"


@pytest.mark.parametrize("packages", DUCKDBS)
def test_abandoned_states_never_use_up_the_budget(packages):
    """A prepared statement keeps its plan, so only a shortage frees what its LIMIT abandons."""
    run(
        f"""
        db = duck()
        db.execute("PREPARE q AS {ABANDON}")
        for _ in range(8):
            assert one(db, "EXECUTE q")
        """,
        packages,
        SQLSKETCH_MAX_MEMORY="250MB",
    )


@pytest.mark.parametrize("packages", DUCKDBS)
def test_states_of_a_failed_merge_never_use_up_the_budget(packages):
    """Each side of the union has its own states, whose parameters clash only when they merge."""
    run(
        """
        db = duck()
        db.execute(
            "PREPARE q AS SELECT max(s) FROM (SELECT freq_sketch(x, eps) AS s FROM ("
            "SELECT range AS x, 0.1 AS eps FROM range(2000000) UNION ALL SELECT range, 0.2 FROM range(20000)"
            ") GROUP BY x % 20000)"
        )
        for _ in range(12):
            message = error(db, "EXECUTE q")
            assert "must not vary" in message, message
        """,
        packages,
        SQLSKETCH_MAX_MEMORY="60MB",
    )


@pytest.mark.parametrize("packages", DUCKDBS)
def test_abandoned_states_are_swept(packages):
    """Go's collector reports the live heap, which stays flat only if sweeps keep up."""
    script = f"""
        db = duck()
        for _ in range(8):
            print("query", file=sys.stderr, flush=True)
            assert one(db, "{ABANDON}")
            db.execute("SELECT 1")
            time.sleep(0.4)
    """
    log = run(script, packages, GODEBUG="gctrace=1")
    first, whole = (
        max(int(megabytes) for megabytes in re.findall(r"\d+->\d+->(\d+) MB", part))
        for part in (log.split("query")[1], log)
    )
    assert whole < 3 * first


def test_sliding_frame_when_explain_is_denied():
    run("""
        db = sqlite()
        query = f"SELECT sum(n) FROM (SELECT fk(i, 1) OVER (ORDER BY i ROWS 9999 PRECEDING) AS n FROM {series(12000)})"
        rows = db.execute("SELECT 0 UNION ALL " + query)
        db.authorizer = lambda *_: apsw.SQLITE_DENY
        assert list(rows)[1][0] == sum(min(i, 10000) for i in range(1, 12001))
    """)
