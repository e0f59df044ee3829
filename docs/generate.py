"""Writes the files that follow from the code: docs/schema.md and data/report.schema.json. Run it by `make docs`."""

import json
import tempfile
from pathlib import Path

from reportgen.results.assessment import Assessment
from reportgen.results.shape import json_schema
from reportgen.store.access import writing
from reportgen.store.user_sql import described_schema

ROOT = Path(__file__).parents[1]
SECTIONS = {
    ("main", "view"): "Views",
    ("main", "macro"): "Macros",
    ("main", "table"): "Tables",
    ("results", "table"): "Results",
}


def schema_page() -> str:
    with tempfile.TemporaryDirectory() as folder, writing(Path(folder, "empty.duckdb"), 0) as database:
        objects = described_schema(database)
    lines = [
        "# Schema",
        "",
        "Generated from the database's own comments by `make docs`. [SQL](sql.md) says how to use it.",
    ]
    for place, title in SECTIONS.items():
        lines += ["", f"## {title}"]
        for entry in (entry for entry in objects if (entry["schema_name"], entry["kind"]) == place):
            lines += ["", f"### {'results.' if place[0] == 'results' else ''}{entry['name']}", "", entry["comment"]]
            if entry["columns"]:
                lines += ["", "| column | type | meaning |", "| --- | --- | --- |"]
                lines += [f"| `{name}` | {kind} | {comment} |" for name, kind, comment in entry["columns"]]
    return "\n".join(lines) + "\n"


def generated() -> dict[Path, str]:
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "A reportgen report"}
    return {
        ROOT / "docs/schema.md": schema_page(),
        ROOT / "data/report.schema.json": json.dumps(head | json_schema(Assessment), indent=1, ensure_ascii=False)
        + "\n",
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
