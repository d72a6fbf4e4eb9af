"""Column names and values are never evaluated, and never become markup."""

import html

import pytest
from support.commands import (
    PREDICTORS,
    assert_same,
    call,
    chosen,
    every_command,
    run,
)

MARKUP = [
    "<script>alert(1)</script>",
    "<b>b",
    "c&amp;",
    '"><img src=x>',
    "</table>",
    "{0}%s",
    "<i>y</i>",
]


@every_command
def test_names_stay_text_in_html(command, data):
    renamed = data.rename(columns=dict(zip([*PREDICTORS, "y"], MARKUP, strict=True)))
    renamed["<u>idle"] = 1
    renamed["colour"] = "<em>" + data["colour"]
    result = run(command, renamed, [*MARKUP[:6], "<u>idle"], MARKUP[6], ["colour"])
    for page in result._repr_html_(), chosen(result)._repr_html_():
        assert not [
            tag for tag in ["<script", "<b>b", "<img", "<i>y", "<u>", "<em>"] if tag in page
        ]
        assert page.count("</table>") == page.count("<table")
        assert MARKUP[6] in html.unescape(page)


@every_command
@pytest.mark.parametrize(
    "name", ["print('evaluated')", "np.log(w)", "{print(1)}", "a` + print(1) + `b"]
)
def test_column_names_and_values_are_never_evaluated(command, name, data, capsys):
    data = data[["y", *PREDICTORS, "colour"]]
    odd = data.rename(columns={"e": name}).replace({"red": "red' + print(1) + '"})
    if command in ("pdslasso", "ivlasso"):
        pairs = [[run(command, each, list(each)[1:]) for each in (odd, data)]]
    else:
        pairs = [
            [call(command, formula, each) for each in (odd, data)]
            for formula in ("y ~ .", "y ~ . + a:b")
        ]
    for result, expected in pairs:
        assert_same(result, expected)
    assert capsys.readouterr().out == ""
