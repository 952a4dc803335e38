"""The ways to store a chunk: a module for each, their table, and the choice among them."""
