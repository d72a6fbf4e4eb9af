"""learners=: scikit-learn estimators, their own controls, and short-stacking."""

import pickle
import subprocess
import sys

import doubleml
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.cluster import KMeans
from sklearn.ensemble import BaggingRegressor
from sklearn.linear_model import LassoCV, LinearRegression, LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV, KFold, cross_val_predict
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor, ExtraTreeRegressor
from support.commands import recorded_warnings, refused
from support.crossfit import CONTROLS, assert_figures, offered, on_pension, splits_of
from support.mixes import assert_close

import lassolit as ll

MODEL = {"y": "y", "d": "d", "controls": CONTROLS, "foldvar": "fold"}
SMALL = {"max_depth": 3, "min_samples_leaf": 25, "random_state": 0}
TREE = DecisionTreeRegressor(**SMALL)
OLS = LinearRegression()
LOGIT = LogisticRegression()


class Spy(RegressorMixin, BaseEstimator):
    """Records what it is fitted on, and predicts a constant."""

    calls = []  # noqa: RUF012

    def __init__(self, answer=0.0):
        self.answer = answer

    def fit(self, X, y, sample_weight=None):
        self.calls.append((X, y, sample_weight))
        return self

    def predict(self, X):
        return np.full(len(X), self.answer)

    def __sklearn_is_fitted__(self):
        return True


def test_known_figures_for_the_pension_data():
    both = on_pension(ll.ddml, learners=["rigorous", "ebic"])
    assert_figures(both.estimates[["coef", "se"]], [8.8649, 1.3264])
    assert_figures(both.stacking.weight.xs("ebic", level="learner"), [0.8897, 0.9291])

    own = "inc + age + fsize + marr + male + pira"
    kinds = DecisionTreeRegressor, DecisionTreeClassifier
    trees = ["rigorous", *((kind(max_depth=3, min_samples_leaf=100), own) for kind in kinds)]
    for command, figures, weight in [
        (ll.ddml, [7.6320, 1.3267], 0.8078),
        (ll.telasso, [7.0977, 1.2427, 9.2191, 1.8223], 0.7955),
    ]:
        fit = on_pension(command, learners=trees)
        assert_figures(fit.estimates[["coef", "se"]], figures)
        assert_figures(fit.stacking.weight[1, "e401k", "DecisionTreeClassifier"], [weight])


@pytest.mark.parametrize("name", ["d", "ate", "atet", "late"])
def test_doubleml_agrees_given_the_same_estimators(name):
    rows = offered(1)
    instrument = "z" if name == "late" else None
    data = doubleml.DoubleMLData(rows, "y", "d", CONTROLS, instrument)
    kind, keywords = {
        "d": (doubleml.DoubleMLPLR, {}),
        "ate": (doubleml.DoubleMLIRM, {"score": "ATE"}),
        "atet": (doubleml.DoubleMLIRM, {"score": "ATTE"}),
        "late": (doubleml.DoubleMLIIVM, {"ml_r": LOGIT}),
    }[name]
    other = kind(data, TREE, LOGIT, draw_sample_splitting=False, **keywords)
    other.set_sample_splitting(splits_of(rows.fold)).fit()
    command = ll.ddml if name == "d" else ll.telasso
    fit = command(rows, **MODEL, instruments=instrument, learners=[TREE, LOGIT])
    np.testing.assert_allclose([fit.coef[name], fit.se[name]], [*other.coef, *other.se], rtol=1e-8)


def test_the_stack_is_the_best_convex_combination():
    rows = offered(2)
    learners = {"tree": TREE, "ols": (OLS, "x0 + x1"), "ridge": Ridge(300)}
    fit = ll.ddml(rows, **MODEL, weights="w", learners=learners)
    residuals = {}
    for variable in "yd":
        errors = np.empty((len(rows), 3))
        for train, test in splits_of(rows.fold):
            w = rows.w[train] / rows.w[train].mean()
            for j, (model, names) in enumerate(
                [(TREE, CONTROLS), (OLS, CONTROLS[:2]), (Ridge(300), CONTROLS)]
            ):
                fitted = clone(model).fit(rows.loc[train, names], rows[variable][train], w)
                errors[test, j] = rows[variable][test] - fitted.predict(rows.loc[test, names])
        squares = errors.T * rows.w.to_numpy() @ errors / rows.w.sum()
        best = minimize(
            lambda a, squares=squares: a @ squares @ a,
            np.full(3, 1 / 3),
            bounds=[(0, 1)] * 3,
            constraints={"type": "eq", "fun": lambda a: a.sum() - 1},
            tol=1e-14,
        )
        table = fit.stacking.loc[1, variable]
        assert list(table.index) == list(learners)
        assert_close(table.mse, squares.diagonal())
        np.testing.assert_allclose(table.weight, best.x, atol=1e-5)
        assert_close(fit.nuisance.loss[1, variable], best.fun)
        residuals[variable] = errors @ table.weight.to_numpy()
    weighted = rows.w * residuals["d"]
    assert_close(fit.coef["d"], weighted @ residuals["y"] / (weighted @ residuals["d"]))
    assert (fit.nuisance.tuning == "stack").all() and fit.nuisance.selected.isna().all()
    assert f"tree {fit.stacking.weight[1, 'y', 'tree']:.2f}" in repr(fit)


