"""What a first visitor sees."""

import streamlit as st

from pages.visitor.autosave import is_local
from pages.visitor.loading import DOCS


def words() -> None:
    st.title("Probbase Review")
    st.markdown(
        "InterVA and InSilicoVA assign causes of death from a *probbase*: physicians' guesses at "
        "how often each answer is given for each cause. **This finds the guesses that your own "
        "interviews contradict**, ranks them for an expert, and exports a corrected table that "
        "your software runs."
    )
    privacy = (
        "**Your interviews stay on this machine.** Nothing is sent anywhere, and they are never "
        "saved."
        if is_local()
        else "**Your interviews stay on the server that hosts this page**, in memory, for this tab "
        "alone."
    )
    st.markdown(f":material/lock: {privacy}")


def picture() -> None:
    st.image(str(DOCS / "images" / "finding.svg"), width="stretch")
