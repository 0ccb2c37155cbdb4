"""Time DuckDB's count in a box, on a table that it holds in memory. Print the median."""

import statistics
import sys
import time

import duckdb

QUERY = "select count(*) from points where x between ? and ? and y between ? and ?"


def main(path: str, box: str, expected: str) -> None:
    connection = duckdb.connect()
    connection.read_csv(path).create("points")
    limits = [float(limit) for limit in box.split(",")]
    times = []
    for _ in range(9):
        started = time.perf_counter()
        rows = connection.execute(QUERY, limits).fetchall()
        times.append(time.perf_counter() - started)
        if rows != [(int(expected),)]:
            sys.exit(f"DuckDB counts {rows}, and the proof {expected}")
    sys.stdout.write(str(statistics.median(times)))


if __name__ == "__main__":
    main(*sys.argv[1:])
