"""The menu, and a guard that gives a page opened by its own address the same frame."""

import os
from pathlib import Path

import streamlit as st

from pages.visitor.running import watch_other_pages
from pages.visitor.state import Workspace, workspace
from vacore.for_pages import without_flags

_PAGES = {
    "data": "Data",
    "probbase": "Probbase",
    "setup": "Set-up",
    "review": "Review",
    "results": "Results",
    "mortality": "Mortality",
    "help": "Help",
    "compare": "Compare",
    "sites": "Sites",
    "demo": "Demo",
}
_UNDER_MORE = ("compare", "sites", "demo")
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3.9rem 1.5rem 3rem; }
[data-testid="stMainBlockContainer"] > div { gap: 0.6rem; }
h1 { font-size: 1.7rem !important; padding: 0.3rem 0 0.8rem !important; }
[data-testid="stMarkdownContainer"] h2 { font-size: 1.4rem; }
h3 { font-size: 1.2rem !important; padding: 0.4rem 0 !important; }
[class*="st-key-small-"] [data-testid="stText"] * { font-size: 0.875rem; }
.st-key-lead [data-testid="stText"] * { font-size: 1.25rem; font-weight: 600; }
.st-key-small-notice { padding: 0.2rem 0.6rem; }
.st-key-courier { display: none; }
.step h2 { font-size: 1.3rem; padding: 0; display: inline; }
.step b { float: right; font-size: 2rem; line-height: 1; white-space: nowrap; }
.step p.aside { font-size: 0.95rem; }
.step p { font-size: 1.1rem; line-height: 1.3; clear: both; margin: 0.4rem 0 0; }
@media (max-width: 640px) {
  [data-testid="stMainBlockContainer"] { padding-inline: 0.75rem; }
  .st-key-wide { overflow-x: auto; }
  .st-key-wide > div { min-width: 620px; }
}
</style>"""


def page(name: str) -> st.Page:
    file = Path(__file__).resolve().parents[1] / f"{name}.py"
    return st.Page(file, title=_PAGES[name], default=name == "data")


def navigate() -> None:
    # An emoji, since a Material favicon would be fetched from outside.
    st.set_page_config("Probbase Review", "🔎", layout="wide")
    menu = {
        "": [page(name) for name in _PAGES if name not in _UNDER_MORE],
        "More": [page(name) for name in _UNDER_MORE],
    }
    current = st.navigation(menu, position="top")
    st.html(_STYLE)
    _require_sign_in()
    workspace().page = current.title
    with st.container():
        _show_notice(workspace())
        watch_other_pages()
    st.session_state["navigated"] = True
    current.run()


def _show_notice(space: Workspace) -> None:
    if not (notice := space.notice):
        return
    with st.container(
        border=True, horizontal=True, vertical_alignment="center", key="small-notice"
    ):
        st.text(without_flags(f"⚠ {' '.join(notice.lines)}"), width="stretch")
        if notice.back:
            st.button("Go back", on_click=space.go_back)
        st.button("OK", on_click=space.dismiss_notice)


def _require_sign_in() -> None:
    """Only where the host has set up Streamlit's sign-in."""
    try:
        is_set_up = "auth" in st.secrets
    except Exception:
        # Whatever the error, a file that is there but unread must not open the app to everyone.
        if any(map(os.path.lexists, st.get_option("secrets.files"))):
            st.error("The sign-in settings cannot be read. Ask the host to check secrets.toml.")
            st.stop()
        return
    if is_set_up and not st.user.get("is_logged_in"):
        st.title("Probbase Review")
        st.button("Sign in", type="primary", on_click=st.login)
        st.stop()


def enter() -> Workspace:
    """Every page starts here: on a fresh server, Streamlit runs a deep link without app.py."""
    if not st.session_state.pop("navigated", False):
        navigate()
        st.stop()
    return workspace()


def link(name: str, label: str) -> None:
    st.page_link(page(name), label=label, icon=":material/arrow_forward:")


def go_button(name: str, label: str, disabled: bool = False) -> None:
    if st.button(label, type="primary", icon=":material/arrow_forward:", disabled=disabled):
        st.switch_page(page(name))


def lacking(what: str, name: str = "data") -> None:
    st.info(what)
    link(name, f"Go to {_PAGES[name]}")
