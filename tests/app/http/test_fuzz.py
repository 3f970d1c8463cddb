"""No input gives a 500, and every answer fits the OpenAPI description."""

import os
import subprocess
import sys

from tests.servers import ROOT, cap_memory, eventually, serving

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)


def test_schemathesis_finds_nothing(tmp_path):
    with serving(tmp_path) as http:
        cap_memory(http.process, 8)
        eventually(lambda: http.get("/ready").is_success)
        options = {
            "seed": os.environ.get("FUZZ_SEED", 1),
            "max-examples": os.environ.get("FUZZ_EXAMPLES", 5),
            "phases": "examples,fuzzing",
            "checks": ",".join(CHECKS),
            "generation-database": "none",
            "suppress-health-check": "all",
            "request-timeout": 120,
            "warnings": "off",
        }
        command = [
            sys.executable,
            "-m",
            "schemathesis.cli",
            "run",
            f"{http.base_url}/openapi.json",
            "--no-shrink",
        ]
        command += [f"--{name}={value}" for name, value in options.items()]
        hooks = {"SCHEMATHESIS_HOOKS": str(ROOT / "tests/app/http/fuzz_hooks.py"), "no_proxy": "*"}
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | hooks, capture_output=True, text=True)
        print(done.stdout[-20_000:], done.stderr[-2000:])
        assert done.returncode == 0
        assert 'route="/v1/redundancy",status="200"' in http.get("/metrics").text
        assert '"level":"error"' not in http.log.read_text()
