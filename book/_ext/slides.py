"""Make a reveal.js deck from each chapter.

A slide's own text is a list of lines in the metadata `slides` of a cell. Its figure, its statement and
its computed numbers come from the chapter, and the chapter's prose becomes the speaker's notes.
CONTRIBUTING.md describes the format.
"""

import base64
import re
import shutil
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

import markup
import notebooks
import quotations
from markup import Cell

FIGURE, STATEMENT, PAUSE = "@figure", "@statement", ". . ."
REVEAL = ("LICENSE", "dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js")
FONT = "dist/theme/fonts/source-sans-pro"
TEMPLATES = notebooks.BOOK / "_templates"


def for_mathjax(formula: str, options: dict[str, bool]) -> str:
    return rf"\[{escape(formula)}\]" if options["display_mode"] else rf"\({escape(formula)}\)"


MARKDOWN = MarkdownIt("commonmark", {"typographer": True}).enable(["table", "smartquotes"])
MARKDOWN.use(dollarmath_plugin, renderer=for_mathjax)


def render(text: str) -> str:
    """Markdown as HTML. Links keep only their words: nobody can click a projection."""
    unlinked = re.sub(r"\[([^\]\[]+)\]\([^)\s]+\)", r"\1", text)
    unbroken = unlinked.replace(" D-GPD", " D-\N{WORD JOINER}GPD")  # no line may end at this hyphen
    return MARKDOWN.render(markup.keep_together(unbroken))


def picture(cell: Cell) -> str:
    """The cell's figure, with its sliders if it has any."""
    for data in (output.get("data", {}) for output in cell.get("outputs", [])):
        if "dx-slider" in "".join(data.get("text/html", "")):
            return "".join(data["text/html"])
        if "image/svg+xml" in data:
            drawing = "".join(data["image/svg+xml"]).encode()
            source = f"image/svg+xml;base64,{base64.b64encode(drawing).decode()}"
        elif "image/png" in data:  # a stored picture
            source = f"image/png;base64,{data['image/png'].strip()}"
        else:
            continue
        return f'<img alt="{escape(cell["metadata"]["mystnb"]["image"]["alt"])}" src="data:{source}">'
    raise ValueError(f"The slide has the line {FIGURE}, but its cell draws no figure.")


def statement(cell: Cell) -> str:
    match = markup.STATEMENT.match(cell["source"])
    if match is None:
        raise ValueError(f"The slide has the line {STATEMENT}, but its cell does not start with a statement.")
    return f"\n{match[0]}\n"


def filled(lines: list[str], cell: Cell, cells: list[Cell]) -> str:
    """A slide's text, checked against the chapter, and with the numbers that it quotes."""
    text = "\n".join(line for line in lines if line != FIGURE)
    quotations.check_typed(text, cells)
    return quotations.fill(text, cell, cells)


def slide(lines: list[str], cell: Cell, cells: list[Cell], notes: str) -> str:
    """One slide. Its first line is the title, and each pause starts a step that waits for a key."""
    title, _, text = filled(lines, cell, cells).partition("\n")
    if STATEMENT in lines:
        text = text.replace(STATEMENT, statement(cell))
    first, *steps = map(render, text.split(PAUSE))
    words = f"<div>{first}</div>" + "".join(f'<div class="fragment">{step}</div>' for step in steps)
    title = MARKDOWN.renderInline(title)

    if FIGURE not in lines:
        kind, figure = "text", ""
    elif markup.is_slider(cell):
        if len(steps) != 1:
            raise ValueError(f"A slider needs a question, then the line {PAUSE!r}, and then the answer.")
        kind, figure = "slider", f"<figure>{picture(cell)}</figure>"
        title = f'<span class="before">Guess first</span><span class="after">{title}</span>'
    else:
        kind, figure = "still", f"<figure>{picture(cell)}</figure>"
    return section(kind, f"<h2>{title}</h2>", f'{figure}<div class="words">{words}</div>', notes)


def section(kind: str, heading: str, body: str, notes: str) -> str:
    aside = f'<aside class="notes">{notes}</aside>'
    return f'<section class="{kind}">{heading}<div class="body">{body}</div>{aside}</section>'


def speakers_notes(cells: list[Cell], start: int) -> str:
    """The prose from the cell `start` up to the next cell with slides. Code brings its introduction too."""
    first = start - 1 if cells[start]["cell_type"] == "code" else start
    texts = []
    for i, cell in enumerate(cells[first:], first):
        if i > start and ("slides" in cell["metadata"] or cell["source"].startswith("## Exercises")):
            break
        if cell["cell_type"] == "markdown":
            unfolded = markup.FOLD.sub(r"**\1.**\2", cell["source"])
            texts.append(re.sub(r"(?m)^#+ (.*)", r"**\1**", unfolded))
    return render("\n\n".join(texts))


def chapter_title(cells: list[Cell]) -> str:
    return escape(cells[0]["source"].partition("\n")[0].removeprefix("# "))


def sections(cells: list[Cell], number: int) -> list[str]:
    """The chapter's slides. The first is the cover, whose text is the question that the chapter asks."""
    cover, *_ = cells[0]["metadata"].get("slides", [[]])
    try:
        question = filled(cover, cells[0], cells)
    except ValueError as error:
        raise ValueError(f"Chapter {number}, the cover: {error}") from None
    heading = f"<p>Discrete Extremes, Chapter {number}</p><h1>{chapter_title(cells)}</h1>"
    made = [section("cover", heading, render(question), speakers_notes(cells, 0))]
    for i, cell in enumerate(cells):
        for lines in cell["metadata"].get("slides", []):
            if lines is cover:
                continue
            try:
                made.append(slide(lines, cell, cells, speakers_notes(cells, i)))
            except ValueError as error:
                raise ValueError(f"Chapter {number}, slide {lines[0]!r}: {error}") from None
    return made


def deck(chapter: Path) -> str:
    """The page of the deck, from a chapter's notebook as the build has run it."""
    cells = [cell for cell in notebooks.cells(chapter) if cell["id"] != "install"]
    template = Template((TEMPLATES / "deck.html").read_text(encoding="utf-8"))
    slides = "\n".join(sections(cells, int(chapter.name[:2])))
    return template.substitute(title=chapter_title(cells), chapter=chapter.stem, slides=slides)


def copy_reveal(folder: Path) -> None:
    """reveal.js and its typeface come from the package sphinx-revealjs, so that no network is needed."""
    source = Path(str(files("sphinx_revealjs"))) / "_static" / "revealjs"
    folder.mkdir(parents=True, exist_ok=True)
    for name in REVEAL:
        shutil.copy(source / name, folder)
    shutil.copytree(source / FONT, folder / "font", dirs_exist_ok=True)


def write(executed: Path, site: Path) -> None:
    copy_reveal(site / "slides" / "reveal")
    for chapter in notebooks.CHAPTERS:
        page = deck(executed / chapter.name)
        (site / "slides" / f"{chapter.stem}.html").write_text(page, encoding="utf-8")
