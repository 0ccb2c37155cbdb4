"""Tests that start Ray or an S3 client. test_cluster.py runs them where only loopback exists."""

import json
import os
import signal
import socket
import subprocess
import sys
import urllib.request

import pytest

from sketchproof import _command

if [name for _, name in socket.if_nameindex()] != ["lo"]:
    collect_ignore_glob = ["test_*.py"]


class Server:
    def __init__(self, command, log):
        self.log = log
        with log.open("w") as errors:
            self.process = subprocess.Popen(
                [*map(str, command), "--listen=127.0.0.1:0", "--json"],
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )
        for line in self.process.stdout:
            if line.startswith('{"url"'):
                self.url = json.loads(line)["url"]
                return
        raise AssertionError(log.read_text())

    def metric(self, name):
        with urllib.request.urlopen(f"{self.url}/metrics") as reply:
            lines = reply.read().decode().splitlines()
        return [float(line.split()[-1]) for line in lines if line.startswith(f"sketchproof_{name}")]

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        self.process.communicate(timeout=90)
        return self.process.returncode


@pytest.fixture(scope="module")
def serve(tmp_path_factory):
    """Starts a cluster's server, or with alone=True the command's own."""
    servers = []

    def start(*flags, alone=False):
        program = (
            [_command.executable()] if alone else [sys.executable, "-m", "sketchproof.cluster"]
        )
        log = tmp_path_factory.mktemp("server") / "log"
        servers.append(Server([*program, "serve", *flags], log))
        return servers[-1]

    yield start
    for server in servers:
        if server.process.poll() is None:
            os.kill(server.process.pid, signal.SIGKILL)
            server.process.communicate()
