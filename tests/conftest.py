import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import vacore
from tests.making import EXAMPLE, A, B, C

# The tests run side by side, and BLAS's own threads would fight for the cores.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
threadpool_limits(1)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process would compile it all again

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.register_profile("long", max_examples=5000, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """Public data and reference outputs, whose licences keep them out of the project."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not (folder := Path(os.environ.get("VACORE_DATA", beside))).is_dir():
        pytest.skip("needs the reference data in the folder that VACORE_DATA names")
    return folder


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # AppTest replaces it
    monkeypatch.setenv("VACORE_HOME", str(tmp_path / "home"))


@pytest.fixture(scope="session")
def example():
    return (
        vacore.read_probbase(EXAMPLE / "probbase_with_errors.csv"),
        vacore.read_interviews(EXAMPLE / "interviews.csv"),
    )


@pytest.fixture(scope="session")
def example_review(example):
    return vacore.review(*example)


@pytest.fixture
def decisions(example_review):
    steps = [([A, B], "accept"), ([B], "edit", 0.33, "seen often"), ([C], "reject")]
    made = vacore.Decisions()
    for step in steps:
        made = made.add(vacore.decide(example_review, *step))
    return made