@pytest.mark.parametrize("tuning", ["ebic", "cv"])
def test_one_lasso_as_a_learner_is_that_tuning(tuning):
    rows = offered(3)
    stacked, plain = (ll.ddml(rows, **MODEL, **{name: tuning}) for name in ("learners", "tuning"))
    assert_close(stacked.estimates, plain.estimates)
    assert stacked.selected_controls == plain.selected_controls
    assert plain.stacking is None


def test_an_estimator_gets_its_columns_in_order_on_the_one_sample():
    rows = offered(4).assign(x2=lambda rows: rows.x2 + 2)
    rows.loc[3, "x0"] = np.nan
    Spy.calls.clear()
    spy = make_pipeline("passthrough", Spy())
    with recorded_warnings():
        fit = ll.ddml(
            rows, **MODEL, partial="x1", weights="w", learners=["ebic", (spy, "x3 + np.log(x2)")]
        )
    used = rows[rows.x0.notna() & (rows.x2 > 0)]
    assert fit.n_obs == len(used) < len(rows) - 1
    train = used[used.fold != 0]
    X, y, weights = Spy.calls[0]
    assert X.dtype == np.float64
    assert_close(X, np.column_stack([train.x3, np.log(train.x2), train.x1]))
    assert_close(y, train.y)
    assert_close(weights, train.w / train.w.mean())
    assert fit.options["learners"] == ["ebic", "Spy"]


def test_own_controls_do_not_recode_those_of_the_call():
    """Beside the main effect x0, the term C(g):x0 would lose a column."""
    rows = offered(5).assign(g=lambda rows: rows.id % 2)
    model = MODEL | {"controls": "C(g):x0"}
    fit = ll.ddml(rows, **model, learners={"slopes": OLS, "one slope": (OLS, "x0")})
    for name, X in {
        "slopes": pd.get_dummies(rows.g).mul(rows.x0, axis=0),
        "one slope": rows[["x0"]],
    }.items():
        errors = rows.y - cross_val_predict(OLS, X, rows.y, cv=splits_of(rows.fold))
        assert_close(fit.stacking.mse[1, "y", name], np.mean(errors**2))
    assert list(fit.stacking.weight.xs("slopes", level="learner")) == [0, 0]
    assert fit.selected_controls == ["x0"]


def test_the_folds_fix_the_result_and_the_learners_are_untouched():
    rows = offered(6)
    shuffled = LassoCV(alphas=[1, 0.1, 0.01], cv=KFold(2, shuffle=True))
    learners = [make_pipeline(BaggingRegressor(ExtraTreeRegressor(max_depth=2), 2)), shuffled]
    before = pickle.dumps(learners)
    one, two = (ll.ddml(rows, **MODEL, learners=learners, n_jobs=jobs) for jobs in (1, 2))
    pd.testing.assert_frame_equal(one.stacking, two.stacking, check_exact=True)
    assert pickle.dumps(learners) == before


