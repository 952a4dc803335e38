"""The sections of tools/benchmarks/."""
