"""Tables and strings of symbols, as text."""
