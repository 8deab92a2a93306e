"""A file is written whole or not at all, and never over an input."""

import errno
import os

import pytest

from damcalc.errors import OutputError
from damcalc.writers.atomic import check_output, replacing


@pytest.fixture
def old(tmp_path):
    (path := tmp_path / "out.csv").write_text("old")
    return path


def write(path, then=None):
    with replacing(path) as temporary:
        temporary.write_text("new")
        if then:
            raise then


def assert_untouched(old):
    assert (old.read_text(), list(old.parent.iterdir())) == ("old", [old])


def test_the_old_file_stands_until_the_new_one_is_whole(old):
    old.chmod(0o640)
    mode = old.stat().st_mode
    with replacing(old) as temporary:
        temporary.write_text("new")
        assert old.read_text() == "old"
    assert (old.read_text(), old.stat().st_mode, list(old.parent.iterdir())) == ("new", mode, [old])


@pytest.mark.parametrize(
    ("failure", "kind", "message"),
    [
        (KeyboardInterrupt("stop"), KeyboardInterrupt, "stop"),
        (OSError(errno.ENOSPC, "No space left"), OutputError, "out.csv cannot be written: No space left"),
        (PermissionError(), OutputError, "open in Excel"),
    ],
)
def test_a_failure_leaves_the_old_file_and_nothing_else(old, failure, kind, message):
    with pytest.raises(kind, match=message):
        write(old, then=failure)
    assert_untouched(old)


def test_a_read_only_file_is_kept(old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # no mode of a file stops the superuser
    with pytest.raises(OutputError, match="read-only"):
        write(old)
    assert_untouched(old)


def test_a_link_is_written_through(old):
    (link := old.with_name("link.csv")).symlink_to(old)
    write(link)
    assert (link.is_symlink(), old.read_text()) == (True, "new")


@pytest.mark.parametrize("alias", ["same", "roundabout", "symlink", "hardlink"])
def test_an_input_is_known_under_any_name(old, alias):
    other = old.with_name("other.csv")
    if alias.endswith("link"):
        getattr(other, f"{alias}_to")(old)
    path = {"same": old, "roundabout": old.parent / ".." / old.parent.name / old.name}.get(alias, other)
    with pytest.raises(OutputError, match="is also an input"):
        check_output(path, [".csv"], [None, old.with_name("absent.csv"), old])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("out.txt", "must end in .csv or .xlsx"),
        ("folder.csv", "is a folder"),
        ("absent/out.csv", "does not exist"),
        ("x" * 300 + ".csv", "cannot be written"),
    ],
    ids=["suffix", "folder", "no folder", "long name"],
)
def test_outputs_that_cannot_be(tmp_path, name, message):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(OutputError, match=message):
        check_output(tmp_path / name, [".csv", ".xlsx"])
