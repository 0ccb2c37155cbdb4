"""Time DuckDB's scan of a file, without its start; or copy a CSV to Parquet and .npy."""

import sys
import time

import duckdb
import numpy as np


def copy(csv: str, parquet: str, npy: str) -> None:
    points = duckdb.read_csv(csv)
    points.write_parquet(parquet, compression="zstd")
    np.save(npy, np.column_stack(list(points.fetchnumpy().values())))


def scan(path: str) -> None:
    connection = duckdb.connect()
    read = connection.read_csv if path.endswith(".csv") else connection.read_parquet
    started = time.perf_counter()
    read(path).aggregate("max(x*x + y*y)").fetchall()
    sys.stdout.write(str(time.perf_counter() - started))


if __name__ == "__main__":
    if sys.argv[2:]:
        copy(*sys.argv[1:])
    else:
        scan(sys.argv[1])
