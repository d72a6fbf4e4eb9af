"""Cross-validating a logit or Poisson model."""

import numpy as np
from references import likelihood_commands as reference
from support.commands import refused
from support.glm import N, P, mix, mixes, penalty_mix, small

import lassolit as ll


@mixes
def test_cross_validation_is_a_loop_over_folds(family, seed):
    data, X, options = mix(family, seed)
    folds = np.arange(N) % 7 % 3
    unit = N if seed % 3 == 1 else 1
    lambdas = np.array([30, 6.0])
    command = getattr(ll, f"cvlasso{family}")
    options |= penalty_mix(seed) | {"n_jobs": 1 + seed % 2, "lambdan": unit > 1}
    cv = command(X, data.y, foldvar=folds, lam=lambdas / unit, **options)
    loss, se = reference.cross_validate(data, folds, lambdas, **penalty_mix(seed))
    np.testing.assert_allclose(cv.table[["loss", "se"]].T, [loss, se], rtol=1e-6)
    first = reference.lasso(data.rows(folds != 0), 6 * np.mean(folds != 0), **penalty_mix(seed))
    np.testing.assert_allclose(cv.split_path(1).coefs.loc[2], first[:P], atol=1e-7)


def test_a_training_set_with_one_outcome_names_its_fold():
    data = small().assign(y=np.arange(120) < 2, part=["north"] * 40 + ["south", "west"] * 40)
    with refused("'north'", "stratified"):
        ll.cvlassologit("y ~ a + b", data, foldvar="part")
    cv = ll.cvlassologit("y ~ a + b", data, nfolds=2, stratified=True, seed=1, lcount=5)
    assert sorted(cv.folds[:2]) == [1, 2]
