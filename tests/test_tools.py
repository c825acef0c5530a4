"""Finding, fetching and running the outside programs. The channel here is a folder that the test makes."""

import asyncio
import hashlib
import io
import json
import logging
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue

import pytest

from hwgen import _tools
from hwgen._errors import ToolError
from hwgen.cli import main

SCRIPT = "#!/bin/sh\necho Widget version {}\n"


@pytest.fixture
def world(tmp_path, monkeypatch):
    """A tool called widget that is nowhere yet."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setitem(_tools.TOOLS, "widget", _tools.Native("widget", "-V", "2.9", "widget", "1 kB"))
    monkeypatch.setattr(_tools, "CHANNEL", (tmp_path / "channel").as_uri())
    monkeypatch.setenv("HWGEN_TOOLS", str(tmp_path / "tools"))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    return tmp_path


def put_on_path(world, version):
    (world / "bin/widget").write_text(SCRIPT.format(version))
    (world / "bin/widget").chmod(0o755)


def publish(world, version="3.0"):
    index = {"name": "widget", "version": version, "build": "0", "build_number": 0, "subdir": "noarch"}
    paths = {"paths": [{"_path": "bin/widget", "path_type": "hardlink"}], "paths_version": 1}
    members = {
        "info/index.json": json.dumps(index),
        "info/paths.json": json.dumps(paths),
        "bin/widget": SCRIPT.format(version),
    }
    package = world / f"channel/noarch/widget-{version}-0.tar.bz2"
    package.parent.mkdir(parents=True)
    with tarfile.open(package, "w:bz2") as archive:
        for name, text in members.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode = len(text), 0o755
            archive.addfile(entry, io.BytesIO(text.encode()))
    record = index | {"depends": [], "sha256": hashlib.sha256(package.read_bytes()).hexdigest()}
    package.with_name("repodata.json").write_text(json.dumps({"packages": {package.name: record}}))


def test_path_comes_first_where_its_version_serves(world):
    put_on_path(world, "2.10")
    tool = _tools.find("widget")
    assert (tool.folder, tool.version) == (world / "bin", "2.10")
    assert not (world / "tools").exists()


def test_an_old_program_is_passed_over_and_the_fetch_is_announced(world, caplog):
    put_on_path(world, "2.8")
    publish(world)
    with caplog.at_level(logging.INFO, "hwgen"):
        tool = _tools.find("widget")
    assert tool.folder == world / "tools/widget/bin"
    assert tool.run().output == "Widget version 3.0\n"
    assert "fetching it once" in caplog.text


def test_concurrent_runs_fetch_once(world, caplog):
    publish(world)
    with caplog.at_level(logging.INFO, "hwgen"), ThreadPoolExecutor(3) as pool:
        versions = [tool.version for tool in pool.map(_tools.find, ["widget"] * 3)]
    assert versions == ["3.0"] * 3
    assert caplog.text.count("fetching") == 1


def test_a_fetch_works_inside_an_event_loop_as_in_a_notebook(world):
    async def cell():
        return _tools.find("widget")

    publish(world)
    assert asyncio.run(cell()).version == "3.0"


def test_what_an_interrupted_fetch_left_is_not_trusted(world):
    publish(world)
    program = world / "tools/widget/bin/widget"
    program.parent.mkdir(parents=True)
    program.write_text(SCRIPT.format("9.9"))
    program.chmod(0o755)
    assert _tools.find("widget").version == "3.0"


def test_with_no_channel_the_user_learns_what_to_install(world, capsys):
    assert main(["tools", "widget"]) == 2
    assert "Install widget 2.9 or newer" in capsys.readouterr().err


def test_a_cache_that_cannot_be_written_is_explained(world):
    (world / "tools").write_text("a file")
    with pytest.raises(ToolError, match="HWGEN_TOOLS"):
        _tools.find("widget")


def test_an_unknown_tool_is_refused(capsys):
    assert main(["tools", "vivado"]) == 2
    assert "choose from icarus" in capsys.readouterr().err


def test_bundled_tools_need_no_path(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "Yosys" in _tools.find("yosys").run("-V").output


def test_a_run_that_overstays_is_ended():
    with pytest.raises(TimeoutError):
        _tools.run([sys.executable, "-c", "import time; time.sleep(600)"], timeout=0.2)


def test_a_run_that_is_interrupted_leaves_no_temporary_files(tmp_path, monkeypatch):
    class Interrupted(_tools.Thread):
        def join(self, timeout=None):
            made.append(Path(lines.get()))
            assert made[0].is_dir()
            raise KeyboardInterrupt  # as the command line's handler of SIGTERM does

    lines, made = SimpleQueue(), []
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(_tools, "Thread", Interrupted)
    untidy = "import tempfile, time; print(tempfile.mkdtemp(), flush=True); time.sleep(600)"
    with pytest.raises(KeyboardInterrupt):
        _tools.run([sys.executable, "-c", untidy], watch=lines.put)
    assert made[0].is_relative_to(tmp_path)
    assert list(tmp_path.iterdir()) == []
