"""Usage: python -m tools.reference_decoder FILE.rsse [OUTPUT]"""

import sys
from pathlib import Path

from tools.reference_decoder.errors import Damaged
from tools.reference_decoder.frames import decode


def main(arguments: list[str]) -> int:
    if len(arguments) not in (1, 2) or arguments[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        output = decode(Path(arguments[0]).read_bytes())
        (Path(arguments[1]).write_bytes if arguments[1:] else sys.stdout.buffer.write)(output)
    except (Damaged, OSError) as error:
        print(f"{arguments[0]}: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
