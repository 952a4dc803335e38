import os
from types import SimpleNamespace

import pytest

from rsse_compress.core.outputs import Output, write_position


@pytest.mark.parametrize("replace", [False, True])
@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd"])
def test_a_named_descriptor_is_written_where_it_stands(tmp_path, folder, replace):
    path = tmp_path / "log"
    path.write_bytes(b"old")
    with open(os.open(path, os.O_WRONLY | os.O_APPEND), "wb") as appended:
        (tmp_path / "stdout").symlink_to(f"{folder}/{appended.fileno()}")
        with Output(str(tmp_path / "stdout"), replace) as output:
            assert write_position(output.file) == 3
            output.file.write(b" new")
        appended.write(b" more")
    assert path.read_bytes() == b"old new more"


def test_a_closed_descriptor_is_named_in_the_error():
    with pytest.raises(OSError, match="/dev/fd/987"):
        Output("/dev/fd/987", replace=True)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_the_owner_is_the_model_s_or_else_the_old_file_s(tmp_path):
    old, model = tmp_path / "old", tmp_path / "model"
    for number, path in enumerate([old, model], 1):
        path.touch()
        os.chown(path, 10 + number, 20 + number)
    for like, owner in ((None, (11, 21)), (model.stat(), (12, 22))):
        Output(str(old), True, like).commit()
        assert (old.stat().st_uid, old.stat().st_gid) == owner


def test_a_group_that_cannot_be_kept_passes_no_rights_to_ours(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    monkeypatch.setattr(os, "fchown", refuse)
    like = SimpleNamespace(st_mode=0o664, st_uid=1, st_gid=54321, st_atime_ns=0, st_mtime_ns=0)
    Output(str(tmp_path / "x"), False, like).commit()
    assert (tmp_path / "x").stat().st_mode & 0o777 == 0o644
