"""check_library.py LIBRARY loads a library into this Python's DuckDB, and checks its answers."""

import sys
from pathlib import Path

import duckdb
from support import check, query

db = duckdb.connect(config={"allow_unsigned_extensions": True})
db.load_extension(str(Path(sys.argv[1]).absolute()))
check(db.execute(query("duckdb")).fetchall()[0][0])
print(f"{sys.argv[1]} gives the right answers in DuckDB {duckdb.__version__}")
