"""BLINDIGT_TOOL is the blindigt command, and BLINDIGT_EXAMPLES the folder of examples. .ci/bindings sets both."""

import json
import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def examples():
    return Path(os.environ["BLINDIGT_EXAMPLES"])


@pytest.fixture
def tool():
    def run(*arguments):
        command = [os.environ["BLINDIGT_TOOL"], *map(str, arguments), "--json"]
        return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return run
