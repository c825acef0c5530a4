"""Where hwgen keeps what it can fetch or compute again."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder(name: str) -> Path:
    """The part of the user's cache called `name`. HWGEN_CACHE moves the whole cache."""
    return Path(os.environ.get("HWGEN_CACHE") or user_cache_path("hwgen")).absolute() / name
