"""Writes the page's sample results with scikit-learn. Build the page first, for its samples."""

import json
from pathlib import Path

import numpy as np
import sklearn
from sklearn.cluster import KMeans

HERE = Path(__file__).parent
AIRPORTS = HERE / "../../static/samples/mainland-airports.csv"

points = np.loadtxt(AIRPORTS, delimiter=",", skiprows=1, usecols=(0, 1))
for name, rows in {"kmeans.json": points, "kmeans-lost-rows.json": points[:-12]}.items():
    model = KMeans(8, n_init=10, random_state=0).fit(rows)
    result = {"cluster_centers_": model.cluster_centers_.tolist(), "inertia_": model.inertia_}
    (HERE / name).write_text(json.dumps(result) + "\n")
print("scikit-learn", sklearn.__version__)
