"""Time the unverified way to a fit of the last column. Imports are not counted."""

import json
import sys
import time

import numpy as np
from sklearn.linear_model import LinearRegression


def main(path: str) -> None:
    started = time.perf_counter()
    table = np.load(path)
    loaded = time.perf_counter()
    LinearRegression().fit(table[:, :-1], table[:, -1])
    json.dump({"load": loaded - started, "fit": time.perf_counter() - loaded}, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1])
