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
          - tutorials/binary.ipynb
          - tutorials/geometry.ipynb
          - tutorials/causal.ipynb
          - tutorials/paper.ipynb
          - tutorials/monte_carlo.ipynb
      - section: Guide
        contents:
          - guide/install.ipynb
          - guide/methods.ipynb
          - guide/data.ipynb
          - guide/sharing.ipynb
          - guide/stata.ipynb
          - guide/other_packages.ipynb
          - guide/scikit_learn.ipynb
          - guide/large_data.ipynb
          - guide/performance.ipynb
          - guide/reference.ipynb
          - guide/options.ipynb
          - guide/results.ipynb
      - section: Source
        contents:
          - map.ipynb
          - section: Foundations
            contents:
              - arrays.ipynb
              - errors.ipynb
              - calls.ipynb
              - options/rules.ipynb
              - options/commands.ipynb
              - options/recorded.ipynb
              - options/records.ipynb
              - options/penalties.ipynb
              - options/rigorous.ipynb
              - state.ipynb
          - section: Kernels
            contents:
              - kernels/vector.ipynb
              - kernels/cholesky.ipynb
              - kernels/descent.ipynb
              - kernels/support.ipynb
              - kernels/optimality.ipynb
              - kernels/active_set.ipynb
              - kernels/arrowhead.ipynb
              - kernels/core_model.ipynb
              - kernels/elimination.ipynb
              - kernels/conjugate.ipynb
              - kernels/tridiagonal.ipynb
              - kernels/crossproducts.ipynb
              - kernels/held_out.ipynb
              - kernels/screening.ipynb
              - kernels/bound.ipynb
              - kernels/bootstrap.ipynb
              - kernels/twister.ipynb
          - section: Problems
            contents:
              - problems/checks.ipynb
              - problems/rows.ipynb
              - problems/rounding.ipynb
              - problems/absorb.ipynb
              - problems/projection.ipynb
              - problems/moments.ipynb
              - problems/cross_products.ipynb
              - problems/problem.ipynb
              - problems/row_problems.ipynb
              - problems/dense_rows.ipynb
              - problems/sparse_rows.ipynb
              - problems/held_out.ipynb
              - problems/densifying.ipynb
              - problems/sources.ipynb
          - section: Solver
            contents:
              - solver/objective.ipynb
              - solver/dense.ipynb
              - solver/column_set.ipynb
              - solver/anchors.ipynb
              - solver/duplicates.ipynb
              - solver/working_set.ipynb
              - solver/large_support.ipynb
              - solver/dual_newton.ipynb
              - solver/redundant.ipynb
              - solver/arrowhead.ipynb
              - solver/continuation.ipynb
              - solver/elimination.ipynb
              - solver/schur.ipynb
              - solver/conjugate.ipynb
              - solver/ridge.ipynb
              - solver/path.ipynb
              - solver/polish.ipynb
              - solver/refit.ipynb
          - section: Likelihoods
            contents:
              - solver/families.ipynb
              - solver/likelihood/fits.ipynb
              - solver/likelihood/newton.ipynb
              - solver/likelihood/problem.ipynb
              - solver/likelihood/maximum.ipynb
              - solver/likelihood/columns.ipynb
              - solver/likelihood/path.ipynb
              - solver/likelihood/measures.ipynb
              - solver/likelihood/scores.ipynb
              - kernels/likelihood_loss.ipynb
              - kernels/likelihood_design.ipynb
              - kernels/likelihood_single.ipynb
              - kernels/likelihood_hessian.ipynb
              - kernels/likelihood_point.ipynb
              - kernels/likelihood_step.ipynb
              - kernels/likelihood_path.ipynb
          - section: Columns and time
            contents:
              - sample/disguises.ipynb
              - sample/columns.ipynb
              - sample/precision.ipynb
              - sample/misread.ipynb
              - sample/frames.ipynb
              - sample/clock.ipynb
              - sample/timeline.ipynb
              - sample/spacing.ipynb
          - section: Formulas
            contents:
              - sample/varlist.ipynb
              - sample/notation.ipynb
              - sample/syntax.ipynb
              - sample/expansion.ipynb
              - sample/mistaken_terms.ipynb
              - sample/formula.ipynb
              - sample/operators.ipynb
              - sample/transforms.ipynb
              - sample/lags.ipynb
              - sample/binding.ipynb
              - sample/expressions.ipynb
              - sample/codings.ipynb
              - sample/pieces.ipynb
              - sample/values.ipynb
              - sample/blocks.ipynb
              - sample/encoding.ipynb
              - sample/selecting.ipynb
              - sample/schema.ipynb
              - sample/safety.ipynb
          - section: Sample
            contents:
              - sample/matrices.ipynb
              - sample/outcomes.ipynb
              - sample/option_columns.ipynb
              - sample/reading.ipynb
              - sample/dropping.ipynb
              - sample/remarks.ipynb
              - sample/sample.ipynb
              - sample/passes.ipynb
              - sample/survey.ipynb
              - sample/encoded_partitions.ipynb
              - sample/partitions.ipynb
              - sample/opening.ipynb
          - section: Display
            contents:
              - display/tables.ipynb
              - display/style.ipynb
              - display/labels.ipynb
              - display/plots.ipynb
              - display/effect_plots.ipynb
              - display/typesetting.ipynb
              - display/paper_table.ipynb
              - display/widget.ipynb
              - display/explorers.ipynb
              - display/rigorous_explorer.ipynb
              - display/causal_explorer.ipynb
              - display/pickers.ipynb
              - display/shorthand.ipynb
              - display/workbench.ipynb
          - section: Results
            contents:
              - results/base.ipynb
              - results/model.ipynb
              - results/predict.ipynb
              - results/scoring.ipynb
              - results/penalised_fit.ipynb
              - results/likelihood_fit.ipynb
              - results/comparison.ipynb
              - results/choices.ipynb
              - results/fit_rows.ipynb
              - results/path_rows.ipynb
              - results/knots.ipynb
              - results/path.ipynb
              - results/curve.ipynb
              - results/crossvalidation.ipynb
              - results/tabulated.ipynb
              - results/table.ipynb
              - results/supscore.ipynb
              - results/rigorous_fit.ipynb
              - results/likelihood_tuning.ipynb
              - results/joint.ipynb
              - results/causal_fit.ipynb
              - results/cross_fit.ipynb
              - results/labels.ipynb
              - results/codec.ipynb
              - results/files.ipynb
              - results/loading.ipynb
          - section: Tuning
            contents:
              - tuning/diagnosis.ipynb
              - tuning/recovery.ipynb
              - tuning/information/specification.ipynb
              - tuning/information/loadings.ipynb
              - tuning/information/grid.ipynb
              - tuning/information/criteria.ipynb
              - tuning/information/estimation.ipynb
              - tuning/information/beyond.ipynb
              - tuning/information/lasso2.ipynb
              - tuning/information/likelihood_loadings.ipynb
              - tuning/information/likelihood_estimation.ipynb
              - tuning/information/lassologit.ipynb
              - tuning/validation/folds.ipynb
              - tuning/validation/rolling.ipynb
              - tuning/validation/plans.ipynb
              - tuning/validation/verdict.ipynb
              - tuning/validation/edges.ipynb
              - tuning/validation/cvlasso.ipynb
              - tuning/validation/cvlassologit.ipynb
              - tuning/rigorous/serial.ipynb
              - tuning/rigorous/dependence.ipynb
              - tuning/rigorous/multipliers.ipynb
              - tuning/rigorous/scores.ipynb
              - tuning/rigorous/partition_scores.ipynb
              - tuning/rigorous/evidence.ipynb
              - tuning/rigorous/level.ipynb
              - tuning/rigorous/iteration.ipynb
              - tuning/rigorous/supscore.ipynb
              - tuning/rigorous/fitting.ipynb
              - tuning/rigorous/refitting.ipynb
              - tuning/rigorous/rlasso.ipynb
              - tuning/rigorous/likelihood_penalty.ipynb
              - tuning/rigorous/rlassologit.ipynb
          - section: Inference
            contents:
              - inference/parts.ipynb
              - inference/design.ipynb
              - inference/selection.ipynb
              - inference/regression.ipynb
              - inference/clearing.ipynb
              - inference/estimates.ipynb
              - inference/weak_instruments.ipynb
              - inference/commands.ipynb
              - inference/folds.ipynb
              - inference/training.ipynb
              - inference/nuisance.ipynb
              - inference/crossfitting.ipynb
              - inference/fold_design.ipynb
              - inference/ddml.ipynb
              - inference/propensity.ipynb
              - inference/treatment.ipynb
              - inference/ratios.ipynb
          - section: Clients
            contents:
              - datasets.ipynb
              - simulate.ipynb
              - workbench.ipynb
              - estimators.ipynb
              - format0.ipynb
