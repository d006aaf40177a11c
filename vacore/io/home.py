"""The folder for this user's saved work and downloads."""

import os
from pathlib import Path

import platformdirs


def home() -> Path:
    return Path(os.environ.get("VACORE_HOME") or platformdirs.user_data_dir("vacore", False))
