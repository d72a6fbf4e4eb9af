"""What the causal tutorial's prose says about its numbers."""

from support.tutorials import run_tutorial


def test_the_causal_tutorial(tmp_path):
    page = run_tutorial("causal", tmp_path)
    assert 8 < page.selected.coef["e401k"] < 9.5 and "vce=" not in repr(page.selected)
    assert 8 < page.cross_fitted.coef["e401k"] < 9.5
    assert 0.91 < page.coverage.iloc[0] < 0.98 and page.coverage.iloc[1] < 0.2
    assert page.averages.coef.is_monotonic_increasing and not page.averages.overlap.clipped.any()
    band = page.by_income.joint()
    assert band.coef.is_monotonic_increasing
    assert list(band.band_low > 0) == [False, True, True, True]
    assert page.crowding.ratios.ratio.iloc[0] > 1
    assert page.cautious.selected_instruments == ["nearc4:momdad14"]
    assert page.cautious.strength["educ"] < 10
