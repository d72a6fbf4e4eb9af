#!/usr/bin/env bash
# Install the peers that do not fit in .venv. One that cannot be installed is reported as missing by the benchmark.
cd "$(dirname "$0")/.." || exit

if ! Rscript -e 'library(glmnet)' >/dev/null 2>&1; then
  if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq && apt-get install -y -qq --no-install-recommends r-cran-glmnet
  else
    echo "To include glmnet, install R and its glmnet package (on Debian: sudo apt-get install r-cran-glmnet)."
  fi
fi

# adelie needs numpy<2.
if ! .venv-adelie/bin/python -c 'import adelie' 2>/dev/null; then
  python3 -m venv .venv-adelie && .venv-adelie/bin/pip install --quiet adelie 'numpy<2'
fi
exit 0
