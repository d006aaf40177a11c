"""Saving decisions as they are made, when the app serves one person on their own machine."""

import os
import uuid
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs
import streamlit as st

from vacore import Project, Review
from vacore.curation.project import pack_review, project_bytes
from vacore.io.tables.writing import write_files

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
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


def folder() -> Path:
    return Path(os.environ.get("VACORE_HOME") or platformdirs.user_data_dir("vacore", False))


class Autosave:
    """A file of its own for each browser tab, so that two tabs never overwrite each other."""

    def __init__(self) -> None:
        self.path = folder() / f"{uuid.uuid4().hex}.vacore"
        self._packed: tuple[Review, bytes] | None = None

    def save(self, project: Project) -> None:
        if not self._packed or self._packed[0] is not project.review:
            self._packed = project.review, pack_review(project.review)
        with suppress(OSError):  # writing will say what is wrong
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_files({self.path: project_bytes(project, self._packed[1])})


@dataclass(frozen=True)
class Saved:
    path: Path
    description: str


def saved_work() -> list[Saved]:
    """Newest first."""
    found = []
    for path in folder().glob("*.vacore"):
        with (
            suppress(OSError, ValueError, KeyError, zipfile.BadZipFile),
            zipfile.ZipFile(path) as archive,
        ):
            when = datetime.fromtimestamp(path.stat().st_mtime)
            found.append(
                (when, Saved(path, f"{when:%d %b %Y, %H:%M:%S}: {archive.comment.decode()}"))
            )
    return [saved for _, saved in sorted(found, key=lambda pair: pair[0], reverse=True)]
