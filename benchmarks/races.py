"""Which peers are timed on which problems, and the targets.

A race's floor is the least that the fastest peer's time, divided by ours, should be. A race in
which we take under 20 ms has no floor, since nobody can feel the difference.
"""

from dataclasses import dataclass

from benchmarks import tables, workloads
from benchmarks.workloads import Workload

EVERYONE = ("glmnet", "adelie", "scikit-learn", "scikit-learn LARS", "celer", "skglm")
# A large race runs only the peers that have a chance in it, to keep the whole run short. The races
# with everyone show how the others fare. Only these two have paths for both logit and Poisson.
GLM_SOLVERS = ("glmnet", "adelie")
GLMNET = ("glmnet",)
LIKELY_WINNERS = {"tall": "scikit-learn LARS", "wide": "adelie"}  # elsewhere glmnet goes first

DENSE_TABLES = "least squares, dense real tables"
SIMULATED = "least squares, simulated"
FACTORS = "least squares, dummies for large factors"
TEXT = "least squares and logit, word counts"
DENSE_GLM = "logit and Poisson, dense"
FACTORS_GLM = "logit and Poisson, dummies for large factors"
VALIDATION = "ten-fold cross-validation"
RIGOROUS = "rigorous lasso with a simulated penalty"


@dataclass(frozen=True)
class Race:
    """One task on one workload, for us and some peers."""

    group: str  # its line in the README's table
    workload: str
    floor: float | None = None
    peers: tuple[str, ...] = EVERYONE
    work: str = "path"  # its name in the results
    task: str = "path"  # the key of its call in `solvers.SOLVERS`
    alpha: float = 1.0

    def make(self, seed: int) -> Workload:
        make = tables.make_real if self.workload in tables.TABLES else workloads.make
        work = make(self.workload, seed)
        return work if self.alpha == 1 else work.mixed(self.alpha)

    def running_order(self) -> list[str]:
        """The likely winner first, since its time sets the others' limit."""
        return sorted(self.peers, key=lambda peer: peer != LIKELY_WINNERS.get(self.workload))


def _validation(workload: str, floor: float | None, peers: tuple[str, ...]) -> Race:
    return Race(VALIDATION, workload, floor, peers, work="10-fold CV", task="cv")


def _elastic_net(workload: str, floor: float) -> Race:
    return Race(FACTORS, workload, floor, GLMNET, work="elastic net path", alpha=0.5)


RACES = {
    "dense": [
        Race(DENSE_TABLES, "housing"),
        Race(DENSE_TABLES, "pension", floor=15),
        Race(DENSE_TABLES, "ames"),
        Race(DENSE_TABLES, "genes"),
        Race(DENSE_TABLES, "qsar"),
        Race(SIMULATED, "paper100"),
        Race(SIMULATED, "paper220"),
        Race(SIMULATED, "tall", floor=1),
        Race(SIMULATED, "square", floor=1.6),
        Race(SIMULATED, "wide", floor=8),
        Race(RIGOROUS, "paper100", 100, ("hdmpy",), work="X-dependent rlasso", task="rigorous"),
    ],
    "glm": [
        Race(DENSE_GLM, "pension_logit", None, GLM_SOLVERS),
        Race(DENSE_GLM, "small_logit", None, GLM_SOLVERS),
        Race(DENSE_GLM, "tall_logit", 1.2, GLM_SOLVERS),
        Race(DENSE_GLM, "wide_logit", 2, GLM_SOLVERS),
        Race(DENSE_GLM, "small_poisson", None, GLM_SOLVERS),
        Race(DENSE_GLM, "tall_poisson", 1.2, GLM_SOLVERS),
        Race(DENSE_GLM, "wide_poisson", 2, GLM_SOLVERS),
    ],
    "sparse": [
        Race(SIMULATED, "sparse", floor=3),
        Race(FACTORS, "flights", 1.5, GLM_SOLVERS),
        Race(FACTORS, "movies", 1.5, GLM_SOLVERS),
        _elastic_net("flights", floor=1.5),
        _elastic_net("movies", floor=1.5),
        Race(FACTORS, "lectures", 0.6, GLMNET),
        Race(FACTORS, "crossed", 1, GLMNET),
        Race(TEXT, "words", 0.5, GLMNET),
        Race(FACTORS_GLM, "flights_logit", 1.5, GLMNET),
        Race(FACTORS_GLM, "routes_logit", 1.8, GLMNET),
        Race(FACTORS_GLM, "flights_poisson", 1.2, GLMNET),
        Race(FACTORS_GLM, "baseball_poisson", 1, GLMNET),
        Race(FACTORS_GLM, "movies_logit", 1.5, GLMNET),
        Race(TEXT, "tweets_logit", 1, GLMNET),
        Race(TEXT, "words_logit", 0.7, GLMNET),
    ],
    "validation": [
        _validation("paper220", None, ("glmnet", "adelie", "scikit-learn", "scikit-learn LARS")),
        _validation("tall", 14, ("glmnet", "scikit-learn", "scikit-learn LARS")),
        _validation("wide", 7, GLM_SOLVERS),
        _validation("flights", 1.5, GLMNET),
        _validation("movies", 1.5, GLMNET),
        _validation("flights_logit", 1, GLMNET),
    ],
}
