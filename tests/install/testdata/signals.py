"""signals.py ENGINE LIBRARY QUERY runs a query under a 5 kHz timer, whose handler lacks SA_ONSTACK."""

import ctypes
import signal
import sys

engine, library, query = sys.argv[1:]
if engine == "sqlite":
    import apsw

    db = apsw.Connection(":memory:")
    db.enable_load_extension(True)
else:
    import duckdb

    db = duckdb.connect(config={"allow_unsigned_extensions": True})
db.load_extension(library)

taken = []
signal.signal(signal.SIGALRM, lambda *_: taken.append(1))
# Python sets SA_ONSTACK, so its handler is installed again by C's signal().
libc = ctypes.CDLL(None)
libc.signal.restype, libc.signal.argtypes = ctypes.c_void_p, [ctypes.c_int, ctypes.c_void_p]
libc.signal(signal.SIGALRM, libc.signal(signal.SIGALRM, 1))
signal.setitimer(signal.ITIMER_REAL, 0.0002, 0.0002)
db.execute(query).fetchall()
signal.setitimer(signal.ITIMER_REAL, 0)
assert taken
