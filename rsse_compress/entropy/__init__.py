"""Prefix codes for the iteration number, and the packing of q-ary messages."""
