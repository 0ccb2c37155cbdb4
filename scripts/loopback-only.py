"""Runs a command in a new network namespace, which has loopback alone.

Ray and S3 clients look for outside hosts and cloud metadata by default. Tests and benchmarks run
them through this.
"""

import fcntl
import os
import socket
import struct
import sys

INSIDE = "--inside"
SIOCSIFFLAGS, IFF_UP = 0x8914, 1

if sys.argv[1] != INSIDE:
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    again = [sys.executable, __file__, INSIDE, *sys.argv[1:]]
    os.execvp("unshare", ["unshare", "--net", *as_root, *again])

with socket.socket() as handle:
    fcntl.ioctl(handle, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
quiet = {"RAY_USAGE_STATS_ENABLED": "0", "AWS_EC2_METADATA_DISABLED": "true"}
direct = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
os.execvpe(sys.argv[2], sys.argv[2:], direct | quiet)
