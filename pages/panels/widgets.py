"""Shared widgets. Streamlit runs Markdown in most places, so users' text goes through here."""

import re
from collections.abc import Callable, Iterable
from pathlib import PurePath
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.typing import UploadedFile

from vacore.for_pages import Upload, csv_bytes, digest, percent, plain, without_flags

# Links, emoji codes and arrows would still be transformed after escaping.
_RISKY = re.compile(r"[^\w .,;:'()%+=?/-]|www\.|:\S|\s--\s")
_HEADINGS = {
    "error": "This cannot be used:",
    "warning": "Take care:",
    "info": "Note:",
    "success": "Done:",
}
KEPT: dict[str, Any] = {"persist_state": "session"}  # for a widget to outlast a page switch
CHART = {"displayModeBar": False}


def alert(kind: str, text: str) -> None:
    """An error, warning, info or success box whose text appears literally."""
    if _RISKY.search(text := without_flags(text)):
        getattr(st, kind)(_HEADINGS[kind])
        st.text(text)
    else:
        getattr(st, kind)(re.sub(r"([_.+()=-])", r"\\\1", text))


def small_print(key: str, lines: Iterable[str]) -> None:
    with st.container(key=f"small-{key}"):
        st.text(without_flags("\n".join(lines)))


def warnings(texts: Iterable[str]) -> None:
    for text in texts:
        alert("warning", text)


def switch(key: str, choices: list[str], first: int | None = 0) -> str:
    """A row of buttons of which one is always on. With no `first`, the stored state says which."""
    chosen = st.segmented_control(
        key.capitalize(),
        choices,
        default=None if first is None else choices[first],
        required=True,
        label_visibility="collapsed",
        key=key,
        **KEPT,
    )
    return chosen or choices[0]


def chart(figure: go.Figure, key: str | None = None) -> None:
    st.plotly_chart(figure, config=CHART, key=key)


def share_column(title: str, help: str | None = None) -> Any:
    return st.column_config.NumberColumn(title, format="percent", step=0.001, help=help)


def in_percent(frame: pd.DataFrame, *names: str) -> pd.DataFrame:
    """With a probbase's values as text, since a `share_column` shows its lowest grades as 0%."""

    def text(value: float) -> str:
        if pd.isna(value):
            return ""
        return f"{plain(100 * value, 3)}%" if value >= 0.001 else percent(value)

    return frame.assign(**{name: frame[name].map(text) for name in names})


def table(frame: pd.DataFrame, columns: dict[str, Any], **options: Any) -> Any:
    """The named columns, in order, each with a title or a column configuration."""
    return st.dataframe(
        frame[list(columns)], column_config=columns, hide_index=True, placeholder="", **options
    )


def stamped(name: str, inputs: object) -> str:
    """A file name with a digest of its inputs; otherwise Streamlit may serve a stale file."""
    path = PurePath(name)
    return f"{path.stem}-{digest(inputs)[:10]}{path.suffix}"


def download(
    label: str, name: str, inputs: object, make: Callable[[], bytes], **options: Any
) -> None:
    """`make` runs on a click, off the page's thread, so it must not touch the workspace."""
    options = {"on_click": "ignore", "icon": ":material/download:"} | options
    st.download_button(label, make, stamped(name, inputs), key=f"download {label}", **options)


def download_table(label: str, name: str, frame: pd.DataFrame) -> None:
    contents = pd.util.hash_pandas_object(frame, index=False).to_numpy()
    download(label, name, contents, lambda: csv_bytes(frame))


def as_upload(file: UploadedFile) -> Upload:
    return Upload(file.name, file.getvalue())
