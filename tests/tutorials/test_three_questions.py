"""The tutorial on learners, groups and sensitivity runs, and its numbers are as its prose says."""

import pytest
from support.tutorials import run_tutorial


def test_three_questions(tmp_path):
    page = run_tutorial("three_questions", tmp_path)
    assert [page.lasso.coef["ate"], page.stacked.coef["ate"]] == pytest.approx([8.5, 8.5], abs=0.2)
    assert page.stacked.stacking.weight.xs("lasso", level="learner").min() > 0.6
    assert list(page.by_income.coef[["ate[income=low]", "ate[income=high]"]].round()) == [2, 17]
    assert page.by_income.test("ate", equal=True).pvalue < 0.001
    assert list(page.yardsticks.loc["income"].round(2)) == [0.16, 0.07]
    for control, overturns in {"income": True, "age": False}.items():
        bounds = page.stacked.sensitivity(*page.yardsticks.loc[control].clip(lower=0))
        assert (bounds.low["ate"] < 0) == overturns
