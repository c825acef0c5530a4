"""Writing into a folder: all or none, and never over the user's files."""

from pathlib import Path

import pytest

from hwgen._errors import InputError
from hwgen.flow.folder import ledger

OLD = {"core.json": b"old", "rtl/a.v": b"old a", "rtl/b.v": b"old b"}
NEW = {"core.json": b"new", "rtl/a.v": b"new a", "bench/c.py": b"new c"}


def contents(folder, hidden=False):
    paths = (path for path in folder.rglob("*") if path.is_file() and (hidden or path.name != ledger.LEDGER))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def replace_all(folder):
    ledger.write(folder, NEW, obsolete=lambda name: True)


@pytest.fixture
def folder(tmp_path):
    ledger.write(tmp_path / "core", OLD)
    return tmp_path / "core"


def test_only_our_own_files_are_replaced_or_removed(folder):
    (folder / "rtl/mine.v").write_bytes(b"mine")
    replace_all(folder)
    assert contents(folder) == NEW | {"rtl/mine.v": b"mine"}


def test_a_file_in_the_way_stops_everything(folder):
    (folder / "bench").mkdir()
    (folder / "bench/c.py").write_bytes(b"mine")
    before = contents(folder, hidden=True)
    with pytest.raises(InputError, match=r"c\.py is in the way"):
        replace_all(folder)
    assert contents(folder, hidden=True) == before


def test_edits_are_kept_and_announced(folder, caplog):
    (folder / "rtl/b.v").write_bytes(b"edited b")
    for edit in (b"first", b"second"):
        (folder / "rtl/a.v").write_bytes(edit)
        replace_all(folder)
    kept = {"rtl/a.v.edited": b"first", "rtl/a.v.edited2": b"second", "rtl/b.v": b"edited b"}
    assert contents(folder) == NEW | kept
    assert "a.v.edited2" in caplog.text


@pytest.mark.parametrize("moved", [False, True], ids=["before", "after"])
@pytest.mark.parametrize("step", range(7))
def test_an_interruption_at_any_step_leaves_a_whole_folder(folder, monkeypatch, step, moved):
    before, rename, steps = contents(folder, hidden=True), Path.replace, iter(range(99))

    def interrupted(source, target):
        due = next(steps) == step
        if moved or not due:
            rename(source, target)
        if due:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        replace_all(folder)
    if step == 6 and moved:
        assert contents(folder) == NEW
    else:
        assert contents(folder, hidden=True) == before


def test_a_ledger_cannot_reach_outside_its_folder(tmp_path, folder):
    (tmp_path / "outside").write_bytes(b"old b")
    record = folder / ledger.LEDGER
    record.write_text(record.read_text().replace("rtl/b.v", "../outside"))
    replace_all(folder)
    assert (tmp_path / "outside").exists()
