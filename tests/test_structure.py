import ast
import re
import shutil
import subprocess
import sys

import pytest

import vacore
from tests.making import EXAMPLE, ROOT

LAYERS = ["model", "io", "algorithms", "objectives", "calibration", "simulation", "report", "cli"]


def test_the_core_loads_neither_streamlit_nor_plotly():
    code = (
        "import sys, vacore.cli; print(*sorted({'streamlit', 'plotly'} & set(sys.modules)), end='')"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT) == b""


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_towards_the_model(layer):
    later = {f"vacore.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :]} | {"pages.common"}
    for file in (ROOT / "vacore" / layer).glob("*.py"):
        imports = [
            n.module
            for n in ast.walk(ast.parse(file.read_text("utf-8")))
            if isinstance(n, ast.ImportFrom)
        ]
        assert not later & {".".join(name.split(".")[:2]) for name in imports}, file


def test_the_public_api_is_documented():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in vacore.__all__ if not re.search(rf"`{name}\b", page)] == []


def test_the_documented_examples_run(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLE, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"), re.DOTALL
    ):
        exec(code, names)
    assert (vacore.read_probbase("corrected.csv").values != names["probbase"].values).sum() == 25
    assert names["scores"]["imputation"] > 0


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([\w./-]+\.\w+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page, target)
