"""Data as people hold it gives the result of clean data."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support.commands import (
    PREDICTORS,
    assert_same,
    call,
    chosen,
    clean_arrays,
    clean_frame,
    every_command,
    formula_commands,
    numbers,
    predicting_commands,
    run,
    taking,
)

import lassolit as ll

COLUMN_OF = {
    "fe": "unit",
    "cluster": "unit",
    "foldvar": "fold",
    "weights": "w",
    "panel": "unit",
    "time": "t",
}


@pytest.fixture
def data():
    return clean_frame()


def given_folds(command):
    return {"foldvar": "fold"} if command == "cvlasso" else {}


def using(option):
    return (
        {"time": "t", "panel": "unit"}
        if option in ("time", "panel")
        else {option: COLUMN_OF[option]}
    )


@every_command
@pytest.mark.parametrize(
    "options", [{}, {"fe": "unit", "weights": "w"}, {"fe": ["unit", "t"]}], ids=str
)
def test_row_order_changes_nothing(command, options, data):
    options = options | given_folds(command) | {"terms": ["colour"]}
    assert_same(
        run(command, data.sample(frac=1, random_state=0), **options), run(command, data, **options)
    )


INDEXES = {
    "duplicated": lambda n: pd.Index(np.arange(n) % 7),
    "unsorted": lambda n: pd.Index(np.random.default_rng(0).permutation(n)),
    "text": lambda n: pd.Index([f"row {i % 50}" for i in range(n)]),
    "missing": lambda n: pd.Index(np.full(n, np.nan)),
    "named like a column": lambda n: pd.Index(np.arange(n)[::-1], name="a"),
    "multi-level": lambda n: pd.MultiIndex.from_arrays(
        [np.arange(n) % 3, np.arange(n) % 5], names=["i", "j"]
    ),
}


@every_command
@pytest.mark.parametrize("index", INDEXES)
def test_the_index_changes_nothing(command, index, data):
    data.loc[5, "b"] = np.nan
    options = {"terms": ["colour", "L(e)", "center(w)"], "fe": "unit", "time": "t", "panel": "unit"}
    assert_same(
        run(command, data.set_axis(INDEXES[index](len(data))), **options),
        run(command, data, **options),
    )


@every_command
def test_options_may_name_levels_of_the_index(command, data):
    options = {"terms": ["L(e)"], "fe": "unit", "time": "t", "panel": "unit"}
    assert_same(
        run(command, data.set_index(["unit", "t"]), **options), run(command, data, **options)
    )


LABELS = {
    "text": lambda codes: codes.map("g{:02}".format),
    "padded text": lambda codes: codes.map("g{:02}".format) + np.where(codes.index % 2, " ", ""),
    "digits as text": lambda codes: codes.map("{:02}".format),
    "arrow text": lambda codes: codes.map("g{:02}".format).astype("string[pyarrow]"),
    "categorical with unused levels": lambda codes: codes.astype(
        pd.CategoricalDtype(range(-3, 40))
    ),
    "fractions": lambda codes: codes / 8 - 1,
    "nullable": lambda codes: codes.astype("Int8"),
    "beyond float precision": lambda codes: codes + 2**60,
    "nullable beyond float precision": lambda codes: (codes + 2**60).astype("Int64"),
    "dates": lambda codes: pd.Timestamp("2000-01-01") + pd.to_timedelta(codes, "D"),
    "tuples": lambda codes: codes.map(lambda code: divmod(code, 3)),
    "intervals": lambda codes: pd.cut(codes, np.arange(-1, 13)),
}


@pytest.mark.parametrize(("command", "option"), taking("fe", "cluster", "foldvar"))
@pytest.mark.parametrize("kind", LABELS)
def test_labels_may_be_of_any_type(command, option, kind, data):
    column = COLUMN_OF[option]
    relabelled = data.assign(**{column: LABELS[kind](data[column])})
    assert_same(run(command, relabelled, **using(option)), run(command, data, **using(option)))


@pytest.mark.parametrize(("command", "option"), taking("fe", "cluster", "foldvar", "weights"))
@pytest.mark.parametrize(
    "convert", [pd.Series.copy, pd.Series.to_numpy, pd.Series.tolist, pd.Categorical]
)
def test_an_option_takes_values_in_place_of_a_name(command, option, convert, data):
    values = data[COLUMN_OF[option]]
    values = values.array if convert is pd.Categorical and option == "weights" else convert(values)
    assert_same(run(command, data, **{option: values}), run(command, data, **using(option)))


DTYPES = [
    "int8",
    "uint8",
    "int64",
    "float16",
    "float32",
    "Int16",
    "UInt64",
    "Float32",
    "object",
    ">f8",
]
DTYPES += ["int32[pyarrow]", "double[pyarrow]", "Sparse[float]"]


@every_command
@pytest.mark.parametrize("dtype", DTYPES)
def test_numbers_may_be_of_any_type(command, dtype, data):
    whole = (
        5 * data[[*PREDICTORS, "y", "w"]]
    ).round() + 60  # its products overflow the small types
    options = {"terms": ["e:f", "I(e**2)"], "weights": "w"}
    assert_same(run(command, whole.astype(dtype), **options), run(command, whole, **options))


@every_command
@pytest.mark.parametrize("dtype", ["bool", "boolean", "bool[pyarrow]", "object"])
def test_booleans_are_zero_and_one(command, dtype, data):
    flags = data[["y", "d"]] > 0
    assert_same(
        run(command, data.assign(**flags.astype(dtype))),
        run(command, data.assign(**flags.astype(float))),
    )


@every_command
@pytest.mark.parametrize("backend", ["numpy_nullable", "pyarrow"])
def test_nullable_frames_with_gaps(command, backend, data):
    for row, column in enumerate(["y", "a", "e", "w", "unit", "colour", "t"]):
        data[column] = data[column].mask(data.index == 11 * row)
    options = {
        "terms": ["colour", "L(f)"],
        "fe": "unit",
        "weights": "w",
        "time": "t",
        "panel": "unit",
    }
    result, expected = (
        run(command, data.convert_dtypes(dtype_backend=backend), **options),
        run(command, data, **options),
    )
    assert_same(result, expected)
    assert result.dropped == expected.dropped


def read_only(array):
    array = array.copy(order="F")
    array.flags.writeable = False
    return array


LAYOUTS = {
    "read-only": read_only,
    "strided": lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    "reversed": lambda array: array[::-1].copy()[::-1],
    "big-endian": lambda array: array.astype(">f8"),
    "long double": lambda array: array.astype(np.longdouble),
    "object": lambda array: array.astype(object),
    "masked": np.ma.masked_invalid,
    "list": np.ndarray.tolist,
}


@formula_commands
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("p", [8, 150])
def test_arrays_of_any_layout(command, layout, p):
    (X, y), weights, convert = clean_arrays(p=p), np.linspace(1, 2, 60), LAYOUTS[layout]
    assert_same(call(command, convert(X), convert(y)), call(command, X, y))
    assert_same(call(command, X, y, weights=convert(weights)), call(command, X, y, weights=weights))


@formula_commands
@pytest.mark.parametrize("masked", ["X", "y", "weights"])
def test_a_masked_value_is_missing(command, masked):
    given = dict(zip(["X", "y"], clean_arrays(), strict=True), weights=np.linspace(1, 2, 60))
    expected = call(command, given["X"][1:], given["y"][1:], weights=given["weights"][1:])
    given[masked] = np.ma.array(given[masked])
    given[masked][0] = np.ma.masked
    assert_same(call(command, given["X"], given["y"], weights=given["weights"]), expected)


@formula_commands
@pytest.mark.parametrize(
    "kind", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array, sparse.lil_matrix]
)
@pytest.mark.parametrize(
    "options", [{}, {"fe": np.arange(60) % 6, "partial": "x3"}], ids=["plain", "fe"]
)
def test_sparse_matrices_with_a_gap(command, kind, options):
    X, y = clean_arrays()
    X[4, 2] = np.nan
    result = call(command, kind(X), y, **options)
    assert_same(result, call(command, X, y, **options))
    assert result.dropped == {"missing predictor": 1}


@every_command
def test_a_frame_from_stata(command, data, tmp_path):
    data["b"] = data["b"].astype("float32").mask(data.index == 3)
    data.loc[7, "colour"] = None
    stored = data.assign(
        unit=pd.Categorical(data["unit"].map("state {:02}".format)),
        t=pd.date_range("2000", periods=11, freq="QS")[data["t"]],
        colour=data["colour"].fillna(""),
    )
    stored.to_stata(tmp_path / "panel.dta", write_index=False, convert_dates={"t": "tq"})
    options = {"terms": ["colour", "L(e)"], "fe": "unit", "time": "t", "panel": "unit"}
    assert_same(
        run(command, pd.read_stata(tmp_path / "panel.dta"), **options),
        run(command, data, **options),
    )


NAMES = {
    "spaces": [
        "net income",
        "a b",
        " padded",
        "padded ",
        "tab\there",
        "two  spaces",
        "the outcome",
    ],
    "dots": ["x.1", "a.b", "np.log", ".hidden", "end.", "1.5", "y.hat"],
    "accents": ["größe", "âge", "年齢", "µ", "ﬁ", "Ω", "résultat"],
    "keywords": ["class", "lambda", "if", "None", "in", "True", "yield"],
    "functions": ["C", "L", "np", "I", "D", "center", "F"],
    "operators": ["a+b", "a:b", "a~b", "x (%)", "a|b", "it's", "y-1"],
    "alike": ["a b", "a_b", "a.b", "ab", "A B", "a-b", "a  b"],
    "integers": [0, 1, 2, 3, 4, 5, 6],
    "shuffled integers": [5, 3, 2020, 0, 1, 2, 4],
}


@every_command
@pytest.mark.parametrize("kind", NAMES)
def test_odd_names(command, kind, data):
    *x, y = NAMES[kind]
    renamed = data.rename(columns=dict(zip([*PREDICTORS, "y"], NAMES[kind], strict=True)))
    assert_same(run(command, renamed, x, y, partial=x[4]), run(command, data, partial="e"))


@predicting_commands
@pytest.mark.parametrize("kind", NAMES)
def test_odd_names_label_the_coefficients(command, kind, data):
    *x, y = NAMES[kind]
    renamed, expected = (
        data[[*PREDICTORS, "y"]].set_axis(NAMES[kind], axis=1),
        chosen(run(command, data)),
    )
    for result in call(command, f"`{y}` ~ .", renamed), call(command, renamed[x], renamed[y]):
        assert list(chosen(result).coef.index) == x
        np.testing.assert_allclose(
            chosen(result).predict(renamed), expected.predict(data), rtol=1e-8
        )


@every_command
def test_an_option_may_name_column_zero(command, data):
    assert_same(run(command, data.rename(columns={"unit": 0}), fe=0), run(command, data, fe="unit"))


@predicting_commands
def test_a_dot_leaves_out_the_columns_that_options_use(command, data):
    result = call(
        command, "y ~ .", data.drop(columns="fold"), fe="unit", weights="w", time="t", panel="unit"
    )
    assert list(chosen(result).coef.index) == [*PREDICTORS, "colour[T.green]", "colour[T.red]"]


def scale_free(result, scales):
    if isinstance(result, ll.SupScore):
        return result.statistic
    if isinstance(result, ll.CausalFit):
        return numbers(result)["estimates"] * scales[0]
    return np.append(chosen(result).coef * scales, [chosen(result).lam, chosen(result).r2])


SETTINGS = [{}, {"fe": "unit", "weights": "w"}, {"partial": "e"}]


@every_command
@pytest.mark.parametrize("options", SETTINGS, ids=str)
@pytest.mark.parametrize(
    "scales", [[1e-9, 1e9, 1, 1e12, 1e-12, 1e3], [1e-80, 1e80, 1, 1e90, 1e-90, 1]], ids=str
)
def test_columns_of_very_different_scale(command, options, scales, data):
    result = run(command, data.assign(**data[PREDICTORS] * scales), **options)
    expected = run(command, data, **options)
    np.testing.assert_allclose(
        scale_free(result, scales), scale_free(expected, np.ones(6)), rtol=1e-8
    )


@every_command
@pytest.mark.parametrize("options", SETTINGS, ids=str)
@pytest.mark.parametrize("column", ["a", "d", "e", "y"])
def test_a_mean_a_billion_times_the_spread(command, options, column, data):
    shifted = data.assign(**{column: data[column] + 1e9})
    exact = shifted.assign(**{column: shifted[column] - 1e9})
    assert_same(
        run(command, shifted, **options),
        run(command, exact, **options),
        1e-6,
        without=["intercept"],
    )


@formula_commands
@pytest.mark.parametrize("kind", [np.asarray, sparse.csc_array])
def test_a_huge_mean_in_wide_data(command, kind):
    X, y = clean_arrays(p=200)
    shift = 1e9 * (np.arange(200) % 50 == 0)
    assert_same(
        call(command, kind(X + shift), y),
        call(command, X + shift - shift, y),
        1e-6,
        without=["intercept"],
    )


@every_command
@pytest.mark.parametrize("scale", [1e-200, 1e-12, 1e90])
def test_the_scale_of_the_weights_changes_nothing(command, scale, data):
    assert_same(
        run(command, data.assign(w=data["w"] * scale), weights="w"), run(command, data, weights="w")
    )


@every_command
@pytest.mark.parametrize("column", ["y", "a", "b", "f", "colour"])
def test_a_missing_value_drops_its_row(command, column, data):
    result = run(
        command, data.assign(**{column: data[column].mask(data.index < 3)}), terms=["colour"]
    )
    assert_same(result, run(command, data[3:], terms=["colour"]))
    assert result.dropped == {"missing outcome" if column == "y" else "missing predictor": 3}
    assert "3 missing" in repr(result)


@pytest.mark.parametrize(("command", "option"), taking(*COLUMN_OF))
def test_a_gap_in_an_options_column_is_counted_by_its_reason(command, option, data):
    column, reason = (
        COLUMN_OF[option],
        {"fe": "fixed effect", "foldvar": "fold", "weights": "weight"}.get(option, option),
    )
    result = run(
        command, data.assign(**{column: data[column].mask(data.index < 3)}), **using(option)
    )
    assert_same(result, run(command, data[3:], **using(option)))
    assert result.dropped == {f"missing {reason}": 3}


@pytest.mark.parametrize(("command", "option"), taking("fe", "cluster", "foldvar"))
@pytest.mark.parametrize("dtype", ["object", "category"])
def test_a_missing_label_never_becomes_a_group(command, option, dtype, data):
    labels = data[COLUMN_OF[option]].map("g{:02}".format).tolist()
    labels[:7] = [None, np.nan, pd.NA, pd.NaT, "", ".", "  "]
    result = run(command, data, **{option: pd.Series(labels, dtype=object).astype(dtype)})
    assert_same(result, run(command, data[7:], **using(option)))


@every_command
def test_a_row_is_counted_once_and_a_zero_weight_drops_it(command, data):
    data.loc[[0, 1], "y"] = data.loc[[1, 2], "e"] = np.nan
    data.loc[3, "w"] = 0
    result = run(command, data, weights="w")
    assert result.dropped == {"missing outcome": 2, "missing predictor": 1, "zero weight": 1}
    assert_same(result, run(command, data[4:], weights="w"))


@every_command
@pytest.mark.parametrize(
    "term", ["colour", "center(w)", "scale(w)", "poly(w, 2)", "bs(w, df=4)", "colour:w"]
)
def test_dropped_rows_leave_no_trace_in_the_encoding(command, term, data):
    data.loc[:4, ["y", "colour", "w"]] = [np.nan, "amber", 50.0]
    assert_same(run(command, data, terms=[term]), run(command, data[5:], terms=[term]))


@every_command
def test_a_gap_in_an_unused_column_drops_nothing(command, data):
    assert_same(
        run(command, data.assign(notes=np.nan, junk=np.inf, lists=[[1]] * len(data))),
        run(command, data),
    )


@every_command
@pytest.mark.parametrize("dtype", ["object", "string", "category", "string[pyarrow]"])
def test_text_categories_equal_their_dummies(command, dtype, data):
    dummies = data.assign(green=data["colour"] == "green", red=data["colour"] == "red")
    result = run(command, data.astype({"colour": dtype}), terms=["colour"])
    assert_same(result, run(command, dummies, [*PREDICTORS, "green", "red"]))
