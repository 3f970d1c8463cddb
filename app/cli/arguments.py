"""The commands, their flags and their exit codes."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path

from app.catalogue import CATALOGUE
from maintopt import __version__
from solvers.core.spec import Spec, Timed

PLAN = "history-plan"
OPTION = "option:"

_EXIT_CODES = """exit codes:
    0  answered
    1  maintopt itself failed
    2  bad input or usage
    3  no policy meets the limits, or none was found
    4  a partial answer: cut short by the time limit, or some items failed
  130  interrupted; the best answer so far is still written"""


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    NO_POLICY = 3
    PARTIAL = 4
    INTERRUPTED = 130


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def parse_arguments(argv: Sequence[str]) -> Namespace:
    parser = ArgumentParser(
        prog="maintopt",
        description="What to maintain, and when.",
        epilog=_EXIT_CODES,
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"maintopt {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, about: str) -> ArgumentParser:
        return commands.add_parser(name, help=about, description=about, allow_abbrev=False)

    serve = command("serve", "run the HTTP service")
    serve.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
    serve.add_argument("--port", type=_port, default=8000, help="port to listen on (default: %(default)s)")
    command("worker", "work on the shared job queue without serving HTTP")
    command("problems", "list the problems")
    command("example", "print a request to start from").add_argument("problem", metavar="PROBLEM")

    # Only the named problem is loaded to learn its file options.
    named = next((word for word in argv[1:] if word in CATALOGUE), None)
    for name, about in (
        ("solve", "solve a JSON request or a data file, without a server"),
        ("batch", "solve many requests to one problem"),
        ("sensitivity", "solve a request for each combination of varied inputs"),
    ):
        work = command(name, about)
        work.add_argument("problem", metavar="PROBLEM", help="a name from `maintopt problems`")
        work.set_defaults(operation=name)
        _add_work(work, "json", _options_of(named) if name == "solve" else Timed)
    plan = command("plan", "advice for each asset of a CMMS export")
    plan.set_defaults(problem=PLAN, operation="solve")
    _add_work(plan, "text", _options_of(PLAN if "plan" in argv[:1] else None))
    return parser.parse_args(argv)


def _options_of(problem: str | None) -> type[Timed]:
    reader = CATALOGUE[problem].reader if problem else None
    return reader.options if reader else Spec


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def _add_work(parser: ArgumentParser, form: str, options: type[Timed]) -> None:
    parser.add_argument("file", metavar="FILE", help="the file to read, or - for standard input")
    parser.add_argument(
        "--format", choices=["json", "csv", "text"], default=form, help="what to print (default: %(default)s)"
    )
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write an HTML report")
    parser.add_argument("--quiet", action="store_true", help="show no progress")
    for name, field in options.model_fields.items():
        is_switch = field.annotation is bool
        parser.add_argument(
            flag_of(name),
            dest=OPTION + name,
            action="append",
            nargs="?" if is_switch else None,
            const="true" if is_switch else None,
            metavar="true|false" if is_switch else "VALUE",
            help=(field.description or "").replace("%", "%%"),
        )
