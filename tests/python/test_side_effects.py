"""Loading and using the library changes nothing else in the host."""

from process import linux_only, run


@linux_only
def test_limits_and_signals_stay_as_they_were():
    run("""
        import ctypes, glob, resource, signal

        def dispositions():
            def action(number):
                room = ctypes.create_string_buffer(152)  # a struct sigaction
                ctypes.CDLL(None).sigaction(number, None, room)
                return room.raw[:8], room.raw[136:140]
            return {n: action(n) for n in signal.valid_signals() - {signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE}}

        ctypes.CDLL(None).signal(signal.SIGUSR1, ctypes.CDLL(None).getpid)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD, signal.SIGPROF, signal.SIGURG])
        resource.setrlimit(resource.RLIMIT_NOFILE, (200, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
        state = lambda: (resource.getrlimit(resource.RLIMIT_NOFILE), signal.pthread_sigmask(0, []), dispositions())
        before, threads = state(), set(glob.glob("/proc/self/task/*"))
        assert one(sqlite(), f"SELECT fk(i, 1) FROM {series(100000)}") == 100000
        assert state() == before

        for thread in set(glob.glob("/proc/self/task/*")) - threads:
            blocked = int(next(l for l in open(thread + "/status") if l.startswith("SigBlk")).split()[1], 16)
            open_to = {n for n in signal.valid_signals() if not blocked >> (n - 1) & 1}
            assert open_to == {signal.SIGKILL, signal.SIGSTOP, signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE}, open_to
    """)


@linux_only
def test_as_an_automatic_extension():
    run("""
        import ctypes, ctypes.util
        lite, later_ran = ctypes.CDLL(ctypes.util.find_library("sqlite3")), []
        later = ctypes.CFUNCTYPE(ctypes.c_int)(lambda: later_ran.append(1) or 0)
        lite.sqlite3_auto_extension(ctypes.CDLL(LIBRARY).sqlite3_sqlsketch_init)
        lite.sqlite3_auto_extension(later)
        db = ctypes.c_void_p()
        assert lite.sqlite3_open(b":memory:", ctypes.byref(db)) == 0 and later_ran
        assert lite.sqlite3_exec(db, b"SELECT fk(1, 2)", None, None, None) == 0
    """)


def test_open_pragmas_are_not_compiled_again():
    run("""
        db = sqlite()
        unread = [db.execute("PRAGMA secure_delete = off"), db.execute("/* a */ pragma busy_timeout = 5")]
        db.execute("PRAGMA secure_delete = on").fetchall()
        db.execute("PRAGMA busy_timeout = 700").fetchall()
        assert one(db, f"SELECT fk(i, 1) FROM {series(20000)}") == 20000
        assert (one(db, "PRAGMA secure_delete"), one(db, "PRAGMA busy_timeout")) == (1, 700)
    """)


def test_a_statement_is_explained_once():
    run("""
        db, compiled = sqlite(), []
        db.authorizer = lambda action, _, name, *rest: compiled.append(name) or apsw.SQLITE_OK
        assert one(db, f"SELECT sum(n) FROM (SELECT fk(i, 1) AS n FROM {series(200000)} GROUP BY i % 20)") == 200000
        assert compiled.count("fk") == 2
    """)


def test_a_sliding_use_makes_no_other_keep_its_rows():
    """Keeping them would pass the budget."""
    run(
        """
        db = sqlite()
        sliding = f"SELECT fk(i, 1) OVER (ORDER BY i ROWS 20000 PRECEDING) AS n FROM {series(30000)}"
        plain = f"SELECT fk(i, 1) FROM {series(1000000)}"
        unread = db.execute(sliding)
        assert one(db, plain) == 1000000
        assert one(db, f"SELECT ({plain}) + max(n) FROM ({sliding})") == 1020001
        """,
        SQLSKETCH_MAX_MEMORY="5MB",
    )


def test_an_interrupt_stops_a_long_read():
    """The interrupt comes as the last argument is worked out, so only the read can notice it."""
    run("""
        db = sqlite()
        db.create_scalar_function("interrupting", lambda s: db.interrupt() or s)
        for query in [
            f"sketch_centers(interrupting(point_sketch(i % 97, i % 101, 50))) FROM {series(9000)}",
            f"sketch_triangles(interrupting(graph_sketch(i % 211, i / 211))) FROM {series(44000)}",
        ]:
            message = error(db, "SELECT " + query)
            assert query.partition("(")[0] + ": interrupted" in message, message
    """)
