"""The `maintopt` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from app.call import Call
from app.catalogue import find
from app.documents import encode
from app.operations import perform
from app.settings import Settings
from solvers.core.control import Control
from solvers.core.errors import MaintoptError


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="maintopt")
    commands = parser.add_subparsers(dest="command", required=True)
    serve = commands.add_parser("serve")
    serve.add_argument("--host", default="127.0.0.1")
    serve.add_argument("--port", type=int, default=8000)
    solve = commands.add_parser("solve")
    solve.add_argument("problem")
    solve.add_argument("file")
    args = parser.parse_args(argv)
    if args.command == "serve":
        from app.http.service import serve as run

        run(args.host, args.port, Settings())
        return 0
    body = sys.stdin.buffer.read() if args.file == "-" else Path(args.file).read_bytes()
    try:
        document = perform(Call(find(args.problem).name, "solve", body), Control())
    except MaintoptError as error:
        print(error, file=sys.stderr)
        return 2
    print(encode(document, indent=True).decode())
    return 0
