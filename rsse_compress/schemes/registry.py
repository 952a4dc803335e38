"""The kinds of decoder that a container can name."""

from collections.abc import Callable

from rsse_compress.channels.base import Channel
from rsse_compress.container.fields import FieldReader, FieldWriter, known
from rsse_compress.errors import ContainerError
from rsse_compress.schemes.base import Decoder
from rsse_compress.schemes.polar import walk_format
from rsse_compress.schemes.syndrome import coder as syndrome
from rsse_compress.schemes.syndrome import mixture, noise

_VERBATIM = 0  # short for the syndrome decoder of the complete code, at any length
_COINS = 6


def _read_coins(fields: FieldReader, channel: Channel) -> Decoder:
    """Imported late, since most containers never need it."""
    from rsse_compress.schemes.coins import coder

    return coder.read_decoder(fields, channel)


_READERS: dict[int, Callable[[FieldReader, Channel], Decoder]] = {
    _VERBATIM: lambda _, channel: noise.verbatim_decoder(channel),
    syndrome.SyndromeDecoder.kind: syndrome.read_decoder,
    mixture.MixtureDecoder.kind: mixture.read_decoder,
    walk_format.WalkDecoder.kind: walk_format.read_decoder,
    _COINS: _read_coins,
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
    read = known("decoder kind", kind, _READERS)
    if not channel.is_additive and kind != _COINS:
        raise ContainerError(f"damaged container: decoder kind {kind} under {channel.name}")
    return read(fields, channel)
