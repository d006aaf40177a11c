"""Starting the browser app."""

import gc
import os
import runpy
import sys
from importlib import import_module
from pathlib import Path

import click


@click.command(context_settings={"ignore_unknown_options": True})
@click.option(
    "--port", type=click.IntRange(1, 65535), help="By default, the first free one from 8501."
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option("--hosted", is_flag=True, help="Serve several people: keep nothing on disk.")
@click.argument("streamlit_options", nargs=-1, type=click.UNPROCESSED)
def app(
    port: int | None, no_browser: bool, hosted: bool, streamlit_options: tuple[str, ...]
) -> None:
    """Serve the app on this machine only. Further options go to Streamlit."""
    package = Path(__file__).resolve().parents[1]
    # A wheel carries the app inside the package; in a checkout it lies beside it.
    script = (
        package / "_app" / "app.py" if (package / "_app").is_dir() else package.parent / "app.py"
    )
    if hosted:
        os.environ["VACORE_HOSTED"] = "1"
    arguments = [f"--server.port={port}"] if port else []
    if no_browser or hosted:
        arguments.append("--server.headless=true")
    # As `python -m streamlit run` does, but in this process, whose libraries are loaded already.
    sys.argv = ["streamlit", "run", str(script), *arguments, *streamlit_options]
    _load_libraries()
    runpy.run_module("streamlit", run_name="__main__")


def _load_libraries() -> None:
    """Streamlit collects all garbage after every click, which is slow unless these are spared.

    It must happen before the first visitor comes, since what is spared may never be freed.
    """
    gc.disable()
    for name in ("streamlit", "vacore.workflow", "vacore.report.html"):
        import_module(name)
    gc.freeze()
    gc.enable()
