"""Writes the tables of docs/published-figures.md from the figures_*.py beside this file: `make figures`."""

from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "published-figures.md"
MARKER = "<!-- `make figures` writes what follows. -->\n"
SOURCES = ["Maaroufi 2013", "Hamidcha 2023", "Radhoui 2008", "Bloch-Mercier 2000", "Stress slides"]


def all_figures():
    modules = sorted(path.stem for path in Path(__file__).parent.glob("figures_*.py"))
    return [figure for name in modules for figure in import_module(f"tests.published.{name}").figures()]


def section(source, figures):
    reasons = list(dict.fromkeys(figure.why for figure in figures if figure.why))
    lines = [
        f"## {source}",
        "",
        "| Where | Figure | Published | maintopt | Note |",
        "| --- | --- | --- | --- | --- |",
    ]
    for figure in figures:
        note = str(reasons.index(figure.why) + 1) if figure.why else ""
        cells = (figure.place, figure.name, figure.published, figure.ours, note)
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    notes = [f"{number}. {reason}" for number, reason in enumerate(reasons, 1)]
    return "\n".join(lines + ([""] if notes else []) + notes) + "\n"


def page(figures):
    introduction = PAGE.read_text("utf-8").partition(MARKER)[0]
    sections = [section(source, [f for f in figures if f.source == source]) for source in SOURCES]
    return "\n".join([introduction + MARKER, *sections])


if __name__ == "__main__":
    PAGE.write_text(page(all_figures()), "utf-8")