def test_a_result_opens_without_scikit_learn(tmp_path):
    fit = ll.telasso(offered(7), **MODEL, learners=[TREE, LOGIT])
    (tmp_path / "fit.pickle").write_bytes(pickle.dumps(fit))
    fit.save(tmp_path / "fit.zip", data=True)
    code = (
        "import pickle, sys; sys.modules['sklearn'] = None; import lassolit as ll; "
        "print(pickle.load(open(sys.argv[1] + '/fit.pickle', 'rb'))); "
        "print(ll.load(sys.argv[1] + '/fit.zip')); "
        "ll.ddml(ll.datasets.pension(), y='nettfa', d='e401k', controls='age', learners='ebic')"
    )
    done = subprocess.run([sys.executable, "-c", code, tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, f"{fit}\n" * 2), done.stderr
    with refused("does not keep its learners"):
        fit.explore()


def test_one_sided_compliance_needs_no_classifier_fit():
    rows = offered(8).assign(d=lambda rows: rows.d * rows.z)
    with recorded_warnings() as messages:
        fit = ll.telasso(rows, **MODEL, instruments="z", learners=[OLS, LOGIT])
    assert fit.stacking.mse[1, "d if z = 0", "LogisticRegression"] == 0
    assert np.isfinite(fit.coef).all() and messages == []


@pytest.mark.parametrize(
    ("options", "words", "remedy"),
    [
        (
            {"learners": DecisionTreeRegressor()},
            "worse than a constant",
            {"learners": [DecisionTreeRegressor(), "ebic"]},
        ),
        (
            {"d": "z1", "learners": [OLS, LOGIT]},
            "LogisticRegression has nothing",
            {"learners": OLS},
        ),
        (
            {"learners": OLS, "fe": "id", "cluster": "id"},
            "cannot learn a curve",
            {"learners": "ebic"},
        ),
        ({"d": "I(x0 + 2 * x1)", "learners": OLS}, "unidentified", {"d": "d"}),
    ],
)
def test_warnings_and_their_remedies(options, words, remedy):
    rows = offered(9, n=900).assign(z1=lambda rows: rows.z + rows.w)
    with recorded_warnings() as before:
        ll.ddml(rows, **MODEL | options)
    with recorded_warnings() as after:
        ll.ddml(rows, **MODEL | options | remedy)
    assert words in " ".join(before) and after == []


@pytest.mark.parametrize(
    ("options", "words", "remedy"),
    [
        ({"learners": OLS, "tuning": "ebic"}, "cannot go with tuning", {"tuning": None}),
        ({"learners": OLS, "nfolds": 1, "foldvar": None}, "nfolds=1", {"nfolds": 3, "seed": 1}),
        ({"learners": []}, "empty", {"learners": None}),
        (
            {"learners": [OLS, OLS]},
            "the name 'LinearRegression'",
            {"learners": {"a": OLS, "b": OLS}},
        ),
        ({"learners": "best"}, "'best'", {"learners": ("rigorous", "ebic")}),
        ({"learners": "ebc"}, "Did you mean 'ebic'", {"learners": "ebic"}),
        ({"learners": 3}, "holds a int", {"learners": (OLS, CONTROLS)}),
        ({"learners": LinearRegression}, "the class", {"learners": LinearRegression()}),
        ({"learners": KMeans()}, "neither a regressor nor", {"learners": OLS}),
        (
            {"learners": [OLS, LinearSVC()]},
            "no predict_proba",
            {"learners": [OLS, CalibratedClassifierCV(LinearSVC(), cv=2)]},
        ),
        (
            {"learners": ["ebic", (OLS, "x0 + w")]},
            "use w, which controls does not",
            {"controls": [*CONTROLS, "w"]},
        ),
        (
            {"learners": ["ebic", (OLS, "x0 + d")]},
            "LinearRegression: d has two roles",
            {"learners": ["ebic", (OLS, "x0")]},
        ),
        ({"learners": (OLS, "x0 + x1")}, "lacks x2, x3", {"partial": "x2 + x3"}),
        (
            {"learners": [OLS, (LOGIT, "x0")]},
            "No learner of d uses every",
            {"learners": [OLS, (LOGIT, "x0"), "ebic"]},
        ),
        ({"learners": LOGIT}, "predict y, which needs a regressor", {"learners": [LOGIT, OLS]}),
        (
            {"learners": KNeighborsRegressor(), "weights": "w"},
            "KNeighborsRegressor failed to predict y",
            {"learners": make_pipeline(StandardScaler(), OLS)},
        ),
        (
            {"learners": Spy(np.nan)},
            "Spy predicts values of y that are not finite",
            {"learners": OLS},
        ),
        (
            {"learners": "cv", "foldvar": np.arange(360) % 2},
            "at least 3 folds",
            {"foldvar": "fold"},
        ),
        ({"learners": "ebic", "c": 0.8}, "c has no effect", {"learners": ["ebic", "rigorous"]}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_and_their_remedies(options, words, remedy):
    rows = offered(0)
    with refused(words):
        ll.ddml(rows, **MODEL | options)
    mended = ll.ddml(rows, **MODEL | options | remedy)
    least_squares = LinearRegression().fit(rows[["d", *CONTROLS]], rows.y).coef_[0]
    assert abs(mended.coef["d"] - least_squares) < 1.5 * mended.se["d"]


def test_a_propensity_needs_a_classifier_or_a_lasso():
    with refused("predict d, which needs a classifier"):
        ll.telasso(offered(0), **MODEL, learners=OLS)


def test_a_search_over_a_pipeline_is_told_how_to_take_weights():
    rows = offered(0)
    outside = GridSearchCV(make_pipeline(StandardScaler(), Ridge()), {"ridge__alpha": [0]}, cv=2)
    with pytest.raises(ll.InputError, match="Put a search inside its pipeline") as caught:
        ll.ddml(rows, **MODEL, weights="w", learners=outside)
    assert "Traceback" not in str(caught.value)
    inside = make_pipeline(StandardScaler(), GridSearchCV(Ridge(), {"alpha": [0]}, cv=2))
    advised, plain = (
        ll.ddml(rows, **MODEL, weights="w", learners=each) for each in (inside, LinearRegression())
    )
    assert_close(advised.coef, plain.coef)
