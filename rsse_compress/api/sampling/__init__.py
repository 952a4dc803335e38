"""Sending a sample of a discrete or Gaussian distribution, exactly, for about its KL divergence."""

from rsse_compress.api.sampling.functions import (
    receive,
    receive_bits,
    receive_normal,
    send,
    send_bits,
    send_normal,
)
from rsse_compress.api.sampling.steps import Receiver, Sender

__all__ = [
    "Receiver",
    "Sender",
    "receive",
    "receive_bits",
    "receive_normal",
    "send",
    "send_bits",
    "send_normal",
]
