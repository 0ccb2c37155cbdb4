"""The example notebook and the widget, in real JupyterLab and without a browser."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect, sync_playwright

EXAMPLE = Path(__file__).parents[2] / "examples" / "scikit-learn.ipynb"
# The browser takes this name for another machine's, and finds it on loopback.
REMOTE_HOST = "notebook.test"
SECONDS = 120

SETTINGS = {
    "@jupyter-widgets/jupyterlab-manager/plugin": {"saveState": True},
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
}


def test_the_example_runs_without_a_browser():
    notebook = NotebookClient(nbformat.read(EXAMPLE, 4), timeout=SECONDS).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.data for output in outputs if "data" in output]
    verdicts = [re.search(r"verdict='(\w+)'", data["text/plain"]) for data in shown[:4]]
    assert [verdict[1] for verdict in verdicts] == ["verified", "refuted", "verified", "verified"]
    assert all("image/svg+xml" in data["text/html"] for data in shown[:4])
    assert "application/vnd.jupyter.widget-view+json" in shown[4]


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not path:
        assert os.environ.get("CI") != "true", "CI needs Chromium"
        pytest.skip("no Chromium: put it on PATH, or set CHROMIUM")
    flags = [
        "--disable-background-networking",
        "--enable-unsafe-swiftshader",
        "--no-proxy-server",
        f"--host-resolver-rules=MAP {REMOTE_HOST} 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        # Chromium refuses to start its sandbox as root.
        sandbox = not hasattr(os, "getuid") or os.getuid() != 0
        yield playwright.chromium.launch(executable_path=path, args=flags, chromium_sandbox=sandbox)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Runs JupyterLab on loopback, and yields its folder, port and token."""
    home, folder = tmp_path_factory.mktemp("jupyter"), tmp_path_factory.mktemp("notebooks")
    for plugin, values in SETTINGS.items():
        path = home / "lab/user-settings" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    token = secrets.token_hex(16)
    environment = dict.fromkeys((*names, "SKETCHPROOF_CONFIG"), str(home))
    flags = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        f"--ServerApp.local_hostnames={REMOTE_HOST}",
        "--LabApp.extension_manager=readonly",
    ]
    with (home / "log").open("wb") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *flags],
            cwd=folder,
            env={**os.environ, **environment, "JUPYTER_TOKEN": token},
            stdout=log,
            stderr=log,
        )
    try:
        deadline = time.monotonic() + SECONDS
        while not (port := re.search(r"127\.0\.0\.1:([1-9]\d*)/lab", (home / "log").read_text())):
            assert server.poll() is None, (home / "log").read_text()
            assert time.monotonic() < deadline, "JupyterLab did not start"
            time.sleep(0.2)
        yield folder, port[1], token
    finally:
        server.terminate()
        server.wait(SECONDS)


class Tab:
    """A notebook that is open in JupyterLab, and all that crosses its WebSockets."""

    def __init__(self, browser, lab, notebook, host="127.0.0.1"):
        folder, port, token = lab
        self.path = folder / f"{secrets.token_hex(4)}.ipynb"
        nbformat.write(notebook, self.path)
        self.page = browser.new_page(viewport={"width": 1200, "height": 1000})
        self.page.set_default_timeout(SECONDS * 1000)
        self.prover_sockets, self.frames = [], []
        self.page.on("websocket", self._watch)
        self.page.goto(f"http://{host}:{port}/doc/tree/{self.path.name}?token={token}")
        self.wait_for_kernel()

    def _watch(self, socket):
        if "/v1/session" in socket.url:
            self.prover_sockets.append(socket)
        for event in ("framesent", "framereceived"):
            socket.on(event, lambda frame: self.frames.append(frame))

    def wait_for_kernel(self):
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"() => {kernel}?.status === 'idle'")

    def command(self, name, **arguments):
        script = "call => window.jupyterapp.commands.execute(...call).then(() => {})"
        self.page.evaluate(script, [name, arguments])

    def evaluate(self, code):
        """Returns what code prints in the notebook's kernel."""
        script = """async (code) => {
            const { kernel } = window.jupyterapp.shell.currentWidget.sessionContext.session;
            const future = kernel.requestExecute({ code });
            let text = "";
            future.onIOPub = ({ content }) => { text += content.text ?? content.evalue ?? ""; };
            await future.done;
            return text;
        }"""
        return self.page.evaluate(script, code).strip()

    def wait_until(self, condition):
        deadline = time.monotonic() + SECONDS
        while (printed := self.evaluate(f"print({condition})")) != "True":
            assert time.monotonic() < deadline, printed
            self.page.wait_for_timeout(300)

    def sent_to_kernel(self, request):
        pattern = re.compile(rf'"type": ?"{request}"'.encode())
        return sum(bool(pattern.search(frame)) for frame in self.frames if isinstance(frame, bytes))

    def close(self):
        self.page.evaluate("() => window.jupyterapp.serviceManager.sessions.shutdownAll()")
        self.page.close()


