"""The kinds of decoder that a container can name."""

from collections.abc import Callable

from rsse_compress.channels.base import Channel
from rsse_compress.container.fields import FieldReader, FieldWriter, known
from rsse_compress.schemes.base import Decoder
from rsse_compress.schemes.polar import walk_format
from rsse_compress.schemes.syndrome import coder as syndrome
from rsse_compress.schemes.syndrome import mixture, noise

_VERBATIM = 0  # short for the syndrome decoder of the complete code, at any length

_READERS: dict[int, Callable[[FieldReader, Channel], Decoder]] = {
    _VERBATIM: lambda _, channel: noise.verbatim_decoder(channel),
    syndrome.SyndromeDecoder.kind: syndrome.read_decoder,
    mixture.MixtureDecoder.kind: mixture.read_decoder,
    walk_format.WalkDecoder.kind: walk_format.read_decoder,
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
    return known("decoder kind", fields.varint("decoder kind"), _READERS)(fields, channel)
