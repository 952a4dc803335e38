"""Put the benchmark's tables into the docs.

    python -m tools.benchmarks.paste OUTPUT

A table that the benchmark printed under `### Title` replaces the one that follows the line
`<!-- measured: Title -->` in any page.
"""

import re
import sys
from pathlib import Path

_DOCS = Path(__file__).parents[2] / "docs"
_TABLE = r"((?:\|.*\n)*)"


def tables_in(output: str) -> dict[str, str]:
    return dict(re.findall(rf"^### (.*)\n\n{_TABLE}", output, re.MULTILINE))


def pasted(page: str, tables: dict[str, str]) -> str:
    def refreshed(found: re.Match[str]) -> str:
        mark, title, old = found.groups()
        return mark + tables.get(title, old)

    return re.sub(rf"^(<!-- measured: (.*) -->\n){_TABLE}", refreshed, page, flags=re.MULTILINE)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    tables = tables_in(Path(sys.argv[1]).read_text("utf-8") + "\n")
    pages = {path: path.read_text("utf-8") for path in sorted(_DOCS.rglob("*.md"))}
    for path, page in pages.items():
        path.write_text(pasted(page, tables), "utf-8")
    for title in tables:
        homes = [path.name for path, page in pages.items() if f"measured: {title} -->" in page]
        print(f"{title}: {', '.join(homes) or 'no page has a mark for it'}")


if __name__ == "__main__":
    main()
