"""What a first visitor sees."""

import streamlit as st

from pages.visitor.autosave import is_local
from pages.visitor.loading import DOCS

_SOURCES = "https://github.com/verbal-autopsy-software"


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
    st.caption(
        "The standard probbases are in the data folders of "
        f"[InterVA4]({_SOURCES}/InterVA4) (probbase3.rda, WHO 2012), "
        f"[InterVA5]({_SOURCES}/InterVA5) (probbaseV5_19.rda, WHO 2016) and "
        f"[InterVA2022]({_SOURCES}/InterVA2022) (probbase2022.rda)."
    )


def picture() -> None:
    st.image(str(DOCS / "images" / "finding.svg"), width="stretch")
