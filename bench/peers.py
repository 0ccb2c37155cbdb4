"""Time the unverified way to a smallest enclosing circle. Imports are not counted."""

import json
import sys
import time

import cyminiball
import numpy as np
import pandas as pd
import shapely


def main(path: str) -> None:
    started = time.perf_counter()
    points = np.ascontiguousarray(pd.read_csv(path).to_numpy())
    read = time.perf_counter()
    # One line string is the quickest way to hand shapely many points.
    shapely.minimum_bounding_radius(shapely.linestrings(points))
    by_shapely = time.perf_counter()
    cyminiball.compute(points)
    by_cyminiball = time.perf_counter()
    seconds = {
        "read": read - started,
        "shapely": by_shapely - read,
        "cyminiball": by_cyminiball - by_shapely,
    }
    json.dump(seconds, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1])
