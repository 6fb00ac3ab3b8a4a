"""Where Podway keeps a user's files."""

import os
from pathlib import Path

import platformdirs


def home() -> Path:
    """Return the folder for saved scenarios and downloads. It may not exist yet."""
    return Path(os.environ.get("PODWAY_HOME") or platformdirs.user_data_dir("podway", appauthor=False)).expanduser()
