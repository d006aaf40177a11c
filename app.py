"""The browser app: `streamlit run app.py`."""

from pages.visitor.navigation import navigate

navigate()
