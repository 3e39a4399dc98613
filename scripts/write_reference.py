"""Write docs/tools.md from the catalogue."""

import itertools
from pathlib import Path

from seisgis.algorithms import catalogue

PAGE = Path(__file__).resolve().parents[1] / "docs" / "tools.md"
INTRODUCTION = """# Tools

<!-- Written by `make docs` from algorithms/catalogue. -->

A tool has the same name and parameters everywhere:

| Where | Example |
|---|---|
| `qgis_process` | `qgis_process run seisgis:import_segy -- INPUT=a.sgy OUTPUT=a.tif` |
| Command line | `seisgis import-segy --input a.sgy --output a.tif` |
| Python | `seisgis.algorithms.run("import_segy", input="a.sgy", output="a.tif")` |

Options are given by name, or by position counting from 0. A raster input may be a SEG-Y file.
In QGIS, a layer may be in any format that QGIS reads or writes. A tool's results are the outputs
that it wrote and the values listed under it; `--json` prints them as one object. The command's
exit status is 1 for a failure and 2 for wrong usage.
"""


def reference() -> str:
    lines = [INTRODUCTION]
    for group, tools in itertools.groupby(catalogue.TOOLS, lambda tool: tool.group):
        lines += [f"## {group}", ""]
        for tool in tools:
            lines += [f"### {tool.id}", "", f"**{tool.label}.** {tool.summary}", "", tool.help, ""]
            lines += ["| Parameter | Takes | Meaning |", "|---|---|---|"]
            for parameter in tool.parameters:
                name = f"`{parameter.name}`" + (" (advanced)" if parameter.advanced else "")
                lines.append(
                    f"| {name} | {parameter.describe()} | {parameter.label}. {parameter.help} |"
                )
            if tool.results:
                lines += ["", "| Result | Meaning |", "|---|---|"]
                lines += [f"| `{result.name}` | {result.label} |" for result in tool.results]
            lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
