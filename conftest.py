"""Tests compute their formulas afresh, but share the user's fetched tools."""

import os
import shlex
import shutil
import tempfile

from hwgen._tools import tools_folder


def pytest_configure(config):
    if hasattr(config, "workerinput"):  # a pytest-xdist worker inherits its controller's cache
        return
    os.environ["HWGEN_TOOLS"] = str(tools_folder())
    os.environ["HWGEN_CACHE"] = cache = tempfile.mkdtemp(prefix="hwgen-cache-")
    os.environ["OBJCACHE"] = shlex.join(["sh", str(config.rootpath / "tests/objcache.sh"), cache])
    config.add_cleanup(lambda: shutil.rmtree(cache, ignore_errors=True))
