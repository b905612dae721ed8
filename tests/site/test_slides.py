"""The decks: what a chapter's cells give, and the built slides in Chromium."""

import re

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from playwright.sync_api import expect

import notebooks
import quotations
import slides

# Each slide with all its steps shown. Sizes are in pixels of a slide that is 720 high.
# The words include the title. A formula counts as one, and a slider's question and answer count apart.
MEASURE = r"""() => Reveal.getSlides().map((slide, i) => {
  Reveal.slide(i, 0, 99);
  const all = (selector) => [...slide.querySelectorAll(selector)].filter((e) => !e.closest(".notes"));
  const count = (element) => {
    const copy = element.cloneNode(true);
    copy.querySelectorAll(".math").forEach((formula) => formula.replaceWith("x"));
    return copy.textContent.split(/\s+/).filter((word) => /[A-Za-z0-9]/.test(word)).length;
  };
  const slider = slide.matches(".slider"), title = all(".after, h1, h2").at(-1);
  const views = all(slider ? ".words > div" : ".words, .cover .body");
  const parts = all(".body, .words, .words > div");
  return {
    title: title.textContent,
    titleLines: slide.matches(".cover") ? 1 : Math.round(title.clientHeight / 50),
    slider,
    words: count(title) + Math.max(...views.map(count)),
    statementAlone: all(".words blockquote").length === 1 && all(".words > div > *").length === 1,
    exhibits: all("img, table, pre").length,
    spills: parts.some((e) => e.scrollHeight > e.clientHeight + 4 || e.scrollWidth > e.clientWidth + 1),
    letters: Math.min(...all("p, li, td, code, label").map((e) => parseFloat(getComputedStyle(e).fontSize))),
  };
})"""


chapters = pytest.mark.parametrize("chapter", notebooks.CHAPTERS, ids=lambda path: path.stem)
OUTPUT = """fit    scale = 1.364, shape = -0.002 [-0.06282, 8.018e-08]
other  scale = 12.5
1,204 days, of which 3.4% are ties"""


def printing(text, source="print(result)"):
    return new_code_cell(source, outputs=[new_output("stream", text=text)])


def with_slides(cell, *texts):
    cell.metadata.slides = [text.split("\n") for text in texts]
    return cell


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<<fit scale = #>>", "1.364"),
        ("<<fit scale = #|.1f>> and <<other scale = #>>", "1.4 and 12.5"),
        ("<<shape = _ [#|.2f>>", "−0.06"),
        ("<<shape = # [|.2f>>", "0.00"),
        ("1 in <<fit ... #]|1/~2>>", "1 in 12,000,000"),
        ("<<fit ... #]|~1>>", "0.00000008"),
        ("<<# days>> and $n = <<# days>>$", "1,204 and $n = 1{,}204$"),
        ("$p = <<shape = _ [#|.0%>>$, <<#% are>>", r"$p = -6\%$, 3.4"),
    ],
)
def test_a_quotation_is_the_printed_number_rounded(text, expected):
    assert quotations.fill(text, new_markdown_cell(""), [printing(OUTPUT)]) == expected


def test_a_quotation_looks_in_its_own_cell_first():
    own = printing("scale = 7")
    assert quotations.fill("<<scale = #>>", own, [printing(OUTPUT), own]) == "7"


def test_a_deck_takes_its_statements_figures_numbers_and_notes_from_the_chapter():
    figure = new_code_cell("draw()", outputs=[new_output("display_data", {"image/svg+xml": "<svg/>"})])
    figure.metadata.mystnb = {"image": {"alt": "A curve"}}
    cells = [
        with_slides(new_markdown_cell("# Title\n\nThe opening."), "Why?"),
        with_slides(new_markdown_cell("> **Lemma 1.1 (A).** $a < b$\n\nA remark."), "It holds\n@statement"),
        printing(OUTPUT),
        new_markdown_cell("An [introduction](a.ipynb)."),
        with_slides(figure, "The scale is <<other scale = #|.1f>>\n@figure\nFirst.\n\n. . .\n\nSecond."),
        new_markdown_cell("A caption."),
        new_markdown_cell("## Exercises\n\nUnwanted."),
    ]
    cover, lemma, curve = (BeautifulSoup(html, "html.parser") for html in slides.sections(cells, 1))
    assert (cover.h1.text, cover.select_one(".body").text.strip()) == ("Title", "Why?")
    assert lemma.select_one(".body").text.strip() == r"Lemma 1.1 (A). \(a < b\)"
    assert "A remark." in lemma.aside.text
    assert (curve.h2.text, curve.img["alt"]) == ("The scale is 12.5", "A curve")
    assert [step.text.strip() for step in curve.select(".fragment")] == ["Second."]
    assert curve.aside.text.split() == ["An", "introduction.", "A", "caption."]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("<<scale = #>>", r"fits \['1.364', '12.5'\]"),
        ("<<rate = #>>", r"fits \[\]"),
        ("<<scale>>", "exactly one #"),
        ("The scale is 1.364.", "types.*1.364"),
        ("```\nprint(other)\n```", "types.*other"),
        ("@figure", "draws no figure"),
        ("@statement", "does not start with a statement"),
    ],
)
def test_a_slide_that_has_drifted_from_its_chapter_stops_the_build(text, reason):
    cells = [new_markdown_cell("# T"), with_slides(printing(OUTPUT), f"A point\n{text}")]
    with pytest.raises(ValueError, match=f"Chapter 4, slide 'A point': .*{reason}"):
        slides.sections(cells, 4)


