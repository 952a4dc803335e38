"""What made the package's tables and constants, and measures them again."""
