"""The drafts of a killed command are removed, and no others."""

import subprocess
import sys
import time

import pytest

from tests.making import ROOT
from vacore.io.tables.writing import write_files

STALLED = (
    "import os, sys, pathlib; from vacore.io.tables.writing import write_files; "
    "os.fsync = lambda _: (print(flush=True), input()); "
    "write_files({pathlib.Path(sys.argv[1]): b'theirs'})"
)


def two_days_pass(monkeypatch):
    later = time.time() + 2 * 86_400
    monkeypatch.setattr(time, "time", lambda: later)


@pytest.mark.skipif(sys.platform == "win32", reason="folders cannot be locked there")
def test_a_draft_stays_while_its_command_runs_and_goes_after_a_kill(tmp_path, monkeypatch):
    command, pipe = [sys.executable, "-c", STALLED, tmp_path / "a.csv"], subprocess.PIPE
    with subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe) as other:
        other.stdout.readline()
        (draft,) = tmp_path.glob(".*.part")
        with monkeypatch.context() as patch:
            two_days_pass(patch)
            write_files({tmp_path / "b.csv": b"ours"})
        assert draft.exists()
        other.kill()
    write_files({tmp_path / "b.csv": b"ours"})
    assert [path.name for path in tmp_path.iterdir()] == ["b.csv"]


def test_another_machines_draft_waits_a_day_and_other_programs_files_stay(tmp_path, monkeypatch):
    ours = {f".{'a' * 32}.part", f".vacore-00000000-{'a' * 32}.part"}
    others = {".film.part", "film.part", f"{'a' * 32}.part"}
    for name in ours | others:
        (tmp_path / name).touch()
    write_files({tmp_path / "b.csv": b""})
    assert {path.name for path in tmp_path.glob("*.part")} == ours | others
    two_days_pass(monkeypatch)
    write_files({tmp_path / "b.csv": b""})
    assert {path.name for path in tmp_path.glob("*.part")} == others
