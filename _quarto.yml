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
          - tutorials/three_questions.ipynb
          - tutorials/paper.ipynb
          - tutorials/monte_carlo.ipynb
      - section: Guide
        contents:
          - guide/install.ipynb
          - guide/methods.ipynb
          - guide/intervals.ipynb
          - guide/data.ipynb
          - guide/tables.ipynb
          - guide/sharing.ipynb
          - guide/stata.ipynb
          - guide/other_packages.ipynb
          - guide/scikit_learn.ipynb
          - guide/large_data.ipynb
          - guide/performance.ipynb
          - guide/reference.ipynb
          - guide/options.ipynb
          - guide/results.ipynb
          - guide/glossary.ipynb
      - section: Source
        contents:
          - map.ipynb
          - section: Foundations
            contents:
              - arrays.ipynb
              - errors.ipynb
              - calls.ipynb
              - options/rules.ipynb
              - options/hints.ipynb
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
              - kernels/tridiagonal.ipynb
              - kernels/crossproducts.ipynb
              - kernels/held_out.ipynb
              - kernels/column_summaries.ipynb
              - kernels/screening.ipynb
              - kernels/bound.ipynb
              - kernels/bootstrap.ipynb
              - kernels/twister.ipynb
              - kernels/families.ipynb
              - section: Sparse problems
                contents:
                  - kernels/sparse/products.ipynb
                  - kernels/sparse/arrowhead.ipynb
                  - kernels/sparse/core_model.ipynb
                  - kernels/sparse/elimination.ipynb
                  - kernels/sparse/lanes.ipynb
                  - kernels/sparse/row_groups.ipynb
                  - kernels/sparse/lane_loss.ipynb
                  - kernels/sparse/lane_fits.ipynb
                  - kernels/sparse/quadratic_model.ipynb
                  - kernels/sparse/flat_directions.ipynb
                  - kernels/sparse/proximal_steps.ipynb
              - section: Logit and Poisson
                contents:
                  - kernels/likelihood/loss.ipynb
                  - kernels/likelihood/design.ipynb
                  - kernels/likelihood/single_precision.ipynb
                  - kernels/likelihood/hessian.ipynb
                  - kernels/likelihood/point.ipynb
                  - kernels/likelihood/step.ipynb
                  - kernels/likelihood/path.ipynb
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
              - solver/kkt.ipynb
              - solver/families.ipynb
              - solver/dense.ipynb
              - solver/ridge.ipynb
              - solver/duplicates.ipynb
              - solver/polish.ipynb
              - section: Sparse problems
                contents:
                  - solver/sparse/redundant.ipynb
                  - solver/sparse/arrowhead.ipynb
                  - solver/sparse/continuation.ipynb
                  - solver/sparse/elimination.ipynb
                  - solver/sparse/schur.ipynb
                  - solver/sparse/scaling.ipynb
                  - solver/sparse/flat_directions.ipynb
                  - solver/sparse/working_columns.ipynb
                  - solver/sparse/proximal_newton.ipynb
                  - solver/sparse/large_support.ipynb
              - section: Wide problems
                contents:
                  - solver/wide/column_set.ipynb
                  - solver/wide/screening.ipynb
                  - solver/wide/prediction.ipynb
                  - solver/wide/batches.ipynb
                  - solver/wide/working_set.ipynb
                  - solver/wide/coordinate_descent.ipynb
                  - solver/wide/dual_newton.ipynb
              - solver/refit.ipynb
              - solver/path.ipynb
              - section: Logit and Poisson
                contents:
                  - solver/likelihood/fits.ipynb
                  - solver/likelihood/weighting.ipynb
                  - solver/likelihood/separation.ipynb
                  - solver/likelihood/newton.ipynb
                  - solver/likelihood/problem.ipynb
                  - solver/likelihood/maximum.ipynb
                  - solver/likelihood/columns.ipynb
                  - solver/likelihood/sparse_path.ipynb
                  - solver/likelihood/path.ipynb
                  - solver/likelihood/measures.ipynb
                  - solver/likelihood/scores.ipynb
          - section: Sample
            contents:
              - section: Stata's notation
                contents:
                  - sample/stata/value_labels.ipynb
                  - sample/stata/varlist.ipynb
                  - sample/stata/notation.ipynb
              - section: Tables
                contents:
                  - sample/tables/text_checks.ipynb
                  - sample/tables/columns.ipynb
                  - sample/tables/precision.ipynb
                  - sample/tables/header_checks.ipynb
                  - sample/tables/crossed_groups.ipynb
                  - sample/tables/frames.ipynb
              - section: Time
                contents:
                  - sample/time/clock.ipynb
                  - sample/time/timeline.ipynb
                  - sample/time/spacing.ipynb
              - section: Formulas
                contents:
                  - sample/formulas/syntax.ipynb
                  - sample/formulas/expansion.ipynb
                  - sample/formulas/mistaken_terms.ipynb
                  - sample/formulas/parsing.ipynb
                  - sample/formulas/derived_terms.ipynb
                  - sample/formulas/operators.ipynb
                  - sample/formulas/transforms.ipynb
                  - sample/formulas/lags.ipynb
                  - sample/formulas/binding.ipynb
                  - sample/formulas/expressions.ipynb
                  - sample/formulas/codings.ipynb
                  - sample/formulas/term_coding.ipynb
                  - sample/formulas/values.ipynb
                  - sample/formulas/blocks.ipynb
                  - sample/formulas/encoding.ipynb
                  - sample/formulas/column_lookup.ipynb
                  - sample/formulas/safety.ipynb
                  - sample/formulas/workload.ipynb
              - section: Building the sample
                contents:
                  - sample/building/schema.ipynb
                  - sample/building/matrices.ipynb
                  - sample/building/outcomes.ipynb
                  - sample/building/option_columns.ipynb
                  - sample/building/reading.ipynb
                  - sample/building/dropping.ipynb
                  - sample/building/sample_warnings.ipynb
                  - sample/building/sample.ipynb
                  - sample/building/treatments.ipynb
              - section: Dask
                contents:
                  - sample/dask/map_reduce.ipynb
                  - sample/dask/first_scan.ipynb
                  - sample/dask/recipes.ipynb
                  - sample/dask/encoded_partitions.ipynb
                  - sample/dask/partitions.ipynb
              - sample/opening.ipynb
          - section: Display
            contents:
              - section: Printing
                contents:
                  - display/printing/tables.ipynb
                  - display/printing/column_names.ipynb
                  - display/printing/row_labels.ipynb
                  - display/printing/row_choice.ipynb
                  - display/printing/digits.ipynb
                  - display/printing/typesetting.ipynb
                  - display/printing/table_formats.ipynb
              - section: Plots
                contents:
                  - display/plots/style.ipynb
                  - display/plots/labels.ipynb
                  - display/plots/paths.ipynb
                  - display/plots/effects.ipynb
                  - display/plots/sensitivity.ipynb
              - section: Widgets
                contents:
                  - display/widgets/widget.ipynb
                  - display/widgets/explorers.ipynb
                  - display/widgets/rigorous_explorer.ipynb
                  - display/widgets/causal_explorer.ipynb
                  - display/widgets/cross_fit_explorer.ipynb
                  - display/widgets/pickers.ipynb
                  - display/widgets/shorthand.ipynb
                  - display/widgets/workbench.ipynb
          - section: Results
            contents:
              - section: Storage
                contents:
                  - results/storage/labels.ipynb
                  - results/storage/codec.ipynb
                  - results/storage/limits.ipynb
                  - results/storage/files.ipynb
                  - results/storage/field_types.ipynb
                  - results/storage/shapes.ipynb
              - results/attribute_hints.ipynb
              - results/base.ipynb
              - results/model.ipynb
              - results/predict.ipynb
              - results/scoring.ipynb
              - results/penalised_fit.ipynb
              - results/linear_fit.ipynb
              - results/likelihood_fit.ipynb
              - results/comparison.ipynb
              - results/choices.ipynb
              - results/path_fits.ipynb
              - results/refitter.ipynb
              - results/knots.ipynb
              - results/path.ipynb
              - results/curve.ipynb
              - results/crossvalidation.ipynb
              - results/tabulated.ipynb
              - results/paper_table.ipynb
              - results/table.ipynb
              - results/supscore.ipynb
              - results/rigorous_fit.ipynb
              - results/likelihood_tuning.ipynb
              - results/joint.ipynb
              - results/linear_forms.ipynb
              - results/wald.ipynb
              - results/effects.ipynb
              - results/causal_fit.ipynb
              - results/sensitivity.ipynb
              - results/cross_fit.ipynb
              - results/loading.ipynb
          - section: Models
            contents:
              - models/diagnosis.ipynb
              - models/recovery.ipynb
              - models/grid.ipynb
              - models/criteria.ipynb
              - models/grid_check.ipynb
              - section: Linear models
                contents:
                  - models/linear/specification.ipynb
                  - models/linear/loadings.ipynb
                  - models/linear/estimator.ipynb
              - section: Logit and Poisson models
                contents:
                  - models/glm/separation.ipynb
                  - models/glm/loadings.ipynb
                  - models/glm/dispersion.ipynb
                  - models/glm/estimator.ipynb
          - section: Tuning
            contents:
              - section: Information criteria
                contents:
                  - tuning/information/paths.ipynb
                  - tuning/information/lasso2.ipynb
                  - tuning/information/lassologit.ipynb
              - section: Cross-validation
                contents:
                  - tuning/validation/folds.ipynb
                  - tuning/validation/rolling.ipynb
                  - tuning/validation/plans.ipynb
                  - tuning/validation/aggregation.ipynb
                  - tuning/validation/edges.ipynb
                  - tuning/validation/driver.ipynb
                  - tuning/validation/cvlasso.ipynb
                  - tuning/validation/cvlassologit.ipynb
              - section: The rigorous penalty
                contents:
                  - tuning/rigorous/serial.ipynb
                  - tuning/rigorous/dependence.ipynb
                  - tuning/rigorous/multipliers.ipynb
                  - tuning/rigorous/scores.ipynb
                  - tuning/rigorous/partition_scores.ipynb
                  - tuning/rigorous/estimation_data.ipynb
                  - tuning/rigorous/penalty_level.ipynb
                  - tuning/rigorous/iteration.ipynb
                  - tuning/rigorous/supscore.ipynb
                  - tuning/rigorous/fitting.ipynb
                  - tuning/rigorous/refitting.ipynb
                  - tuning/rigorous/rlasso.ipynb
                  - tuning/rigorous/likelihood_penalty.ipynb
                  - tuning/rigorous/rlassologit.ipynb
          - section: Inference
            contents:
              - inference/roles.ipynb
              - inference/units.ipynb
              - inference/design.ipynb
              - inference/regression.ipynb
              - inference/partialling.ipynb
              - inference/redundancy.ipynb
              - inference/leverage.ipynb
              - inference/jackknife.ipynb
              - inference/checks.ipynb
              - inference/interval_warnings.ipynb
              - section: Double selection
                contents:
                  - inference/selection/double_selection.ipynb
                  - inference/selection/estimates.ipynb
                  - inference/selection/weak_instruments.ipynb
                  - inference/selection/pdslasso.ipynb
                  - inference/selection/glm_estimate.ipynb
                  - inference/selection/dslogit.ipynb
              - section: Cross-fitting
                contents:
                  - inference/crossfit/folds.ipynb
                  - inference/crossfit/training.ipynb
                  - inference/crossfit/ebic_end.ipynb
                  - inference/crossfit/nuisance.ipynb
                  - inference/crossfit/propensity.ipynb
                  - inference/crossfit/learners.ipynb
                  - inference/crossfit/own_controls.ipynb
                  - inference/crossfit/estimator_fits.ipynb
                  - inference/crossfit/stacking.ipynb
                  - inference/crossfit/crossfitting.ipynb
                  - inference/crossfit/unseen.ipynb
                  - inference/crossfit/groups.ipynb
                  - inference/crossfit/balance.ipynb
                  - inference/crossfit/influence.ipynb
                  - inference/crossfit/bias_scale.ipynb
                  - inference/crossfit/fold_design.ipynb
                  - inference/crossfit/absorbing.ipynb
                  - inference/crossfit/ddml.ipynb
                  - inference/crossfit/aipw.ipynb
                  - inference/crossfit/overlap.ipynb
                  - inference/crossfit/telasso.ipynb
          - section: Clients
            contents:
              - datasets.ipynb
              - simulate.ipynb
              - workbench.ipynb
              - estimator_messages.ipynb
              - estimators.ipynb
              - format0.ipynb
