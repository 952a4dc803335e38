"""Record what a release writes and reads, in corpora/releases/VERSION/.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python -m tools.corpus.release

It compresses a small file of each input format with each scheme, and notes what the release
restores from those and from the golden containers that it added. It uses the public API alone, so
that it runs with any release, and never writes into a folder that exists.
"""

import gzip
import hashlib
import io
import itertools
import json
from pathlib import Path
from typing import Any

import numpy as np
from bitarray import bitarray

import rsse_compress as rsse

CORPORA = Path(__file__).resolve().parents[2] / "corpora"
RELEASES = CORPORA / "releases"

_SCHEMES: dict[str, dict[str, Any]] = {
    "rsse": {},
    "bch": {"block": 15, "radius": 2},
    "grsse": {"block": 10, "radius": 2},
    "polar": {"block": 64},
    "walk": {"block": 128},
    "cover": {"channel": "cover", "block": 12, "radius": 2},
    "coins": {},
}


def inputs() -> dict[str, bytes]:
    """A file of each format. All but FASTA hold bits, which every scheme takes."""
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (20, 30), np.uint8)
    array = io.BytesIO()
    np.save(array, bits.astype(bool))
    return {
        "raw": np.packbits(bits).tobytes(),
        "bytes": bits.tobytes(),
        "npy": array.getvalue(),
        "pnm": b"P4\n30 20\n" + np.packbits(bits, axis=1).tobytes(),
        "fasta": b">one\n" + bytes(random.choice(list(b"ACGT"), 300).tolist()) + b"\n",
        "text": "".join(",".join(map(str, row)) + "\n" for row in bits).encode(),
        "fps": b"#FPS1\n" + b"".join(random.bytes(4).hex().encode() + b"\tM\n" for _ in bits),
    }


def fingerprint(output: Any, gzipped: bool) -> str:
    """The kind of object that `decompress` gave, and a hash of its content."""
    if isinstance(output, np.ndarray):
        kind = f"array {output.dtype.str} {output.shape}"
    elif isinstance(output, bitarray):
        kind = f"bitarray {output.endian} {len(output)}"
    else:
        kind = "gzip" if gzipped else "bytes"
    content = output if isinstance(output, bytes) else output.tobytes()
    return f"{kind} {hashlib.sha256(gzip.decompress(content) if gzipped else content).hexdigest()}"


def recorded() -> dict[str, dict[str, str]]:
    """The entries of all releases, by the container's path."""
    manifests = (json.loads(path.read_text()) for path in sorted(RELEASES.glob("*/manifest.json")))
    return {name: entry for manifest in manifests for name, entry in manifest.items()}


def main() -> None:
    folder = RELEASES / rsse.__version__
    folder.mkdir(parents=True)
    for (format, data), (scheme, options) in itertools.product(inputs().items(), _SCHEMES.items()):
        alphabet = 2 if format == "bytes" else None
        try:
            container = rsse.compress(
                data, format=format, alphabet=alphabet, scheme=scheme, seed=1, **options
            )
        except rsse.RSSEError as error:  # the release lacks one, or the two do not go together
            print(f"no {format}-{scheme}: {error}")
            continue
        (folder / f"{format}-{scheme}.rsse").write_bytes(container)
    own_corpora = Path(rsse.__file__).resolve().parents[1] / "corpora"
    golden = [CORPORA / "containers" / path.name for path in own_corpora.glob("containers/good-*")]
    earlier = recorded()
    manifest = {}
    for path in [*folder.iterdir(), *golden]:
        if (name := path.relative_to(CORPORA).as_posix()) in earlier:
            continue
        container = path.read_bytes()
        manifest[name] = {
            "sha256": hashlib.sha256(container).hexdigest(),
            "output": fingerprint(rsse.decompress(container), rsse.info(container).gzipped),
        }
    (folder / "manifest.json").write_text(json.dumps(manifest, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    main()
