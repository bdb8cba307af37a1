"""Writes tables into a page of the docs."""

import re
from pathlib import Path

Row = dict[str, object]


def publish(page: Path, section: str, rows: list[Row]) -> None:
    """Prints the table, and puts it between the section's two comment marks in the page."""
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    table = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
    print(table, end="\n\n", flush=True)
    start, end = f"<!-- {section} -->", f"<!-- /{section} -->"
    text, found = re.subn(
        f"(?s){start}.*{end}", lambda _: f"{start}\n{table}\n{end}", page.read_text("utf-8")
    )
    if not found:
        raise SystemExit(f"{page} has no {start} ... {end}")
    page.write_text(text, "utf-8")
