"""The fuzzer's message target, and forged messages that ask for much work.

An input is one byte that chooses the prior, and a message without its checksum. It is read under
the cap, and within the time and memory, that containers have. To measure one, or the forged ones,
without the fuzzer's instrumentation:

    python -m tools.fuzz.messages INPUT
    python -m tools.fuzz.messages forged
"""

import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from subprocess import run
from typing import Any
from unittest import mock

import numpy as np

import rsse_compress as rsse
from rsse_compress.container.fields import FieldWriter
from rsse_compress.kernels.sampling.fields import CODING, OUTLIERS, PATH_LENGTH
from rsse_compress.messages import atom_plan
from rsse_compress.messages.atoms import MOST_GROUPS, STRIDE, AtomLayout
from rsse_compress.messages.code import StepWriter, zigzag
from rsse_compress.messages.codings import Coding
from rsse_compress.messages.forms import StepForm, StepHistory, StepKind
from rsse_compress.messages.frame import Message, MessageMethod, PriorDigest
from tools.corpus import messages as golden
from tools.fuzz import containers
from tools.fuzz.hostile import CAP

#: For a message of one array, which does not say its alphabet.
ALPHABETS = (256, 2, 5, 257, 65536)

_MOST_STEPS = 50  # it is the caller who asks for each step
_NO_TAGS = bytes(5)


def _prior(alphabet: int, choice: int) -> np.ndarray:
    """Uniform, or with edges that take the most coins, or with all its mass on one symbol."""
    masses = (np.ones(alphabet), np.arange(alphabet) + 3.0, np.eye(1, alphabet)[0])[choice % 3]
    return masses / masses.sum()


def _next_step(receiver: rsse.Receiver, choice: int) -> Any:
    """A call of the wrong kind is refused, and leaves the step's form for the right one."""
    try:
        return receiver.normal(0, 1)
    except rsse.InputError:
        opening = receiver._reader._opening
    if opening is None:
        prior = _prior(ALPHABETS[choice // 3 % len(ALPHABETS)], choice)
        return receiver.categorical(np.tile(prior, (9, 1)) if choice > 127 else prior)
    prior = _prior(max(opening.form.alphabet, 2), choice)
    is_bits = opening.form.kind == StepKind.BITS
    return receiver.bits(prior[1]) if is_bits else receiver.categorical(prior)


def read(data: bytes) -> object:
    """The samples, or the refusal. Any other exception is a fault."""
    message = data[1:] + zlib.crc32(data[1:]).to_bytes(4, "little")
    # A forger can make the tags true, so any pass.
    with (
        mock.patch.multiple(PriorDigest, tags=mock.ANY, check=lambda *_: mock.ANY),
        mock.patch.object(Message, "has_seed_tag_of", lambda *_: True),
    ):
        try:
            receiver = rsse.Receiver(message, golden.SEED, max_output=CAP)
            steps = range(min(receiver.remaining, _MOST_STEPS))
            return [_next_step(receiver, data[0]) for _ in steps]
        except rsse.RSSEError as error:
            return error


def fuzz(data: bytes, environment: dict[str, str] | None = None) -> None:
    containers.fuzz(data, environment, read, __spec__.name)


def _zeros_follow(code: StepWriter, steps: int | None) -> bytes:
    """A payload whose further numbers are all 0: empty pieces, first candidates, short paths."""
    code.digits(0, 2000)
    out = FieldWriter()
    out.varint(*([] if steps is None else [steps]))
    code.end(out)
    return out.getvalue()


def _array(method: MessageMethod, choice: int = 0) -> bytes:
    payload = _zeros_follow(StepWriter(), None) if method == MessageMethod.COINS else b"\xff" * 2000
    return bytes([choice]) + Message(method, (CAP,), _NO_TAGS, payload).sealed()[:-4]


def _gaussian(count: int, coding: int, fields: Callable[[StepWriter], None]) -> bytes:
    code = StepWriter()
    StepHistory().write(code, StepForm(StepKind.NORMAL, 0, (count,)))
    code.digits(0, 16)
    code.number(CODING, coding)
    fields(code)
    return (
        b"\0" + Message(MessageMethod.STEPS, None, _NO_TAGS, _zeros_follow(code, 1)).sealed()[:-4]
    )


def _lattice(coding: Coding) -> bytes:
    def finest(code: StepWriter) -> None:
        code.setting("level", 127)
        code.setting("widening", 175)
        code.number(OUTLIERS, 0)

    return _gaussian(CAP, coding, finest)


def _atoms(count: int, groups: int, atoms: int) -> bytes:
    def longest(code: StepWriter) -> None:
        AtomLayout(1.0, groups, 64).write(code)
        code.number(PATH_LENGTH, zigzag(atoms // 64 // STRIDE))

    return _gaussian(count, atom_plan.CODING, longest)


FORGED: dict[str, Callable[[], bytes]] = {
    "plain": lambda: _array(MessageMethod.PLAIN, 2),
    "coins": lambda: _array(MessageMethod.COINS),
    "most-coins": lambda: _array(MessageMethod.COINS, 1),
    "large-alphabet": lambda: _array(MessageMethod.COINS, 13),
    "one-block": lambda: _array(MessageMethod.REJECTION),
    "lattice-coins": lambda: _lattice(Coding.COINS),
    "lattice-block": lambda: _lattice(Coding.REJECTION),
    "most-atoms": lambda: _atoms(CAP, 1, 1 << 15),
    "allowed-atoms": lambda: _atoms(CAP, 1, 2560),
    "most-groups": lambda: _atoms(CAP, MOST_GROUPS, 0),
}


def seeds() -> Iterator[bytes]:
    for name, entry in golden.recorded().items():
        if not name.startswith("long-"):
            yield from (bytes([choice]) + bytes.fromhex(entry["message"])[:-4] for choice in (0, 4))
    yield from (make() for make in FORGED.values())


def _measure_forged() -> int:
    """One that fails is run again, since its first run may have had to compile a kernel."""
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, make in FORGED.items():
            (path := Path(folder, name)).write_bytes(make())
            print(f"{name:16}", end="", file=sys.stderr, flush=True)
            failures += all(
                run([sys.executable, "-m", __spec__.name, path]).returncode for _ in range(2)
            )
    return failures


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(_measure_forged() if sys.argv[1] == "forged" else containers.main(sys.argv[1], read))