def notebook_of(*sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    return nbformat.v4.new_notebook(cells=cells, metadata=nbformat.read(EXAMPLE, 4).metadata)


@pytest.mark.parametrize("host", ["127.0.0.1", REMOTE_HOST], ids=["direct", "relay"])
def test_the_example_reaches_verified_in_jupyterlab(browser, lab, host):
    tab = Tab(browser, lab, nbformat.read(EXAMPLE, 4), host)
    tab.command("notebook:run-all-cells")
    widget = tab.page.locator(".sketchproof-widget")
    expect(widget.get_by_role("status")).to_contain_text("Verified", timeout=SECONDS * 1000)

    canvas = widget.locator("canvas[aria-busy=false]")
    assert re.search("Proven: 5 balls.*proven cells", canvas.get_attribute("aria-label"))
    colors = """(canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return new Set(new Uint32Array(data.buffer)).size;
    }"""
    assert canvas.evaluate(colors) > 500

    tab.wait_until("widget.result is not None")
    assert tab.evaluate("print(widget.result.points, widget.result.optimal)") == "50000 True"
    relayed = host == REMOTE_HOST
    assert (tab.sent_to_kernel("exchange") > 0) == relayed
    assert len(tab.prover_sockets) == (0 if relayed else 1)
    assert max(map(len, tab.frames)) < 1_000_000

    cells = tab.page.locator(".jp-Cell").count()
    canvas.press("a")  # To JupyterLab, this key would insert a cell.
    tab.command("apputils:change-theme", theme="JupyterLab Dark")
    expect(widget.locator(".panel")).to_have_css("color-scheme", "dark", timeout=30_000)
    assert tab.page.locator(".jp-Cell").count() == cells
    tab.command("apputils:change-theme", theme="JupyterLab Light")
    tab.close()


FIVE_WIDGETS = """
import numpy as np, polars as pl, scipy.sparse as sp, sketchproof
random = np.random.default_rng(1)
flat, solid = random.normal(size=(40_000, 2)), random.normal(size=(3000, 3))
widgets = [
    sketchproof.Widget(flat, "ball", relay=True),
    sketchproof.Widget(pl.DataFrame(solid), "ball"),
    sketchproof.Widget(solid, "pca", k=2),
    sketchproof.Widget(sp.diags(np.arange(50.0)), "eigen", k=3),
    sketchproof.Widget((solid[:60], solid[:60].T), "product", relay=True),
]
display(*widgets)
"""


def test_a_notebook_with_five_widgets_is_small_and_holds_no_secret(browser, lab):
    tab = Tab(browser, lab, notebook_of(FIVE_WIDGETS))
    tab.command("notebook:run-all-cells")
    tab.wait_until("all(each.result or each.error for each in widgets)")
    assert (
        tab.evaluate("print(*(w.error or w.result.verdict for w in widgets))").split()
        == ["verified"] * 5
    )
    tab.command("docmanager:save")

    saved = tab.path.read_text()
    assert len(saved) < 5_000_000
    models = json.loads(saved)["metadata"]["widgets"]["application/vnd.jupyter.widget-state+json"]
    ours = [model for model in models["state"].values() if "_saved" in model["state"]]
    assert len(ours) == 5
    for model in ours:
        assert not model.get("buffers")
        fields = {name for name in model["state"] if not name.startswith(("_model", "_view"))}
        assert fields <= {"_anywidget_id", "_esm", "_saved", "_dom_classes", "layout"}
        assert model["state"]["_saved"].keys() == {"summary", "picture"}

    # Tokens reach the browser but not the file, and a sketch does not even reach the kernel.
    traffic = b"".join(frame for frame in tab.frames if isinstance(frame, bytes))
    tokens = re.findall(rb'"token": ?"([\w-]+)"', traffic)
    assert len(tokens) == 3
    assert not any(token.decode() in saved for token in tokens)
    assert not re.search(rb"sketchproof (sketch|matrix) \d", traffic)
    assert len(re.findall(rb'"file": ?"widget.js", ?"offset": ?0', traffic)) == 1

    tab.page.evaluate("() => window.jupyterapp.serviceManager.sessions.shutdownAll()")
    tab.page.reload()
    expect(tab.page.get_by_alt_text("The saved plot")).to_have_count(5, timeout=SECONDS * 1000)
    tab.close()


AWKWARD_FRAMES = """
import pandas as pd, sketchproof
messy = pd.DataFrame({"name": ["a", "b", "c"], "x": [0, 6, 1], "y": [0, 8, None]})
widgets = []
for name, frame in {"messy": messy, "empty": messy.head(0), "text": messy[["name"]]}.items():
    frame.to_csv(f"{name}.csv", index=False)
    widgets += [sketchproof.Widget(frame, "ball"), sketchproof.Widget(f"{name}.csv", "ball")]
display(*widgets)
"""


def test_a_frame_behaves_as_its_csv_when_the_direct_way_fails(browser, lab):
    tab = Tab(browser, lab, notebook_of(AWKWARD_FRAMES))
    # As through an SSH tunnel: the page is on loopback, but the prover is not on this one.
    tab.page.evaluate(
        """() => { window.WebSocket = class extends WebSocket {
            constructor(...rest) {
                super(...rest);
                if (this.url.includes("/v1/session")) this.close();
            }
        }; }"""
    )
    tab.command("notebook:run-all-cells")
    tab.wait_until("all(each.result or each.error for each in widgets)")
    outcome = "w.error or (w.result.answer.center, w.result.points, w.result.skipped_rows)"
    printed = tab.evaluate(f"import json; print(json.dumps([{outcome} for w in widgets]))")
    outcomes = json.loads(re.sub(r"\b(data|messy|empty|text)\.csv", "FILE", printed))
    assert outcomes[0::2] == outcomes[1::2]
    assert outcomes[0] == [[3, 4], 2, 1]
    assert all(isinstance(error, str) for error in outcomes[2:])
    assert tab.sent_to_kernel("exchange") > 0
    tab.close()
