"""Runs SQL for the logic tests, in a host that has loaded the library.

    serve.py ENGINE LIBRARY

Each line of input is a statement as a JSON string, or null for a new database.
Each line of output has its rows or its error.
"""

import json
import math
import sys
from decimal import Decimal


class ClickHouse:
    """A peer for the benchmarks, which doesn't load the library."""

    def __init__(self):
        from chdb.session import Session

        self.session = Session()

    def execute(self, statement):
        self.text = str(self.session.query(statement, "JSONCompactEachRow") or "")
        return self

    def fetchall(self):
        return [json.loads(line) for line in self.text.splitlines()]


def connect(engine, library):
    if engine == "clickhouse":
        return ClickHouse()
    if engine == "sqlite":
        import apsw

        connection = apsw.Connection(":memory:")
        connection.enable_load_extension(True)
        connection.load_extension(library)
        return connection
    import duckdb

    connection = duckdb.connect(config={"allow_unsigned_extensions": True})
    connection.execute("SET enable_progress_bar = false")
    connection.execute("LOAD '{}'".format(library.replace("'", "''")))
    return connection


def plain(value):
    if isinstance(value, (list, tuple)):
        return [plain(element) for element in value]
    if isinstance(value, dict):
        return {name: plain(field) for name, field in value.items()}
    if isinstance(value, bytes):
        return f"x'{value.hex().upper()}'"
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value


for line in sys.stdin:
    try:
        if (statement := json.loads(line)) is None:
            db, reply = connect(*sys.argv[1:]), {}
        else:
            reply = {"rows": plain(db.execute(statement).fetchall())}
    except Exception as error:
        reply = {"error": str(error)}
    print(json.dumps(reply, default=str), flush=True)
