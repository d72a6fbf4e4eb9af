"""The tutorial on binary outcomes and counts runs, and its numbers are as its prose says."""

import numpy as np
from support.tutorials import run_tutorial


def test_binary(tmp_path):
    page = run_tutorial("binary", tmp_path)
    assert page.scores["deviance"].idxmin() == "Cross-validation"
    assert list(page.scores["selected"][["Rigorous, robust", "Cross-validation"]]) == [6, 30]

    lowest = page.predictions["Rigorous, robust"].nsmallest(len(page.test) // 10 + 1)
    assert round(lowest.mean(), 2) == 0.46
    assert round(page.insured[lowest.index].mean(), 2) == 0.35

    assert 'dispersion="estimate"' in str(page.caught[0].message)
    noise = page.summary["of which noise"]
    assert list(noise[["EBIC", "EBIC, with dispersion", "Rigorous"]]) == [21, 1, 0]
    ratios = np.exp(page.counts["Rigorous"].coef_post[["chronic", "insurance[T.yes]"]])
    assert list(ratios.round(2)) == [1.18, 1.35]
