"""Using the pages without a browser."""

from unittest.mock import patch

from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

from pages.panels.review.desk import receive
from tests.making import ROOT
from vacore.report import desk


class App:
    def __init__(self):
        self.at = AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
        # The desk is registered in code, so the slow search of installed packages finds nothing.
        with patch.object(BidiComponentManager, "discover_and_register_components"):
            self.finish()

    @property
    def space(self):
        return self.at.session_state["workspace"]

    def finish(self):
        self.at.run()
        while running := [
            j for slot in self.space.jobs.values() for j in slot.values() if j.running
        ]:
            running[0].wait(60)
            self.at.run()
        assert not self.at.run().exception
        return self

    def go(self, page):
        self.at.switch_page(f"pages/{page}.py")
        return self.finish()

    def show(self, view):
        self.at.session_state["view"] = view
        return self.finish()

    def widget(self, kind, label):
        return next(w for w in getattr(self.at, kind) if w.label.startswith(label))

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        return self.finish()

    def press(self, label):
        self.widget("button", label).click()
        return self.finish()

    def upload(self, label, data, name="file.csv"):
        file = (name, data if isinstance(data, bytes) else data.encode(), "text/csv")
        several = label.startswith(("Interviews", "Filled-in", "Sites"))
        return self.set("file_uploader", label, [file] if several else file)

    def event(self, number=None, **event):
        """As the desk sends it from a browser."""
        client = str(id(self))
        number = number or self.space.study.received.get(client, 0) + 1
        about = {"client": client, "number": number, "selected": None, "reviewer": ""}
        receive(self.space, self.space.study.review, [about | {"type": "decide"} | event])
        return self.finish()

    def decide(self, action, count=1, start=0):
        rows = self.space.study.review.findings.iloc[start : start + count]
        values = rows["proposed"] if action == "accept" else dict.fromkeys(rows.index)
        return self.event(values={desk.row_id(at): v for at, v in values.items()}, action=action)

    @property
    def actions(self):
        return [decision.action for decision in self.space.study.decisions.latest.values()]

    def says(self, text):
        kinds = ("markdown", "text", "error", "warning", "info", "success", "caption")
        return any(
            text in item.value.replace("\\", "")
            for kind in kinds
            for item in getattr(self.at, kind)
        )
