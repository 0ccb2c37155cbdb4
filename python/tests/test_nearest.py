import re
from pathlib import Path

import faiss
import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from sklearn.neighbors import NearestNeighbors

import sketchproof
from sketchproof.widget_order import make_order

RANDOM = np.random.default_rng(1)
ROWS = RANDOM.normal(size=(500, 24)).astype(np.float32)
QUERIES = RANDOM.normal(size=(25, 24)).astype(np.float32)


def audit(rows, claim, queries=QUERIES, **options):
    try:
        return sketchproof.verify(
            rows, "nearest", queries=queries, claim=claim, plot=False, **options
        )
    except sketchproof.RefutedError as error:
        return error.result


def unit(rows):
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "dot"])
def test_faiss_output_is_a_claim(metric):
    rows, queries = (unit(ROWS), unit(QUERIES)) if metric == "cosine" else (ROWS, QUERIES)
    index = (faiss.IndexFlatL2 if metric == "euclidean" else faiss.IndexFlatIP)(24)
    index.add(rows)
    scores, ids = index.search(queries, 5)
    result = audit(rows, (scores, ids), queries, metric=metric)
    assert (result.verdict, result.proof, result.answer.recall) == ("verified", "roll", 1)
    assert np.array_equal(np.array(result.answer.labels, dtype=int), ids)
    assert np.array_equal(result.answer.neighbors, rows[ids])
    assert any("scores are read as" in note for note in result.notes)
    assert audit(rows, (scores * 1.01, ids), queries, metric=metric).verdict == "refuted"


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_scikit_learn_output_is_a_claim(metric):
    queries = np.vstack([QUERIES, ROWS[:2]])
    distances, ids = NearestNeighbors(metric=metric).fit(ROWS).kneighbors(queries)
    for claim in ((distances, ids), ids, distances, {"distances": distances}):
        result = audit(ROWS, claim, queries, metric=metric)
        assert result.verdict == "verified", result.reason
        assert not any("scores" in note for note in result.notes)


def test_an_ivf_index_gets_its_true_recall():
    ivf = faiss.IndexIVFFlat(faiss.IndexFlatL2(24), 24, 50)
    ivf.train(ROWS)
    ivf.add(ROWS)
    scores, ids = ivf.search(QUERIES, 12)
    assert (ids == -1).any()
    truth = NearestNeighbors(n_neighbors=12).fit(ROWS).kneighbors(QUERIES)[1]
    recalls = [len(set(a) & set(b)) / 12 for a, b in zip(ids, truth, strict=True)]
    for claim in ((scores, ids), scores):
        result = audit(ROWS, claim)
        assert (result.verdict, result.answer.recalls) == ("refuted", recalls)
    assert result.counterexample in ROWS[truth[0]].tolist()


def test_frames_go_by_name_and_labels_by_column():
    frame = pd.DataFrame({"id": ["a", "b", "c"], "x": [0.0, 5, 9], "y": [9.0, 5, 0]})
    queries = pd.DataFrame({"y": [0.0, 8], "x": [8.0, 0]})
    result = sketchproof.verify(frame, "nearest", queries=queries, k=1, label="id")
    assert (result.answer.labels, result.answer.distances) == ([["c"], ["a"]], [[1], [1]])
    assert audit(frame, result.answer, queries, label="id").verdict == "verified"
    assert audit(frame, ["c", "b"], np.array([8, 0]), label="id").verdict == "verified"
    with pytest.raises(sketchproof.InputError, match="no row has that label"):
        audit(frame, [["z"], ["a"]], queries, label="id")
    with pytest.raises(sketchproof.InputError, match="NaN"):
        sketchproof.verify(frame, "nearest", queries=[[0, 1], [np.nan, 1]], k=1)


def test_a_widget_gets_the_same_question(tmp_path):
    claim = (np.array([[1.5]], dtype=np.float32), np.array([[7]]))
    order = make_order(ROWS[:, :2], "nearest", {"queries": [3, 4], "claim": claim}, tmp_path)
    assert order.question["queries"] == [[3, 4]]
    assert order.question["claim"] == {"labels": [[7]], "scores": [[1.5]]}
    assert order.for_browser("", None)["reading"]["label_rows"]


def test_the_example_audits_a_flat_and_an_ivf_index(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / "examples" / "faiss.ipynb", 4)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert "verdict='verified'" in next(o.data["text/plain"] for o in outputs if "data" in o)
    printed = "".join(output.get("text", "") for output in outputs)
    assert re.search(r"(?s)nprobe=1: refuted.*nprobe=64: verified, recall 100.0%", printed)
