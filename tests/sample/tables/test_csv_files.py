"""A file as people save it, read by plain read_csv, gives the clean result or names the cause."""

import io

import pandas as pd
import pytest
from support.commands import (
    PREDICTORS,
    assert_same,
    call,
    clean_frame,
    every_command,
    formula_commands,
    recorded_warnings,
    refused,
    run,
)

DATA = clean_frame()[["y", *PREDICTORS, "colour"]].round(3)
TEXT = DATA.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = TEXT.splitlines()
GAPPY = DATA.assign(e=DATA["e"].mask(DATA.index % 10 == 0))


def lines(*rows):
    return "\n".join(rows) + "\n"


def read(text):
    return pd.read_csv(io.BytesIO(text if isinstance(text, bytes) else text.encode()))


HARMLESS = {
    "byte-order mark": "\ufeff" + TEXT,
    "Windows line ends": TEXT.replace("\n", "\r\n"),
    "blank rows": lines("", HEADER, "", *ROWS[:50], "", *ROWS[50:], "", ""),
    "rows of commas": lines(HEADER, *ROWS[:50], ",,,,,,,", *ROWS[50:], ",,,,,,,"),
    "everything quoted": DATA.to_csv(index=False, quoting=1),
    "padded values": lines(HEADER, *(row.replace(",", " , ") for row in ROWS)),
    "some labels padded": TEXT.replace("red", "red ", 10),
    "scientific notation": DATA.to_csv(index=False, float_format="%.6E"),
    "row names as R writes them": lines(
        HEADER, *(f"{number},{row}" for number, row in enumerate(ROWS, 1))
    ),
}

REFUSED = {
    "semicolons": (DATA.to_csv(index=False, sep=";"), "sep=';'"),
    "semicolons and decimal commas": (DATA.to_csv(index=False, sep=";", decimal=","), "sep=';'"),
    "tabs": (DATA.to_csv(index=False, sep="\t"), r"sep='\\t'"),
    "quoted decimal commas": (DATA.to_csv(index=False, decimal=","), "decimal="),
    "a title row": (lines("Survey of 2020", HEADER, *ROWS), "skiprows="),
    "a title row from a spreadsheet": (lines("Survey of 2020,,,,,,,", HEADER, *ROWS), "skiprows="),
    "no header": (lines(*ROWS), "header"),
    "a row of units": (lines(HEADER, "usd,kg,kg,kg,kg,kg,kg,name", *ROWS), "'usd'"),
    "a repeated header": (lines(HEADER, *ROWS[:50], HEADER, *ROWS[50:]), "numbers as text"),
    "a footer": (lines(HEADER, *ROWS, "Source: own survey"), "'Source: own survey'"),
    "padded headers": (lines(HEADER.replace(",", " , "), *ROWS), "Did you mean"),
    "capital headers": (lines(HEADER.upper(), *ROWS), "Did you mean"),
    "dots for missing": (GAPPY.to_csv(index=False, na_rep="."), "na_values="),
    "dashes for missing": (GAPPY.to_csv(index=False, na_rep="-"), "na_values="),
    "spaces for missing": (GAPPY.to_csv(index=False, na_rep=" "), "na_values="),
    "typographic minus": (TEXT.replace("-", "\u2212"), "numbers as text"),
}


@every_command
@pytest.mark.parametrize("form", HARMLESS)
def test_a_harmless_form_gives_the_clean_result(command, form):
    assert_same(
        run(command, read(HARMLESS[form]), terms=["colour"]), run(command, DATA, terms=["colour"])
    )


@every_command
@pytest.mark.parametrize("form", REFUSED)
def test_a_misread_file_is_refused_with_its_cause(command, form):
    text, cause = REFUSED[form]
    with refused(cause):
        run(command, read(text), terms=["colour"])


@pytest.mark.parametrize("form", HARMLESS)
def test_a_dot_on_a_harmless_form(form):
    assert_same(call("lasso2", "y ~ .", read(HARMLESS[form])), call("lasso2", "y ~ .", DATA))


@pytest.mark.parametrize("form", REFUSED)
def test_a_dot_on_a_misread_file(form):
    text, cause = REFUSED[form]
    with refused(cause):
        call("lasso2", "y ~ .", read(text))


@formula_commands
@pytest.mark.parametrize(
    "text", [DATA.to_csv(), TEXT.replace("\n", ",\n")], ids=["saved index", "trailing commas"]
)
def test_a_column_without_a_header_is_never_a_predictor(command, text):
    assert_same(run(command, read(text)), run(command, DATA))
    with refused("Unnamed", "index_col="):
        call(command, "y ~ .", read(text))


def test_columns_shifted_by_trailing_commas_are_never_fitted():
    """With one more field in the rows than in the header, pandas makes the outcome the index."""
    numeric = DATA.drop(columns="colour").to_csv(index=False).splitlines()
    shifted = read(lines(numeric[0], *(row + "," for row in numeric[1:])))
    for formula in "y ~ .", "y ~ a + b":
        with refused("index_col=False"):
            call("lasso2", formula, shifted)


@every_command
def test_missing_values_that_pandas_knows_drop_their_rows(command):
    assert_same(
        run(command, read(GAPPY.to_csv(index=False, na_rep="NA"))), run(command, GAPPY.dropna())
    )


@every_command
def test_a_row_of_totals_is_pointed_out(command):
    numeric = DATA.drop(columns="colour").assign(y=DATA["y"] + 10)
    for data, expected in [(numeric, False), (pd.concat([numeric, numeric.agg(["sum"])]), True)]:
        with recorded_warnings() as messages:
            run(command, read(data.to_csv(index=False)))
        assert any("row of totals" in message for message in messages) == expected


@pytest.mark.parametrize("slip", ["red.", "\uff52\uff45\uff44", "red\u200b"])
def test_a_slip_in_a_label_is_in_the_footer(slip):
    fit = call("lasso2", "y ~ .", read(TEXT.replace("red", slip, 1)), lam=1)
    assert f"'red' and {slip!r}" in " ".join(repr(fit).split())


@every_command
def test_the_remedy_gives_the_clean_result(command):
    text = GAPPY.to_csv(index=False, sep=";", decimal=",", na_rep=".")
    mended = pd.read_csv(io.StringIO(text), sep=";", decimal=",", na_values=".")
    assert_same(run(command, mended), run(command, GAPPY))


@every_command
def test_a_label_is_one_level_however_its_accents_are_encoded(command):
    composed = TEXT.replace("red", "ros\u00e9")
    mixed = composed.replace("\u00e9", "e\u0301", 10)
    assert_same(
        run(command, read(mixed), terms=["colour"]), run(command, read(composed), terms=["colour"])
    )
