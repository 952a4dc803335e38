"""Add to corpora/ whatever its recipes name and it lacks.

Nothing that exists is ever rewritten: the containers are the proof that old files still open.
"""

import functools
import gzip
import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rsse_compress as rsse
from rsse_compress.pipeline.decompress import restore
from tools.corpus import forge, genotype_samples, mixed_samples, recipes
from tools.corpus.samples import samples

CORPORA = Path(__file__).resolve().parents[2] / "corpora"
MANIFEST = CORPORA / "manifest.json"
MESSAGES = CORPORA / "messages.json"


def content_of(path: Path) -> bytes:
    """The output of a container; of gzip output, its content."""
    with path.open("rb") as file:
        output = b"".join(restore(file, threads=1))
    return gzip.decompress(output) if rsse.info(path).gzipped else output


def _shown(value: Any) -> str:
    return f"an array of shape {value.shape}" if hasattr(value, "shape") else repr(value)


def main() -> None:
    manifest: dict[str, Any] = json.loads(MANIFEST.read_text()) if MANIFEST.exists() else {}
    for folder in ("samples", "containers"):
        (CORPORA / folder).mkdir(parents=True, exist_ok=True)
    inputs = {}
    for name, content in (samples() | mixed_samples.samples() | genotype_samples.samples()).items():
        if not (path := CORPORA / "samples" / name).exists():
            path.write_bytes(content)
        inputs[name] = path.read_bytes()

    def add(name: str, make: Callable[[], bytes], **facts: Any) -> None:
        path = CORPORA / "containers" / f"{name}.rsse"
        if path.name in manifest:
            return
        path.write_bytes(container := make())
        facts["sha256"] = hashlib.sha256(container).hexdigest()
        if "error" not in facts:
            facts["output_sha256"] = hashlib.sha256(content_of(path)).hexdigest()
        manifest[path.name] = facts
        MANIFEST.write_text(json.dumps(manifest, indent=1, sort_keys=True) + "\n")
        print("added", path.name)

    for name, (sample, options) in recipes.GOOD.items():
        make = functools.partial(forge.compress, inputs[sample], seed=1, **options)
        shown = ", ".join(f"{key}={_shown(value)}" for key, value in {**options, "seed": 1}.items())
        add(f"good-{name}", make, sample=sample, made_with=shown)
    for name, description, make in recipes.special(inputs):
        add(f"good-{name}", make, made_with=description)
    good = (CORPORA / "containers" / "good-many-chunks.rsse").read_bytes()
    for name, error, container in recipes.faulty(good):
        add(name, functools.partial(bytes, container), error=error)
    _add_messages()


def _add_messages() -> None:
    """Messages of `send`, with the samples that they stand for."""
    found = json.loads(MESSAGES.read_text()) if MESSAGES.exists() else {}
    for name, (posterior, prior) in recipes.message_laws().items():
        if name not in found:
            send = rsse.send_bits if name.startswith("bits") else rsse.send
            message, sample = send(posterior, prior, seed=1)
            digest = hashlib.sha256(sample.tobytes()).hexdigest()
            found[name] = {"message": message.hex(), "sample_sha256": digest}
            print("added the message", name)
    MESSAGES.write_text(json.dumps(found, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    main()
