"""Sending a sample of any discrete distribution, exactly, for about its KL divergence."""

from rsse_compress.api.sampling.functions import receive, receive_bits, send, send_bits

__all__ = ["receive", "receive_bits", "send", "send_bits"]
