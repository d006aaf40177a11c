"""Saving decisions as they are made, when the app serves one person on their own machine."""

import io
import json
import os
import threading
import uuid
import zipfile
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st

from vacore import Decisions, InputError, Probbase, Project, Review, Settings, open_project
from vacore.for_pages import (
    decisions_from,
    digest,
    home,
    pack_review,
    plural,
    project_bytes,
    settings_from,
    write_files,
)

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_UNREADABLE = (OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile)
_PROXY_HEADERS = (
    "Forwarded",
    "X-Forwarded-For",
    "X-Forwarded-Host",
    "X-Forwarded-Proto",
    "X-Real-Ip",
)


def is_local() -> bool:
    """False at any sign of other visitors, in case the host forgot to say so."""
    headers = st.context.headers
    hosts = [
        urlsplit(f"//{headers.get('Host', 'localhost')}"),
        urlsplit(headers.get("Origin", "//localhost")),
    ]
    return (
        os.environ.get("VACORE_HOSTED", "0") in ("", "0")
        and st.get_option("server.address") in _LOOPBACK
        and all(host.hostname in _LOOPBACK for host in hosts)
        and not any(headers.get(name) for name in _PROXY_HEADERS)
        and not st.user.get("is_logged_in")
    )


Received = dict[str, int]  # the last event of each browser tab
LOCK = threading.RLock()  # held from reading a file to writing it again


def study_key(table: Probbase, deaths: str, settings: Settings) -> str:
    """The work on one table and one choice of deaths has one name, whatever the other settings."""
    chosen = (deaths, settings.only) if settings.only else (deaths,)
    return digest(table.questions, table.causes, table.values, *chosen)[:24]


def study_in_words(table: str, interviews: str) -> str:
    return f"{table} with {interviews}" if interviews else f"{table} alone"


def deaths_of(review: Review) -> str:
    """Pooling is one study of a table, whichever sites have come in so far."""
    return "pooled" if review.is_pooled else review.answers_digest or review.interviews_digest


def name_for(review: Review) -> str:
    return study_key(review.probbase, deaths_of(review), review.settings)


def path_for(key: str) -> Path:
    return home() / f"{key}.vacore"


def rename(old: str, new: str) -> None:
    """Earlier releases named a study by a digest that changes with the columns kept."""
    with LOCK, suppress(OSError):
        if not path_for(new).exists():
            path_for(old).rename(path_for(new))


def stored(key: str) -> tuple[Decisions, Received] | None:
    try:
        with zipfile.ZipFile(path_for(key)) as archive:
            saved = archive.read("decisions.json"), archive.read("received.json")
        return decisions_from(saved[0]), json.loads(saved[1])
    except _UNREADABLE:
        return None


def stored_settings(key: str) -> Settings | None:
    with suppress(*_UNREADABLE, InputError), zipfile.ZipFile(path_for(key)) as archive:
        about = json.loads(archive.read("project.json"))
        settings = settings_from(about["settings"])
        decided = about.get("by_decision", settings.without_causes)
        chosen = [cause for cause in settings.without_causes if cause not in decided]
        return replace(settings, without_causes=chosen)
    return None


def stored_review(key: str) -> Review | None:
    """None unless deaths were reviewed."""
    with suppress(InputError, *_UNREADABLE), zipfile.ZipFile(path_for(key)) as archive:
        if json.loads(archive.read("project.json"))["account"]["used"]:
            return open_project(path_for(key)).review
    return None


class Autosave:
    """Every tab that works on the same files reads and writes the same project."""

    def __init__(self) -> None:
        self._packed: tuple[Review, bytes] | None = None

    def save(self, key: str, project: Project, received: Received) -> None:
        if not self._packed or self._packed[0] is not project.review:
            self._packed = project.review, pack_review(project.review)
        out = io.BytesIO(project_bytes(project, self._packed[1]))
        with zipfile.ZipFile(out, "a") as archive:
            archive.writestr("received.json", json.dumps(received))
        with suppress(OSError):  # writing will say what is wrong
            home().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_files({path_for(key): out.getvalue()})


def set_aside(project: Project) -> None:
    """Under a name of its own, from which it can be resumed."""
    write_files({home() / f"{uuid.uuid4().hex}.vacore": project_bytes(project)})


@dataclass(frozen=True)
class Saved:
    path: Path
    description: str
    needs: str  # the files to load again, in words; empty for a table alone
    is_reviewed: bool


def saved_work() -> list[Saved]:
    """Newest first."""
    found = []
    for path in home().glob("*.vacore"):
        with suppress(*_UNREADABLE):
            if saved := _described(path, changed := path.stat().st_mtime):
                found.append((changed, saved))
    return [saved for _, saved in sorted(found, key=lambda pair: pair[0], reverse=True)]


@lru_cache(maxsize=256)
def _described(path: Path, changed: float) -> Saved | None:
    with zipfile.ZipFile(path) as archive:
        about = json.loads(archive.read("project.json"))
        made = decisions_from(archive.read("decisions.json"))
    files = [about["interviews"]["name"]]
    if isinstance(known := about["settings"].get("known_causes"), dict):
        files.append(known["name"])
    count, notes = made.count, len(made.notes)
    work = plural(count, "decision") + (f" and {plural(notes, 'note')}" if notes else "")
    told = (
        f"{datetime.fromtimestamp(changed):%d %b %Y, %H:%M}: {work} on "
        f"{study_in_words(about['probbase']['name'], files[0])}"
    )
    needs, is_reviewed = " and ".join(files) if files[0] else "", about["account"]["used"] > 0
    return Saved(path, told, needs, is_reviewed) if count or notes else None
