import os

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
