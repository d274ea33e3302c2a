import itertools

import pytest
from harness import run


@pytest.fixture
def solve(tmp_path):
    """Runs a case into a new folder each time, with the fastest preset unless another is named."""
    numbers = itertools.count()

    def start(case, *options, **keywords):
        preset = "" if any("-solver" in item for item in options) else "-solver fused"
        return run(case, preset, *options, output=tmp_path / str(next(numbers)), **keywords)
    return start
