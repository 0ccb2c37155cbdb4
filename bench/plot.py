"""Draw proof size against rows, from series given as JSON."""

import json
import sys

import matplotlib.pyplot as plt


def main(series_json: str, output: str) -> None:
    # Fixed ids and no date keep the file the same for the same figures.
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "sketchproof"})
    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    for series in json.loads(series_json):
        kilobytes = [size / 1000 for size in series["bytes"]]
        axes.loglog(series["rows"], kilobytes, marker="o", label=series["label"])
    axes.set(xlabel="rows", ylabel="KB received", title="Length of the proof of a ball")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(output, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
