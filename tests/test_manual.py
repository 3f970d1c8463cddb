"""Runs the manual. Each sh and python block runs against a real server, and a json or text block directly
after it must be part of what it prints. Blocks marked bash set a machine up, and are not run here."""

import json
import os
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from tests.servers import ROOT, environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^```(sh|python)\n(.*?)^```\n(?:\s*^```(json|text)\n(.*?)^```)?", re.MULTILINE | re.DOTALL
)
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def holds(quoted, actual):
    """Objects may omit keys and lists their ends; numbers match to the digits quoted."""
    if isinstance(quoted, dict):
        return isinstance(actual, dict) and all(
            key in actual and holds(v, actual[key]) for key, v in quoted.items()
        )
    if isinstance(quoted, list):
        return isinstance(actual, list) and len(quoted) <= len(actual) and all(map(holds, quoted, actual))
    if isinstance(quoted, Decimal):
        half = Decimal("0.5001").scaleb(quoted.as_tuple().exponent)
        return isinstance(actual, int | float) and abs(Decimal(actual) - quoted) <= half
    return quoted == actual


def test_a_wrong_quotation_would_be_caught():
    assert holds({"a": [Decimal("0.92")]}, {"a": [0.9209, 1], "b": 2})
    assert not holds({"a": [Decimal("0.93")]}, {"a": [0.9209]})
    assert not holds({"c": 2}, {"b": 2})


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_commands_give_the_answers_quoted(page, http, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = environment(data_dir=tmp_path) | {"PATH": path, "PYTHONPATH": str(ROOT), "no_proxy": "*"}
    for language, code, form, quoted in BLOCK.findall(page.read_text("utf-8")):
        code = re.sub(r"(localhost|127\.0\.0\.1):8000", f"127.0.0.1:{http.base_url.port}", code)
        # An HTTP error fails the block, unless the page quotes one.
        strict = "" if '"errors"' in quoted else 'curl() { command curl --fail-with-body "$@"; }\n'
        command = (
            ["bash", "-euo", "pipefail", "-c", strict + code]
            if language == "sh"
            else [sys.executable, "-c", code]
        )
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, f"{code}\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
        if form == "json":
            expected = json.loads(quoted, parse_float=Decimal, parse_int=Decimal)
            assert holds(expected, json.loads(done.stdout)), f"{code}\n{quoted}\n{done.stdout[:3000]}"
        elif form == "text":
            assert " ".join(quoted.split()) in " ".join(done.stdout.split()), f"{code}\n{done.stdout[:3000]}"


@every_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text("utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]
