"""The kernel's half of the widget, driven as its front end drives it."""

import json
import math
import sys
import threading
from contextlib import contextmanager

import numpy as np
import pytest
from websockets.sync.server import serve

import sketchproof
from sketchproof.widget_run import CHUNK_BYTES

POINTS = [[0, 0], [6, 8]]


class FrontEnd:
    def __init__(self, widget):
        self.widget = widget
        widget.send = lambda content, buffers: setattr(self, "reply", (content, buffers))

    def call(self, kind, buffers=(), **fields):
        request = {"type": kind, "id": "1", "run": "r", **fields}
        self.widget._handle_custom_msg(request, [memoryview(each) for each in buffers])
        content, buffers = self.reply
        return {**json.loads(json.dumps(content, allow_nan=False)), "buffers": buffers}


@pytest.fixture
def open_widget():
    widgets = []

    def opened(*arguments, **options):
        widgets.append(sketchproof.Widget(*arguments, **options))
        return FrontEnd(widgets[-1])

    yield opened
    for widget in widgets:
        widget.close()


@contextmanager
def mock_prover(handler, **options):
    with serve(handler, "127.0.0.1", 0, subprotocols=["sketchproof.v1"], **options) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.socket.getsockname()[1]}"


def test_the_verifier_is_sent_in_at_most_1_5_mb(open_widget):
    reply = open_widget(POINTS, "ball").call("read", file="verifier.wasm.br", offset=0)
    assert 0 < reply["size"] <= 1_500_000


def test_options_become_the_verifiers_question(open_widget):
    box = np.array([[0, 1], [-math.inf, 2]])
    order = open_widget(POINTS, "count", box=box, columns=[1, 0]).call("start")
    assert order["question"] == {"question": "count", "box": [0, 1, -sys.float_info.max, 2]}
    assert order["reading"] == {"columns": ["column 2", "column 1"]}

    claim = {"centers": np.zeros((1, 2)), "radius": np.float32(2)}
    order = open_widget(POINTS, "kcenter", k=np.int64(1), budget=5, claim=claim).call("start")
    claimed = {"centers": [[0, 0]], "radius": 2}
    assert order["question"] == {
        "question": "kcenter",
        "k": 1,
        "budget_seconds": 5,
        "claim": claimed,
    }

    order = open_widget((np.eye(2), np.eye(2)), "product", claim=np.eye(2)).call("start")
    assert (order["files"], order["claimed"]) == (["a.npy", "b.npy", "claim.npy"], True)


@pytest.mark.parametrize(
    ("data", "question", "options", "message"),
    [
        (POINTS, "sphere", {}, "no question 'sphere'"),
        ("absent.csv", "ball", {}, "there is no file"),
        (POINTS, "ball", {"prover": "localhost:8080"}, "not a prover's URL"),
        (POINTS, "point", {"at": [1, math.nan]}, "at takes finite numbers"),
        (POINTS, "product", {"claim": "absent.npy"}, "there is no file"),
    ],
)
def test_bad_input_raises_at_once(data, question, options, message):
    with pytest.raises(sketchproof.InputError, match=message):
        sketchproof.Widget(data, question, **options)


@pytest.mark.parametrize(("matrix", "question"), [(False, "ball"), (True, "eigen")])
def test_a_sketch_is_never_sent_to_the_browser(matrix, question):
    sketch = sketchproof.sketch(POINTS, matrix=matrix)
    for given in (sketch, sketch.path):
        with pytest.raises(sketchproof.InputError, match="not a sketch"):
            sketchproof.Widget(given, question)


def test_only_the_widgets_own_files_are_read_and_in_chunks(open_widget, tmp_path):
    path = tmp_path / "large.csv"
    path.write_bytes(b"1,2\n" * 200_000)
    front = open_widget(path, "ball")
    chunks = [front.call("read", file=0, offset=at)["buffers"][0] for at in (0, CHUNK_BYTES)]
    assert len(chunks[0]) == CHUNK_BYTES
    assert b"".join(chunks) == path.read_bytes()
    for file in (1, -1, str(path), "../index.html"):
        assert "has no file" in front.call("read", file=file, offset=0)["error"]


def test_the_saved_state_is_small_and_holds_no_token(open_widget):
    front = open_widget(POINTS, "ball")
    token = front.call("start")["route"]["token"]
    state = json.dumps(front.widget.get_state()) + repr(front.widget)
    assert token not in state
    assert len(state) < 10_000


def test_a_local_prover_lasts_only_for_its_run(open_widget):
    front = open_widget(POINTS, "ball", relay=True)
    route = front.call("start")["route"]
    assert route["token"] is None
    assert "error" not in front.call("dial")
    front.call("end")

    other = open_widget(POINTS, "ball", prover=route["url"])
    other.call("start")
    assert "cannot reach the prover" in other.call("dial")["error"]


def test_the_relay_keeps_order_and_message_size_and_reports_the_end(open_widget):
    def flood(socket):
        assert socket.request.headers["Authorization"] == "Bearer secret"
        for number in range(socket.recv()[0]):
            socket.send(bytes([number]) * 60_000)

    with mock_prover(flood) as url:
        front = open_widget(POINTS, "ball", prover=url, token="secret")
        front.call("start")
        front.call("dial")
        replies = [front.call("exchange", [bytes([40])], listen=True)]
        while "error" not in replies[-1] and len(replies) < 200:
            replies.append(front.call("exchange", listen=True))
    assert [frame[0] for reply in replies for frame in reply["buffers"]] == list(range(40))
    assert max(sum(map(len, reply["buffers"])) for reply in replies) < 1_000_000
    assert "connection ended" in replies[-1]["error"]


def test_the_relay_follows_no_redirect(open_widget):
    visits = []

    def redirect(connection, request):
        visits.append(request.path)
        response = connection.respond(302, "")
        response.headers["Location"] = "/elsewhere"
        return response

    with mock_prover(None, process_request=redirect) as url:
        front = open_widget(POINTS, "ball", prover=url)
        front.call("start")
        assert "cannot reach the prover" in front.call("dial")["error"]
    assert visits == ["/v1/session"]


def test_a_result_arrives_in_pieces_and_is_observable(open_widget):
    front, seen = open_widget(POINTS, "point", at=[0, 0]), []
    front.widget.observe(lambda change: seen.append(change.new), "result")
    result = {"verdict": "verified", "question": "point", "answer": {"count": 1}}
    report = json.dumps({"result": result}).encode()
    front.call("start")
    front.call("report", [report[:20]], last=False)
    assert front.widget.result is None
    front.call("report", [report[20:]], last=True)
    assert [each.answer.count for each in seen] == [1]
