"""Saving over a file changes its content, and nothing about who can reach it."""

import errno
import os
import stat
import struct
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

import tiespread as ts
from tiespread.support import files

NOBODY = 65534
OTHER_GROUP = 4321
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")


@pytest.fixture(params=["network", "log"])
def save(request):
    if request.param == "log":
        return ts.ContactLog(time=[5], source=[0], target=[1], labels=("a", "b")).save
    return ts.Network.from_edges([[0, 1]], [0.5, 0.5], ts.Memory(beta=1)).save


@pytest.fixture
def old():
    """A file in a folder that anyone can reach and write to, unlike ``tmp_path``."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o777)
        path = Path(name, "data.csv")
        path.write_text("old " * 1000)
        yield path


@contextmanager
def without_privileges():
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


def access(path):
    status = path.stat()
    return status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode)


def is_new(path):
    return b"old old" not in path.read_bytes()


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_permissions_stay(save, old, mode):
    old.chmod(mode)
    before = access(old)
    save(old)
    assert is_new(old) and access(old) == before
    assert list(old.parent.iterdir()) == [old]


def test_a_new_file_is_like_any_other(save, old):
    save(old.with_name("new.csv"))
    assert access(old.with_name("new.csv")) == access(old)


def test_a_draft_is_private_while_it_is_written(old, monkeypatch):
    modes = []
    old.chmod(0o600)
    monkeypatch.setattr(os, "fsync", lambda file: modes.append(os.fstat(file).st_mode & 0o777))
    with files.drafted(old, "secret") as draft:
        assert modes == [0o600] and access(draft.hidden) == access(old)


@pytest.mark.parametrize("kind", ["symlink_to", "hardlink_to"])
def test_a_link_stays_and_both_names_are_new(save, old, kind):
    link = old.with_name("link.csv")
    getattr(link, kind)(old)
    save(link)
    assert is_new(old) and link.samefile(old)
    assert link.is_symlink() == (kind == "symlink_to")


def test_a_link_to_a_file_yet_to_come_is_followed(save, tmp_path):
    (tmp_path / "link.csv").symlink_to("later.csv")
    save(tmp_path / "link.csv")
    assert (tmp_path / "later.csv").is_file() and (tmp_path / "link.csv").is_symlink()


def test_a_read_only_file_is_refused(save, old):
    save(old.with_name("first.csv"))  # What a save imports may be out of a stranger's reach.
    old.chmod(0o444)
    with without_privileges(), pytest.raises(PermissionError, match=r"data\.csv"):
        save(old)
    assert not is_new(old)


def test_a_pipe_is_not_replaced(save, tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    with pytest.raises(OSError, match="ordinary file"):
        save(tmp_path / "pipe.csv")
    assert (tmp_path / "pipe.csv").is_fifo()


@as_root
def test_owner_and_group_stay(save, old):
    os.chown(old, NOBODY, OTHER_GROUP)
    old.chmod(0o640)
    save(old)
    assert is_new(old) and access(old) == (NOBODY, OTHER_GROUP, 0o640)


@as_root
def test_a_group_that_the_writer_cannot_give_stays_and_no_other_sees_the_draft(old):
    os.chown(old, NOBODY, OTHER_GROUP)
    old.chmod(0o640)
    with without_privileges():
        copy = files.keep_copy(old)
        with files.drafted(old, "new") as draft:
            assert access(draft.hidden)[2] == access(copy)[2] == 0o600
            draft.publish()
    assert old.read_text() == "new" and access(old) == (NOBODY, OTHER_GROUP, 0o640)


@pytest.mark.parametrize("holder", ["file", "folder"])
def test_an_access_list_is_neither_lost_nor_inherited(old, holder):
    # Linux's entries of tag, rights and id: the owner, one more reader, group, mask and others.
    entries = [(1, 6, -1), (2, 4, NOBODY), (4, 0, -1), (16, 4, -1), (32, 0, -1)]
    listed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    old.chmod(0o640)
    try:
        if holder == "file":
            os.setxattr(old, "system.posix_acl_access", listed)
        else:
            os.setxattr(old.parent, "system.posix_acl_default", listed)
    except (AttributeError, OSError):
        pytest.skip("this file system has no access lists")
    before = os.listxattr(old)
    files.write_atomically(old, "new")
    assert old.read_text() == "new" and os.listxattr(old) == before


def test_a_failure_while_overwriting_keeps_the_new_content(old, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    old.with_name("link.csv").hardlink_to(old)
    with files.drafted(old, "new") as draft:
        monkeypatch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match=r"data\.kept-1\.csv"):
            draft.publish()
    assert old.with_name("data.kept-1.csv").read_text() == "new"
