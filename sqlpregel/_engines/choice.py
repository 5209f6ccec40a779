"""The engines by name, and which of them a graph runs on."""

import sys
from collections.abc import Sequence
from typing import Any

from sqlpregel._engines.backend import Backend
from sqlpregel._engines.duckdb.backend import DuckDBBackend
from sqlpregel.errors import ProgramError


def backend_named(name: str) -> Backend[Any]:
    if name == "spark":
        from sqlpregel._engines.spark.backend import SparkBackend

        return SparkBackend()
    return DuckDBBackend()


def backend_for(connection: object, sources: Sequence[object]) -> Backend[Any]:
    # Whoever has a session or frame of Spark's has imported it. DuckDB claims any graph without a connection.
    for backend in map(backend_named, ("spark", "duckdb") if "pyspark" in sys.modules else ("duckdb",)):
        if backend.claims(connection, sources):
            return backend
    raise ProgramError(
        f"connection is a {type(connection).__name__}. Give a DuckDB connection, a Spark session or None."
    )
