"""A table as a file: the format follows the ending, and the user's text stays text in each."""

import html
import io
import os
import re
import shutil
import subprocess

import docx
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st

import lassolit as ll
from lassolit.display.printing.typesetting import latex

HOUSING = ll.datasets.housing()
ODD_LABELS = {
    "medv": "Price_in $1,000 & <more>",
    "rm": r"[rooms] \input{x} #1 ~ ^2",
    "lstat": "% low--status | <b>x</b>",
    "ptratio": "*pupils: Δλ é",
    "crim": "= 1 if married",
    "dis": "+ controls",
    "tax": "- none",
    "nox": r"1. a\*b* @c // d",
}
TEXTS = [*ODD_LABELS.values(), "50% & more", "PDS_1"]
CAPTION = "R&D <i>at</i> *5%*"
PREAMBLE = (
    r"\documentclass{article}\usepackage[T1]{fontenc}"
    r"\usepackage{lmodern,booktabs,makecell,tabularx,threeparttable}"
)


@pytest.fixture(scope="module")
def lasso():
    return ll.lasso2(
        "medv ~ rm + lstat + ptratio + crim + dis + tax + nox + I(zn**4)", HOUSING, lam=1
    )


@pytest.fixture(scope="module")
def table(lasso):
    effect = ll.pdslasso(HOUSING, y="medv", d="rm", controls="lstat")
    fits = {"50% & more": lasso, "PDS_1": effect, "OLS": smf.ols("medv ~ rm", HOUSING).fit()}
    labels = ODD_LABELS | {"zn": "Größe\x00\x0b\x1b"}
    return ll.table(fits, labels=labels, caption=f"{CAPTION}\x07")


def skip_outside_ci(reason):
    assert not os.environ.get("CI"), reason
    pytest.skip(reason)


def compile_latex(body, folder):
    """Whether pdflatex makes paper.pdf of this text."""
    source = rf"{PREAMBLE}\begin{{document}}{body}\end{{document}}"
    (folder / "paper.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    return done.returncode == 0


def assert_printed(pdf):
    command = ["pdftotext", "-enc", "UTF-8", "-layout", pdf, "-"]
    text = subprocess.run(command, check=True, capture_output=True).stdout.decode()
    printed = "".join(text.split()).replace("\N{INCREMENT}", "Δ")
    for text in [*TEXTS, CAPTION, "p < 0.05", "Größe"]:
        assert "".join(text.split()) in printed


@pytest.fixture
def pdftotext():
    if not shutil.which("pdftotext"):
        skip_outside_ci("pdftotext is not on the PATH, so no compiled table was read")


def test_names_stay_text_in_latex(table, tmp_path, pdftotext):
    if not (shutil.which("pdflatex") and compile_latex(r"A $\Delta$ \texttt{probe}", tmp_path)):
        skip_outside_ci(f"there is no pdflatex that can compile {PREAMBLE}")
    table.save(tmp_path / "table.tex")
    assert compile_latex(r"\input{table.tex}", tmp_path)
    assert_printed(tmp_path / "paper.pdf")


def test_names_stay_text_in_typst(table, tmp_path, pdftotext):
    try:
        import typst
    except ImportError:
        skip_outside_ci("the package typst is not installed, so no Typst table was compiled")
    table.save(tmp_path / "table.typ")
    forbid = "".join(
        f'#show {markup}: it => panic("{markup}")\n'
        for markup in ("heading", "list", "enum", "terms", "strong", "emph", "math.equation")
    )
    (tmp_path / "paper.typ").write_text(f'{forbid}#include "table.typ"', encoding="utf-8")
    typst.compile(tmp_path / "paper.typ", output=tmp_path / "paper.pdf", ignore_system_fonts=True)
    assert_printed(tmp_path / "paper.pdf")


def test_names_stay_text_in_word_and_html(table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table.save("docx", "table.docx", show=False)
    (word,) = docx.Document("table.docx").tables
    in_word = {cell.text for row in word.rows for cell in row.cells}
    page = table.make("html")
    in_html = html.unescape(re.sub(r"<[^>]*>", "", page))
    for text in TEXTS:
        assert text in in_word
        assert text in in_html
    assert "<i>" not in page


@given(st.text(st.sampled_from(r"ab \{}$&#%_^~[]():.*-T")))
def test_no_text_leaves_a_command_character_bare(text):
    assert not re.search(r"[\\$&#%_^~]", re.sub(r"\\text[a-z]+\{\}|\\[$&#%_{}]", "", latex(text)))


@pytest.mark.parametrize(
    ("ending", "start"),
    [("tex", rb"\begin"), ("DOCX", b"PK"), ("html", b"<!DOCTYPE"), ("typ", b"#figure")],
)
def test_the_ending_gives_the_format_and_a_second_run_replaces(table, tmp_path, ending, start):
    file = tmp_path / f"table.{ending}"
    for save in (lambda: table.save(file), lambda: table.save(file_name=str(file), show=False)):
        file.write_bytes(b"an older table")
        assert save() is None
        assert file.read_bytes().startswith(start)
    assert list(tmp_path.iterdir()) == [file]
    if ending != "DOCX":
        assert "Größe".encode() in file.read_bytes()
    if ending == "html":
        assert b'<meta charset="utf-8">' in file.read_bytes()


def test_the_calls_of_maketables_keep_working(lasso, tmp_path):
    table = ll.table({"A": lasso}, tab_label="prices", default_paths=f"{tmp_path}/")
    assert "<table" in table.save("tex", "first").as_raw_html()
    table.save(type="html", file_name=str(tmp_path / "second.htm"), show=False)
    table.save("typst", show=False)
    assert {file.name for file in tmp_path.iterdir()} == {"first.tex", "second.htm", "prices"}
    with pytest.raises(ll.InputError, match="replace=True"):
        table.save("tex", "first", False)
    table.save("tex", "first", False, True, tex_style={"tabcolsep": "9pt"})
    assert "9pt" in (tmp_path / "first.tex").read_text(encoding="utf-8")


def test_a_failed_save_leaves_the_earlier_file(table, tmp_path):
    file = tmp_path / "table.docx"
    file.write_bytes(b"an older table")
    with pytest.raises(KeyError):
        table.save(file, docx_style={"table_style_name": "no such style"})
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"an older table"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["table.pdf"], r"as in save\('table.docx'\)"),
        (["missing/table.tex"], "a folder that exists"),
        ([], "needs the name of a file"),
        ([io.BytesIO()], "takes the name of a file"),
        (["latex", "table.tex"], "type must be"),
    ],
)
def test_a_bad_name_is_refused(table, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ll.InputError, match=message):
        table.save(*arguments)
    assert not list(tmp_path.iterdir())
