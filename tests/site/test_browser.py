"""The built site and a real JupyterLab, in Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
import warnings
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import matplotlib.pyplot as plt
import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import notebooks
from dextremes import book

SITE = notebooks.BOOK.parent / "_build" / "html"
PAGES = [path.stem for path in sorted([*notebooks.NOTEBOOKS, *notebooks.BOOK.glob("*.md")])]


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("No Chromium: put it on the PATH, or name it in CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def visit(browser):
    """Open a page of the site from disk. Any script error or outside request fails the test."""
    if not (SITE / "book" / "index.html").exists():
        pytest.skip("The site is not built; run `make book` first.")
    context, problems = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url)
    )

    def visit(name, width=1280):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto((SITE / "book" / f"{name}.html").as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield visit
    context.close()
    assert problems == []


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, name):
    page = visit(name)
    page.evaluate("document.querySelectorAll('article details').forEach((fold) => (fold.open = true))")
    assert (SITE / "book" / f"{name}.html").stat().st_size <= 3e6

    assert page.locator("mjx-merror, [data-mjx-error], .math:not(:has(mjx-container))").count() == 0
    assert page.locator("mjx-container [style*='color: red']").count() == 0  # an unknown command
    assert page.locator("article p", has_text="$").count() == 0
    assert page.locator("article img:not([alt]), article img[alt$='.png']").count() == 0

    too_wide = "all => all.filter((e) => e.scrollWidth > e.clientWidth + 1).map((e) => e.textContent)"
    formulas = "article div.math, article mjx-container[display], article p:has(.math)"
    assert page.eval_on_selector_all(f"article :is(pre, .text_html), {formulas}", too_wide) == []

    for url in map(urlparse, set(page.eval_on_selector_all("a[href]", "links => links.map((a) => a.href)"))):
        if url.scheme == "file":
            target = Path(url2pathname(url.path))
            assert target.exists(), url
            assert not url.fragment or f'id="{url.fragment}"' in target.read_text(encoding="utf-8"), url

    sliders = page.locator(".dx-slider").all()
    assert sliders or not name[0].isdigit()
    for slider in sliders:
        for control in slider.get_by_role("slider").all():
            assert control.get_attribute("aria-label")
            pictures = set()
            for key in ("End", "Home", "ArrowRight"):
                control.press(key)
                pictures.add(slider.locator("img").get_attribute("src"))
                assert slider.locator("img").evaluate("img => img.decode().then(() => img.naturalWidth)") > 0
            assert len(pictures) == min(3, int(control.get_attribute("max")) + 1)
    assert page.url.endswith(f"{name}.html")  # the arrow key did not turn the page

    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= 375")
    assert page.eval_on_selector_all(formulas, too_wide) == []
    clips = "all => all.filter((e) => getComputedStyle(e).overflowX != 'visible').length"
    assert page.eval_on_selector_all("article :has(img)", clips) == 0
    boxes = page.eval_on_selector_all(
        "article img", "all => all.map((i) => [i.getBoundingClientRect().toJSON(), i.naturalWidth])"
    )
    with plt.rc_context(), np.printoptions(), warnings.catch_warnings():
        book.setup()
        letter = plt.rcParams["font.size"] * plt.rcParams["figure.dpi"] / 72
    for box, pixels in boxes:
        assert -1 <= box["left"] < box["right"] <= 376
        assert letter * box["width"] / pixels >= 9.5  # the figure's labels, in pixels of the phone


def test_the_menu_works_on_a_phone(visit):
    page = visit("01-ties", width=375)
    page.locator("button.primary-toggle:visible").click()
    page.get_by_role("link", name="Invariance").locator("visible=true").first.click()
    expect(page.locator("article h1")).to_contain_text("Invariance")


def test_proofs_and_solutions_start_folded(visit):
    page = visit("05-invariance")
    for fold in (page.locator("details", has_text="Proof").first, page.locator("details.solution").nth(1)):
        expect(fold.locator("p").first).to_be_hidden()
        fold.locator("summary").first.click()
        expect(fold.locator("p").first).to_be_visible()
    expect(fold.locator(".cell_output")).to_be_visible()


@pytest.fixture
def lab(tmp_path):
    """The address of a JupyterLab on loopback that serves a copy of two chapters, and its token."""
    for name in ("04-agreement.ipynb", "05-invariance.ipynb"):
        shutil.copy(notebooks.BOOK / name, tmp_path)
    token, private = secrets.token_hex(), tmp_path / ".jupyter"
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        f"--IdentityProvider.token={token}",
    ]
    options += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly"]
    environment = os.environ | dict.fromkeys(folders, str(private))
    server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=environment)
    try:
        for _ in range(600):
            if list(private.glob("jpserver-*-open.html")):
                break
            time.sleep(0.1)
        yield json.loads(next(private.glob("jpserver-*.json")).read_text())["url"], token
    finally:
        server.terminate()
        server.wait(30)


def test_a_chapter_reads_and_redraws_in_jupyterlab(browser, lab):
    page = browser.new_page(viewport={"width": 1280, "height": 16000})  # tall enough to render every cell
    page.set_default_timeout(90_000)
    expect.set_options(timeout=90_000)
    page.goto("{}lab/tree/04-agreement.ipynb?token={}".format(*lab))
    notebook = page.locator(".jp-Notebook:visible")
    expect(notebook.locator("blockquote mjx-container").first).to_be_visible()
    expect(notebook.get_by_role("heading", name="Solution 4.4")).to_be_visible()
    expect(notebook.locator("p", has_text="Jitter hides the ties")).to_be_hidden()
    expect(notebook.locator(".jp-RenderedImage img").first).to_be_visible()
    assert "widget" not in notebook.inner_text().replace("dextremes.widgets", "").lower()

    expect(page.get_by_text("| Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()
    handle, image = notebook.locator(".noUi-handle").first, notebook.locator("img.widget-image").first
    for _ in range(2):
        before = image.get_attribute("src")
        handle.press("ArrowRight")
        expect(image).not_to_have_attribute("src", before)
    expect(notebook.locator("img.widget-image")).to_have_count(2)

    page.close()
