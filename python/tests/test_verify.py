import base64
import pickle
import re
import socket
import tempfile
import threading
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import scipy.sparse
from websockets.sync.server import serve

import sketchproof
from sketchproof._prover import LocalProver

CORNERS = [[0, 0], [0, 1], [10, 0], [10, 1]]


@pytest.mark.parametrize(
    ("question", "options", "optimum"),
    [
        ("ball", {}, 101**0.5 / 2),
        ("width", {}, 1),
        ("kcenter", {"k": 2, "exact": True, "budget": 10}, 0.5),
        ("kslab", {"k": np.int64(2)}, 0),
    ],
)
def test_brackets_hold_the_optimum(question, options, optimum):
    result = sketchproof.verify(CORNERS, question, **options)
    assert (result.verdict, result.optimal, result.points) == ("verified", True, 4)
    assert result.lower <= optimum <= result.upper <= optimum + 1e-8
    assert result.error_log2 < -40
    assert result.cost.bytes_received > 0


def test_answers_are_typed():
    assert sketchproof.verify(CORNERS, "ball").answer.center == pytest.approx([5, 0.5])
    assert len(sketchproof.verify(CORNERS, "kslab", k=2).answer.slabs[0].normal) == 2
    assert sketchproof.verify(CORNERS, "count", box=[(-1, 1), (-1, 2)]).answer.count == 2
    assert sketchproof.verify(CORNERS, "point", at=np.array([3.0, 3.0])).answer.count == 0
    assert sketchproof.verify(CORNERS, "pca", k=1).answer.variances == pytest.approx([100 / 3])


def test_product_of_integers_is_exact():
    a, b = np.arange(6).reshape(2, 3), np.arange(12).reshape(3, 4)
    answer = sketchproof.verify((a, b), "product").answer
    assert answer.error_bound == 0
    assert np.array_equal(answer.matrix, a @ b)


def test_claimed_product():
    a, b = np.random.default_rng(1).normal(size=(2, 5, 5))
    assert sketchproof.verify((a, b), "product", claim=a @ b).verdict == "verified"
    with pytest.raises(sketchproof.RefutedError):
        sketchproof.verify((a, b), "product", claim=b @ a)


def test_eigenpairs_of_a_sparse_matrix():
    matrix = scipy.sparse.diags([0.1, 2.0, 0.1], [-1, 0, 1], shape=(30, 30), format="csr")
    answer = sketchproof.verify(matrix, "eigen", k=2).answer
    assert answer.values == pytest.approx(np.linalg.eigvalsh(matrix.toarray())[:-3:-1])
    assert np.allclose(matrix @ answer.vectors, answer.vectors * answer.values)


def test_an_answer_is_a_claim():
    answer = sketchproof.verify(CORNERS, "kcenter", k=2).answer
    assert sketchproof.verify(CORNERS, "kcenter", claim=answer).answer.radius == answer.radius


def test_a_false_claim_raises_with_a_point_outside():
    with pytest.raises(sketchproof.RefutedError) as caught:
        sketchproof.verify(CORNERS, "ball", claim={"center": np.zeros(2), "radius": 10.01})
    assert pickle.loads(pickle.dumps(caught.value)).result.counterexample == [10, 1]


def test_a_result_displays_as_a_plot():
    page = sketchproof.verify(CORNERS, "ball")._repr_html_()
    image = base64.b64decode(re.search(r'base64,([^"]+)', page)[1])
    assert ET.fromstring(image).tag.endswith("svg")
    assert sketchproof.verify(CORNERS, "ball", plot=False)._repr_html_() is None


def test_a_remote_prover_and_its_token(tmp_path):
    (tmp_path / "theirs.csv").write_text("x,y\n10,1\n0,0\n10,0\n0,1\n")
    with LocalProver([tmp_path / "theirs.csv"]) as prover:
        where = {"prover": prover.url, "dataset": "theirs.csv"}
        assert sketchproof.verify(CORNERS, "ball", token=prover.token, **where).optimal
        with pytest.raises(sketchproof.UnansweredError, match="refused the token"):
            sketchproof.verify(CORNERS, "ball", token="wrong", **where)
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", int(prover.url.rpartition(":")[2])))


def test_a_prover_that_breaks_the_protocol_raises():
    def babble(connection):
        for _ in connection:
            connection.send(b"\xff")

    with serve(babble, "127.0.0.1", 0, select_subprotocol=lambda _, offers: offers[0]) as server:
        threading.Thread(target=server.serve_forever).start()
        url = f"http://127.0.0.1:{server.socket.getsockname()[1]}"
        with pytest.raises(sketchproof.RejectedError) as caught:
            sketchproof.verify(CORNERS, "ball", prover=url)
    assert not hasattr(caught.value.result, "answer")


def test_bad_usage():
    with pytest.raises(sketchproof.InputError, match="kcenter"):
        sketchproof.verify(CORNERS, "kmedians")
    with pytest.raises(sketchproof.InputError, match="pair"):
        sketchproof.verify(CORNERS, "product")
    with pytest.raises(TypeError, match="clusters"):
        sketchproof.verify(CORNERS, "kcenter", clusters=2)


def test_nothing_is_left_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    sketchproof.verify(sketchproof.sketch(CORNERS), "ball")
    assert list(tmp_path.iterdir()) == []


def test_witnesses_beyond_2_to_the_53_are_the_data_s_own_floats():
    times = [[1.7000000000000003e18], [1.7000864000000003e18]]
    assert sorted(np.asarray(sketchproof.verify(times, "ball").witnesses).tolist()) == times
