"""Turn the chapters' plain Markdown into MyST.

The notebooks use only Markdown that any Jupyter shows properly. For the site, statements become
boxes, solutions fold, and links become references that Sphinx checks. CONTRIBUTING.md lists the forms.
"""

import re
from typing import Any

Cell = dict[str, Any]

KINDS = "Definition|Proposition|Lemma|Theorem|Corollary|Example"
STATEMENT = re.compile(rf"^> \*\*(({KINDS}) (\d+)\.(\d+).*?)\.\*\* ?(.*(?:\n>.*)*)", re.MULTILINE)
EXERCISE = re.compile(r"^### Exercise (\d+)\.(\d+)", re.MULTILINE)
CAPTION = re.compile(r"^\*\*Figure \d+(\.\d+)?\.\*\*.*(?:\n.+)*", re.MULTILINE)
FORMULA = re.compile(r"\$\$.*?\$\$|\(?\$[^$\n]+\$[.,;:?)]*")


def to_myst(text: str) -> str:
    def box(match: re.Match[str]) -> str:
        title, kind, chapter, number, body = match.groups()
        options = f":class: statement {kind.lower()}\n:name: {kind.lower()}-{chapter}-{number}"
        return f":::{{admonition}} {title}\n{options}\n\n{re.sub(r'(?m)^> ?', '', body)}\n:::"

    def keep_together(match: re.Match[str]) -> str:
        """A browser would break the line between a formula and its punctuation."""
        return match[0] if match[0][0] == match[0][-1] == "$" else f'<span class="nobreak">{match[0]}</span>'

    text = STATEMENT.sub(box, FORMULA.sub(keep_together, text))
    text = EXERCISE.sub(r"(exercise-\1-\2)=\n\g<0>", text)
    text = CAPTION.sub(r":::{div} figure-caption\n\g<0>\n:::", text)
    text = re.sub(r"\[[^\]\[]+\]\(references\.bib#(\w+)\)", r"{cite:t}`\1`", text)
    return re.sub(r"\]\([\w-]+\.ipynb(#[a-z]+-\d+-\d+)\)", r"](\1)", text)


def convert_cells(cells: list[Cell]) -> list[Cell]:
    """Convert each Markdown cell, and fold the cells between a solution's heading and the next heading."""
    converted, folding = [], False
    for cell in cells:
        if cell["cell_type"] == "markdown":
            text = "".join(cell["source"])
            close = "</details>\n\n" if folding and text.startswith("#") else ""
            folding = folding and not close
            if text.startswith("#### Solution"):
                text, folding = f'<details class="solution"><summary>{text[5:].strip()}</summary>', True
            cell = cell | {"source": close + to_myst(text)}
        converted.append(cell)
    if folding:
        converted.append({"cell_type": "markdown", "id": "end", "metadata": {}, "source": "</details>"})
    return converted
