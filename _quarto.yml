# The site's one configuration; nbs/_quarto.yml links here. The source notebooks are listed in reading order.
project:
  type: website
  output-dir: _docs

format:
  html:
    theme: cosmo
    css: styles.css
    toc: true

website:
  title: lassolit
  page-navigation: true
  navbar:
    background: primary
    search: true
  sidebar:
    style: floating
    collapse-level: 1
    contents:
      - index.ipynb
      - section: Tutorials
        contents:
          - tutorials/housing.ipynb
          - tutorials/lags.ipynb
          - tutorials/panel.ipynb
          - tutorials/geometry.ipynb
          - tutorials/causal.ipynb
          - tutorials/monte_carlo.ipynb
      - section: Guide
        contents:
          - guide/data.ipynb
          - guide/stata.ipynb
          - guide/other_packages.ipynb
          - guide/scikit_learn.ipynb
          - guide/large_data.ipynb
          - guide/performance.ipynb
          - guide/reference.ipynb
      - section: Source
        contents:
          - section: Foundations
            contents:
              - arrays.ipynb
              - errors.ipynb
              - calls.ipynb
              - options.ipynb
          - section: Kernels
            contents:
              - kernels/vector.ipynb
              - kernels/cholesky.ipynb
              - kernels/descent.ipynb
              - kernels/active_set.ipynb
              - kernels/tridiagonal.ipynb
              - kernels/crossproducts.ipynb
              - kernels/held_out.ipynb
              - kernels/screening.ipynb
              - kernels/bootstrap.ipynb
              - kernels/twister.ipynb
          - section: Design
            contents:
              - design/columns.ipynb
              - design/frames.ipynb
              - design/timeline.ipynb
              - design/formula.ipynb
              - design/expressions.ipynb
              - design/encoding.ipynb
              - design/rows.ipynb
              - design/schema.ipynb
              - design/absorb.ipynb
              - design/projection.ipynb
              - design/moments.ipynb
              - design/problem.ipynb
              - design/row_problems.ipynb
              - design/sources.ipynb
              - design/sample.ipynb
              - design/partitions.ipynb
              - design/opening.ipynb
          - section: Solver
            contents:
              - solver/penalty.ipynb
              - solver/dense.ipynb
              - solver/large_support.ipynb
              - solver/dual_newton.ipynb
              - solver/working_set.ipynb
              - solver/ridge.ipynb
              - solver/path.ipynb
              - solver/refit.ipynb
          - section: Display
            contents:
              - display/tables.ipynb
              - display/style.ipynb
              - display/plots.ipynb
              - display/widget.ipynb
              - display/explorers.ipynb
              - display/workbench.ipynb
          - section: Results
            contents:
              - results/base.ipynb
              - results/prediction.ipynb
              - results/fit.ipynb
          - section: Tuning
            contents:
              - tuning/loadings.ipynb
              - tuning/estimation.ipynb
              - tuning/criteria.ipynb
              - tuning/path.ipynb
              - tuning/lasso2.ipynb
              - tuning/splits.ipynb
              - tuning/crossvalidation.ipynb
              - tuning/cvlasso.ipynb
              - tuning/dependence.ipynb
              - tuning/multipliers.ipynb
              - tuning/scores.ipynb
              - tuning/supscore.ipynb
              - tuning/rigorous.ipynb
              - tuning/rigorous_fit.ipynb
              - tuning/rlasso.ipynb
          - section: Inference
            contents:
              - inference/parts.ipynb
              - inference/selection.ipynb
              - inference/estimates.ipynb
              - inference/weak_instruments.ipynb
              - inference/causal_fit.ipynb
              - inference/commands.ipynb
          - section: Clients
            contents:
              - datasets.ipynb
              - simulate.ipynb
              - workbench.ipynb
              - estimators.ipynb
