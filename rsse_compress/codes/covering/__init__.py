"""Covering codes."""
