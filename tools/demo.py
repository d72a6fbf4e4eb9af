"""Print the three analyses of the Boston housing data in the lassopack paper."""

import lassolit as ll

housing = ll.datasets.housing()

path = ll.lasso2("medv ~ .", housing)
print("1. Information criteria", path, path.select("ebic"), sep="\n\n", end="\n\n\n")

cv = ll.cvlasso("medv ~ .", housing, seed=123)
print("2. Cross-validation", cv, cv.select("lopt"), sep="\n\n", end="\n\n\n")

print(
    "3. Rigorous penalisation", ll.rlasso("medv ~ .", housing, supscore=True, seed=123), sep="\n\n"
)