def test_the_cover_is_checked_like_any_other_slide():
    cells = [with_slides(new_markdown_cell("# T"), "Is the scale 1.364?")]
    with pytest.raises(ValueError, match=r"Chapter 4, the cover: .*types.*1.364"):
        slides.sections(cells, 4)


@chapters
def test_every_slide_makes_one_point_in_few_and_large_words(visit, site, chapter):
    page = visit(chapter.stem, folder="slides")
    assert page.locator("mjx-merror, merror, .math:not(:has(math)), img:not([alt])").count() == 0
    assert page.locator("h2, .body", has_text=re.compile(r"\$|\*\*[A-Za-z ]+\*\*|\]\(|<<")).count() == 0
    assert page.locator(".words", has_text=re.compile(r"\de[-−]\d\d\b")).count() == 0
    assert page.locator("aside.notes:not(:has(p))").count() == 0
    measured = page.evaluate(MEASURE)
    assert len({slide["title"] for slide in measured}) == len(measured)
    for slide in measured:
        assert not slide["spills"], slide
        assert slide["letters"] >= 24, slide
        assert slide["titleLines"] == 1, slide
        assert slide["exhibits"] <= 1, slide
        assert slide["words"] <= 45 or slide["statementAlone"], slide

    for source in (chapter.stem, "instructors"):
        text = (site / "book" / f"{source}.html").read_text(encoding="utf-8")
        assert f'href="../slides/{chapter.stem}.html"' in text


def test_the_text_of_the_slides_is_not_on_the_chapters_page(site):
    cells = notebooks.cells(notebooks.BOOK / "10-word-lengths.ipynb")
    title = next(cell for cell in cells[1:] if "slides" in cell["metadata"])["metadata"]["slides"][0][0]
    assert title in (site / "slides" / "10-word-lengths.html").read_text(encoding="utf-8")
    assert title not in (site / "book" / "10-word-lengths.html").read_text(encoding="utf-8")


def test_the_speakers_window_shows_the_prose_with_its_formulas(visit):
    page = visit("10-word-lengths", folder="slides")
    page.evaluate("Reveal.slide(2)")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    with opened.value as window:
        notes = window.locator(".speaker-controls-notes .value")
        expect(notes).to_contain_text("We can guess the scale too", timeout=30_000)
        expect(notes.locator("math").first).to_be_visible()


def test_a_slider_is_asked_about_moved_and_answered_from_the_keyboard(visit):
    page = visit("02-dgpd", folder="slides")
    slide = page.locator("section.slider.present")
    for _ in range(page.locator("section, .fragment").count()):
        if slide.count() == 0:
            page.keyboard.press("ArrowRight")
    question, answer = slide.get_by_text("Guess first", exact=True), slide.locator(".fragment")
    expect(question).to_be_visible()
    expect(answer).to_be_hidden()

    pictures = [slide.locator("img").get_attribute("src")]
    for keys in (["ArrowUp"], ["Tab", "Tab", "ArrowRight"]):  # the first slider, then the second
        for key in keys:
            page.keyboard.press(key)
        pictures.append(slide.locator("img").get_attribute("src"))
    assert len(set(pictures)) == 3
    expect(slide.get_by_role("slider").nth(1)).to_be_focused()
    expect(answer).to_be_hidden()

    page.keyboard.press("PageDown")  # as a presenter's remote does, while a slider has the focus
    expect(answer).to_be_visible()
    expect(question).to_be_hidden()
    assert slide.locator("img").get_attribute("src") == pictures[-1]

    second = slide.get_by_role("slider").nth(1)
    second.click()  # after which the arrows up and down are this slider's, and the others the deck's
    position = int(second.input_value())
    for key in ("ArrowDown", "ArrowLeft"):
        page.keyboard.press(key)
    expect(second).to_have_value(str(position - 1))
    expect(question).to_be_visible()
