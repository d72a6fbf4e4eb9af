"""The tutorial on a paper runs twice, leaves its files, and has the numbers that its prose says."""

from support.tutorials import run_tutorial


def test_paper(tmp_path):
    run_tutorial("paper", tmp_path)
    page = run_tutorial("paper", tmp_path)
    by_lasso = page.scores.xs("lasso", level=1)
    assert by_lasso["r2"].between(0.27, 0.33).all()
    assert by_lasso["selected"]["Rigorous"] == 9
    assert 2 * by_lasso["selected"]["EBIC"] < by_lasso["selected"]["Cross-validation"]
    gains = page.scores.xs("post-OLS", level=1)["r2"] - by_lasso["r2"]
    assert gains.idxmax() == "Rigorous"
    assert round(page.effect.coef["smsa"], 2) == 0.14
    assert list(page.effect.conf_int().loc["smsa"].round(2)) == [0.11, 0.17]
    assert round(page.wages.groupby("smsa")["lwage"].mean().diff()[1] * 100) == 23
    assert page.shared.score(page.test).equals(page.fits["Rigorous"].score(page.test))
    files = (tmp_path / "paper_output").iterdir()
    endings = {file.suffix for file in files if file.stat().st_size}
    assert endings == {".dta", ".tex", ".docx", ".html", ".lassolit"}
