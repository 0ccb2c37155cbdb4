"""The command line of the cluster."""

import argparse
import importlib.util
import os
import sys

from ..errors import SketchproofError

_EXIT_USAGE = 2
_EXIT_INTERRUPTED = 130


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m sketchproof.cluster")
    serve = parser.add_subparsers(dest="command", required=True).add_parser(
        "serve",
        allow_abbrev=False,
        help="run a prover whose shards are on a Ray cluster",
        epilog="It also takes every flag of `sketchproof serve`, such as --listen and --index-dir.",
    )
    serve.add_argument(
        "--data",
        required=True,
        metavar="DIR|s3://BUCKET/PREFIX",
        help="the data sets: a folder that every node has, or a bucket",
    )
    serve.add_argument(
        "--address", metavar="RAY", help="the cluster to join, or auto (default: start Ray here)"
    )
    serve.add_argument(
        "--shards", type=_positive, metavar="N", help="default: one for each node that has CPUs"
    )
    return parser


def main() -> int:
    options, flags = _parser().parse_known_args()
    try:
        if importlib.util.find_spec("ray") is None:
            raise SketchproofError(
                'a cluster needs Ray: in the checkout, run pip install "./python[ray]"'
            )
        if options.address is None:
            os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
        from ._driver import serve

        return serve(options.data, options.address, options.shards, flags)
    except SketchproofError as error:
        print(f"error: {error}", file=sys.stderr)
        return _EXIT_USAGE
    except KeyboardInterrupt:
        return _EXIT_INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
