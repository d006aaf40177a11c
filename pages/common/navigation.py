"""The menu, and a guard that gives a page opened by its own address the same frame."""

from pathlib import Path

import streamlit as st

from pages.common.running import watch_other_pages
from pages.common.state import Workspace, workspace

_PAGES = {
    "data": "Data",
    "setup": "Set-up",
    "review": "Review",
    "results": "Results",
    "compare": "Compare",
    "demo": "Demo",
}
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 4rem 2rem 3rem; }
h1 { font-size: 1.7rem !important; padding: 0.3rem 0 !important; }
h3 { font-size: 1.2rem !important; padding: 0.4rem 0 !important; }
.st-key-entry > div:first-child [data-testid="stText"] * { font-weight: 600; }
</style>"""


def page(name: str) -> st.Page:
    file = Path(__file__).resolve().parents[1] / f"{name}.py"
    return st.Page(file, title=_PAGES[name], default=name == "data")


def navigate() -> None:
    # An emoji, since a Material favicon would be fetched from outside.
    st.set_page_config("Probbase Review", "🔎", layout="wide")
    current = st.navigation([page(name) for name in _PAGES], position="top")
    st.html(_STYLE)
    _require_sign_in()
    workspace().page = current.title
    with st.container():
        watch_other_pages()
    st.session_state["navigated"] = True
    current.run()


def _require_sign_in() -> None:
    """Only where the host has set up Streamlit's sign-in."""
    if (
        st.secrets.load_if_toml_exists()
        and "auth" in st.secrets
        and not st.user.get("is_logged_in")
    ):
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


def lacking(what: str, name: str = "data") -> None:
    st.info(what)
    link(name, f"Go to {_PAGES[name]}")
