"""Netpbm images."""
