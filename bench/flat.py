"""Prints the seconds that faiss's exact, unverified search takes: flat.py ROWS.npy QUERIES.npy."""

import statistics
import sys
import timeit

import faiss
import numpy as np

rows, queries = np.load(sys.argv[1]), np.load(sys.argv[2])
index = faiss.IndexFlatL2(rows.shape[1])
index.add(rows)
print(statistics.median(timeit.repeat(lambda: index.search(queries, 10), number=1)), end="")
