"""Damage as an `OSError`, which is what programs expect from reading a file."""

import contextlib
from collections.abc import Iterator

from rsse_compress.errors import ContainerError, UnsupportedError


class DamagedFileError(ContainerError, OSError):
    """Unlike gzip's error for a file that is cut short, it is no `EOFError`.

    A loop over `pickle.load` would take that for the end of the data.
    """


class UnsupportedFileError(UnsupportedError, DamagedFileError):
    pass


def as_os_error(error: ContainerError) -> DamagedFileError:
    if isinstance(error, DamagedFileError):
        return error
    kind = UnsupportedFileError if isinstance(error, UnsupportedError) else DamagedFileError
    same = kind(*error.args)
    vars(same).update(vars(error))
    return same.with_traceback(error.__traceback__)


@contextlib.contextmanager
def damage_as_os_error() -> Iterator[None]:
    try:
        yield
    except ContainerError as error:
        raise as_os_error(error) from None
