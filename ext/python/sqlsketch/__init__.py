"""Streaming sketches as SQL aggregates for SQLite and DuckDB.

>>> import sqlsketch
>>> sqlsketch.connect().sql("SELECT approx_distinct(range % 10) FROM range(1000)").fetchall()
[(10,)]
"""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import duckdb

__all__ = ["connect", "load", "loadable_path"]
__version__ = "0.1.0"

_LIBRARY = str(Path(__file__).absolute().with_name("sqlsketch.duckdb_extension"))


class _Connection(Protocol):
    def load_extension(self, path: str, /) -> object: ...


class _Pooled(Protocol):
    """What SQLAlchemy's raw_connection() returns."""

    @property
    def driver_connection(self) -> Any: ...


class _Managed(Protocol):
    """SQLAlchemy's Connection."""

    @property
    def connection(self) -> _Pooled: ...


def loadable_path() -> str:
    """Return the absolute path of the library, for tools that load extensions themselves. It serves both engines."""
    return _LIBRARY


def load(connection: _Connection | _Pooled | _Managed) -> None:
    """Add the functions to a connection from sqlite3, apsw or duckdb, or to SQLAlchemy's wrapper around one.

    A second call does nothing. SQLite's switch for loading extensions is left as it was.

    Raises:
        RuntimeError: this Python's sqlite3 can't load extensions, or DuckDB forbids unsigned ones.
        TypeError: the argument is no such connection.
    """
    driver = _unwrap(connection)
    # Not by class: duckdb-engine passes DuckDB's methods through an object of its own.
    if hasattr(driver, "install_extension"):
        _load_duckdb(driver)
    elif hasattr(driver, "enable_load_extension"):
        _load_sqlite(driver)
    elif _is_instance(driver, "sqlite3", "Connection"):
        raise RuntimeError(
            "this Python's sqlite3 was built without loadable extensions; `pip install apsw` and pass an "
            "apsw.Connection, or use a Python configured with --enable-loadable-sqlite-extensions"
        )
    else:
        raise TypeError(
            f"sqlsketch.load wants a connection from sqlite3, apsw or duckdb, got {type(driver).__name__}; "
            "if that wraps one, pass the driver's own connection"
        )


def connect(
    database: str | os.PathLike[str] = ":memory:",
    *,
    read_only: bool = False,
    config: Mapping[str, Any] | None = None,
) -> duckdb.DuckDBPyConnection:
    """Open a DuckDB database with the functions loaded.

    The arguments are those of duckdb.connect. The database allows unsigned extensions, as this is one.
    """
    try:
        import duckdb
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError("sqlsketch.connect needs DuckDB: pip install duckdb", name="duckdb") from error

    settings = {"allow_unsigned_extensions": True, **(config or {})}
    connection = duckdb.connect(os.fspath(database), read_only=read_only, config=settings)
    try:
        _load_duckdb(connection)
    except BaseException:
        connection.close()
        raise
    return connection


def _unwrap(connection: Any) -> Any:
    if _is_instance(connection, "sqlalchemy.engine", "Connection"):
        connection = connection.connection
    return getattr(connection, "driver_connection", connection)


def _is_instance(value: object, module: str, name: str) -> bool:
    """Import nothing: a value can only come from a module that is already imported."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _load_duckdb(connection: _Connection) -> None:
    import duckdb

    try:
        connection.load_extension(_LIBRARY)
    except duckdb.Error as error:
        if "allow_unsigned_extensions" not in str(error):
            raise
        raise RuntimeError(
            "this DuckDB database forbids unsigned extensions, which can't be changed while it is open; open it "
            "with sqlsketch.connect(...) or duckdb.connect(..., config={'allow_unsigned_extensions': True})"
        ) from error


def _load_sqlite(connection: Any) -> None:
    # SQLite refuses to replace a function while a statement is running.
    if _has_functions(connection):
        return
    # Before Python 3.12, trying is the only way to learn how the switch is set.
    try:
        connection.load_extension(_LIBRARY)
        return
    except Exception as error:
        if "not authorized" not in str(error):
            raise
    connection.enable_load_extension(True)
    try:
        connection.load_extension(_LIBRARY)
    finally:
        connection.enable_load_extension(False)


def _has_functions(connection: Any) -> bool:
    try:
        connection.execute("SELECT sqlsketch_version()").fetchall()
    except Exception as error:  # each driver has its own classes
        if "no such function" not in str(error):
            raise
        return False
    return True
