"""`python -m rsse_compress` is the `rsse` command."""

from rsse_compress.cli.main import rsse

if __name__ == "__main__":
    rsse()
