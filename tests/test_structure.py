import ast
import os
import re
import shutil
import site
import subprocess
import sys
import tomllib
import venv
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import run as launcher
import vacore
from tests.making import EXAMPLE, ROOT
from vacore import for_pages

ARCHITECTURE = (ROOT / "docs/architecture.md").read_text("utf-8")
# The page's own table, from the bottom layer up.
LAYERS = re.findall(r"^\| `vacore/(\w+)(?:/|\.py)` \|", ARCHITECTURE, re.MULTILINE)
NUMERICAL = ("vacore.attribution", "vacore.objectives", "vacore.algorithms", "vacore.study.study")


def imports_of(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def loaded_by(code):
    code = f"import sys; {code}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split())


def test_the_core_loads_neither_streamlit_nor_plotly():
    assert not {"streamlit", "plotly"} & loaded_by("import vacore.cli.reviewing")


def test_help_loads_no_numerical_library():
    assert not {"numpy", "pandas"} & loaded_by("import vacore.cli")


def test_the_architecture_page_names_every_folder_and_file():
    folders = {path.parent.name for path in (ROOT / "vacore").glob("*/__init__.py")}
    assert folders == set(LAYERS) - {"workflow", "for_pages"}
    for file in (ROOT / "vacore").glob("[!_]*.py"):
        assert file.name in ARCHITECTURE
    for name in re.findall(r"`((?:vacore|pages|tests)/[\w./]*)`", ARCHITECTURE):
        assert (ROOT / name).exists(), name


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_towards_the_model(layer):
    later = ("pages", *(f"vacore.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :]))
    folder = ROOT / "vacore" / layer
    files = [*folder.rglob("*.py"), *folder.parent.glob(f"{layer}.py")]
    assert all(len(list(f.parent.glob("[!_]*.py"))) <= 16 for f in folder.rglob("__init__.py"))
    assert [(f.name, name) for f in files for name in imports_of(f) if name.startswith(later)] == []
    assert layer in ("workflow", "for_pages") or (ROOT / "tests" / layer).is_dir()


def test_pages_import_through_one_door_which_has_nothing_to_spare():
    files = [ROOT / "app.py", *(ROOT / "pages").rglob("*.py")]
    used = {name for file in files for name in imports_of(file) if name.startswith("vacore.")}
    public = {f"vacore.{name}" for name in vacore.__all__}
    assert used - public == {f"vacore.for_pages.{name}" for name in for_pages.__all__}
    for file in files:  # nor by an attribute of the package
        assert set(re.findall(r"(?<![\w.\"'*])vacore\.\w+", file.read_text("utf-8"))) <= {
            *public,
            "vacore.for_pages",
            "vacore.__file__",
        }, file.name


def test_the_door_leads_to_no_numerical_code():
    inner = {name for name in imports_of(Path(for_pages.__file__)) if name.startswith(NUMERICAL)}
    assert inner == {"vacore.algorithms.registry.ALGORITHMS"}  # their names and summaries


def test_no_modules_import_one_another_in_a_circle():
    files = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts): file
        for file in (ROOT / "vacore").rglob("[!_]*.py")
    }
    needs = {
        name: {m for one in imports_of(file) for m in (one, one.rpartition(".")[0]) if m in files}
        for name, file in files.items()
    }
    assert len(list(TopologicalSorter(needs).static_order())) == len(files)


def test_every_imported_library_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needs = [*project["dependencies"], *project["optional-dependencies"]["dask"]]
    declared = {re.split(r"[^\w-]", one)[0].lower().replace("-", "_") for one in needs}
    files = [*(ROOT / "vacore").rglob("*.py"), *(ROOT / "pages").rglob("*.py")]
    used = {name.partition(".")[0] for file in files for name in imports_of(file)}
    assert used - sys.stdlib_module_names - declared == {
        "vacore",
        "pages",
        "distributed",
    }  # dask brings the last


def test_the_editable_installs_path_reads_alike_in_any_encoding(tmp_path, monkeypatch):
    (packages := tmp_path / "José/.venv/Lib/site-packages").mkdir(parents=True)
    (packages / "_vacore.pth").write_text(str(tmp_path / "José"), "utf-8")
    monkeypatch.setattr(launcher, "ROOT", tmp_path / "José")
    monkeypatch.setattr(launcher, "ENVIRONMENT", tmp_path / "José/.venv")
    monkeypatch.setattr(sys, "path", [])
    launcher.spell_path_in_ascii()
    assert (packages / "_vacore.pth").read_bytes().isascii()
    site.addsitedir(str(packages))
    assert sys.path[-1] == str(tmp_path / "José")


def test_an_environment_without_pip_is_repaired(tmp_path, monkeypatch):
    venv.create(environment := tmp_path / ".venv", symlinks=os.name != "nt")
    monkeypatch.setattr(launcher, "ENVIRONMENT", environment)
    monkeypatch.setattr(
        launcher, "PYTHON", environment / launcher.PYTHON.relative_to(ROOT / ".venv")
    )
    assert not launcher.has_pip()
    launcher.repair()
    assert launcher.has_pip()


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
    assert (vacore.read_probbase("corrected.csv").values != names["probbase"].values).sum() == 24
    assert names["scores"]["imputation"] > 0


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([\w./-]+\.\w+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page, target)
