"""The kinds of decoder that a container can name."""

import importlib

from rsse_compress.channels.base import Channel
from rsse_compress.container.fields import FieldReader, FieldWriter, known
from rsse_compress.errors import ContainerError
from rsse_compress.schemes.base import Decoder
from rsse_compress.schemes.syndrome import noise

_VERBATIM = 0  # short for the syndrome decoder of the complete code, at any length
_COINS = 6

#: The module whose `read_decoder` reads each kind. A job imports only the one that it meets.
_MODULES = {
    1: "syndrome.coder",
    2: "syndrome.mixture",
    5: "polar.walk_format",
    _COINS: "coins.coder",
}


def stored_decoder(decoder: Decoder, channel: Channel) -> bytes:
    """A decoder's kind, then its fields."""
    out = FieldWriter()
    if decoder == noise.verbatim_decoder(channel):
        out.varint(_VERBATIM)
    else:
        out.varint(decoder.kind)
        decoder.write(out)
    return out.getvalue()


def read_decoder(fields: FieldReader, channel: Channel) -> Decoder:
    kind = fields.varint("decoder kind")
    module = known("decoder kind", kind, {_VERBATIM: None, **_MODULES})
    if not channel.is_additive and kind != _COINS:
        raise ContainerError(f"damaged container: decoder kind {kind} under {channel.name}")
    if module is None:
        return noise.verbatim_decoder(channel)
    scheme = importlib.import_module(f"{__package__}.{module}")
    decoder: Decoder = scheme.read_decoder(fields, channel)
    return decoder
