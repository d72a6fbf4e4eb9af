"""The built site in Chromium, from a file and over HTTP, with every outside request blocked.

`make test-site` builds the site and runs these. A bare `pytest` leaves them out.
"""

import functools
import re
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
SITE = ROOT / "_docs"
PAGES = sorted(path.relative_to(SITE).as_posix() for path in SITE.rglob("*.html"))
LEAST_CONTRAST = 4.5  # what the Web Content Accessibility Guidelines ask of small text
expect.set_options(timeout=60_000)

SURVEY = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const start = (element) => element.textContent.trim().slice(0, 120);
  const overflows = (element) => element.scrollWidth > element.clientWidth + 1;
  return {
    ids: all("[id]").map((element) => element.id),
    links: all("a[href]").map((link) => link.href),
    formulas: all(".katex").length,
    raw_tex: all(".math").filter((math) => !math.querySelector(".katex")).map(start),
    tex_in_contents: all("#TOC a, #quarto-sidebar a").map(start).filter((t) => /[\\\\$]/.test(t)),
    bad_tex: all(".katex-error, .katex [style*='color:#cc0000'], .katex [mathcolor='#cc0000']")
      .map(start),
    clipped: all("main pre, main div.sourceCode, main .math.display").filter(overflows).map(start),
    broken_images: all("img").filter((image) => !image.naturalWidth).map((image) => image.alt),
    too_wide: overflows(document.documentElement),
  };
}"""
COLOURS = """(element) => {
  let behind = element;
  while (getComputedStyle(behind).backgroundColor === "rgba(0, 0, 0, 0)") {
    behind = behind.parentElement;
  }
  return [getComputedStyle(element).color, getComputedStyle(behind).backgroundColor];
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def addresses():
    """The site's address as a file, and on a server of our own."""
    assert PAGES, "Build the site first, with `make docs`."
    handler = functools.partial(QuietHandler, directory=SITE)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield {"file": SITE.as_uri(), "http": f"http://127.0.0.1:{server.server_port}"}
        server.shutdown()


@pytest.fixture(scope="module")
def faults():
    """Outside requests and errors of scripts, as the browser meets them."""
    return []


@pytest.fixture(scope="module")
def page(addresses, faults):
    def block(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    def note_failure(request):
        if "ERR_ABORTED" not in request.failure:  # which is a page that was left while loading
            faults.append(f"{request.failure}: {request.url}")

    chromium = shutil.which("chromium")
    assert chromium, "There is no chromium on the PATH."
    with sync_playwright() as playwright:
        # The scroll bar takes some of a real window's width.
        browser = playwright.chromium.launch(
            executable_path=chromium, ignore_default_args=["--hide-scrollbars"]
        )
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.route(re.compile(rf"^(?!file:|data:|{re.escape(addresses['http'])}/)"), block)
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on("requestfailed", note_failure)
        yield page
        browser.close()


@pytest.fixture(scope="module")
def surveys(page, addresses):
    """What each page shows, opened from its file."""
    found = {}
    for name in PAGES:
        page.goto(f"{addresses['file']}/{name}")
        page.evaluate("document.fonts.ready.then(() => null)")
        found[name] = page.evaluate(SURVEY)
    return found


def luminance(channels):
    shares = [value / 255 for value in channels]
    light = [s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares]
    return 0.2126 * light[0] + 0.7152 * light[1] + 0.0722 * light[2]


def contrast(element):
    text, behind = ([*map(float, re.findall(r"[\d.]+", css))] for css in element.evaluate(COLOURS))
    opacity = text[3] if len(text) == 4 else 1
    seen = [opacity * text[k] + (1 - opacity) * behind[k] for k in range(3)]
    darker, lighter = sorted([luminance(seen), luminance(behind[:3])])
    return (lighter + 0.05) / (darker + 0.05)


def test_every_notebook_has_a_page():
    notebooks = [path.relative_to(ROOT / "nbs") for path in (ROOT / "nbs").rglob("*.ipynb")]
    wanted = [path for path in notebooks if ".ipynb_checkpoints" not in path.parts]
    assert sorted(path.with_suffix(".html").as_posix() for path in wanted) == PAGES


@pytest.mark.parametrize("way", ["file", "http"])
@pytest.mark.parametrize("start", ["index.html", "tuning/rigorous/rlasso.html"])
def test_search_finds_a_page_and_can_be_read(page, addresses, way, start):
    page.goto(f"{addresses[way]}/{start}")
    page.locator(".smalldocs-search input:visible").first.fill("Coming from Stata")
    first = page.locator(".search-result").first
    expect(first).to_contain_text("Coming from Stata")
    for _ in ("plain", "under the pointer"):
        for part in ("title", "text", "text mark"):
            assert contrast(page.locator(f".search-result-{part}").first) >= LEAST_CONTRAST
        first.hover()
    first.click()
    expect(page).to_have_url(re.compile(re.escape(f"{addresses[way]}/guide/stata.html")))
    expect(page.locator("h1.title")).to_contain_text("Coming from Stata")


def search_results(page, addresses, words):
    page.goto(f"{addresses['file']}/index.html")
    page.locator(".smalldocs-search input:visible").first.fill(words)
    results = page.locator(".search-result")
    expect(results.first).to_be_visible()
    return [link.get_attribute("href").removeprefix("./") for link in results.all()]


@pytest.mark.parametrize("words", ["residuals", "confidence interval", "fixed effects"])
def test_search_puts_the_manual_before_the_source(page, addresses, words):
    found = search_results(page, addresses, words)
    in_manual = [address.startswith(("guide/", "tutorials/", "index.")) for address in found]
    assert in_manual[0]
    assert in_manual == sorted(in_manual, reverse=True)


@pytest.mark.parametrize(
    ("words", "notebook"),
    [
        ("strong rule", "solver/wide/prediction.html"),
        ("IRLS", "solver/likelihood/newton.html"),
        ("Frisch-Waugh", "problems/projection.html"),
        ("sandwich", "inference/regression.html"),
        ("cross-fitting", "inference/crossfit/crossfitting.html"),
    ],
)
def test_a_textbook_term_leads_to_its_code(page, addresses, words, notebook):
    assert notebook in [
        address.partition("#")[0] for address in search_results(page, addresses, words)
    ]


@pytest.mark.parametrize(
    ("start", "name", "entry"),
    [
        ("guide/reference.html", "lminratio", "guide/options.html#lminratio"),
        ("guide/reference.html", "CausalFit", "guide/results.html#causalfit"),
        ("tutorials/panel.html", "cluster", "guide/options.html#cluster"),
        ("tutorials/housing.html", "cvlasso", "guide/reference.html#cvlasso"),
    ],
)
def test_a_name_links_to_its_entry(page, addresses, start, name, entry):
    page.goto(f"{addresses['file']}/{start}")
    page.locator("main").get_by_role("link", name=name, exact=True).first.click()
    expect(page).to_have_url(f"{addresses['file']}/{entry}")


@pytest.mark.parametrize("way", ["file", "http"])
def test_a_formula_is_typeset_in_its_own_fonts(page, addresses, way):
    page.goto(f"{addresses[way]}/kernels/descent.html")
    expect(page.locator(".katex-display").first).to_be_visible()
    loaded = "[...document.fonts].some((f) => f.family.includes('KaTeX') && f.status == 'loaded')"
    page.wait_for_function(loaded)


@pytest.mark.parametrize(
    "fault", ["raw_tex", "tex_in_contents", "bad_tex", "clipped", "broken_images", "too_wide"]
)
def test_no_page_has(fault, surveys):
    assert sum(survey["formulas"] for survey in surveys.values()) > 100
    assert {name: survey[fault] for name, survey in surveys.items() if survey[fault]} == {}


def test_every_link_leads_somewhere(surveys):
    dead = set()
    for name, survey in surveys.items():
        assert survey["links"]
        for link in map(urlsplit, survey["links"]):
            if link.scheme != "file":
                continue
            target = Path(url2pathname(link.path))
            if not (target.is_relative_to(SITE) and target.is_file()):
                dead.add((name, link.path))
            elif link.fragment and target.suffix == ".html":
                ids = surveys[target.relative_to(SITE).as_posix()]["ids"]
                if unquote(link.fragment) not in ids:
                    dead.add((name, f"{link.path}#{link.fragment}"))
    assert dead == set()


def test_nothing_outside_is_asked_for_and_no_script_fails(surveys, faults):
    assert faults == []
