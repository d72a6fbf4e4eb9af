"""What is timed against whom, and the floors: the least that the fastest peer takes, over us."""

from dataclasses import dataclass

from benchmarks import tables, workloads
from benchmarks.processes import TIGHT_GLMNET
from benchmarks.workloads import Family, Workload

EVERYONE = ("glmnet", "adelie", "scikit-learn", "scikit-learn LARS", "celer", "skglm")
QUICKEST = ("glmnet", "adelie", "scikit-learn")
WITH_LIKELIHOODS = ("glmnet", "adelie", "skglm")
LIKELY_WINNERS = {"tall": "scikit-learn", "wide": "adelie"}  # elsewhere glmnet is quick enough


@dataclass(frozen=True)
class Race:
    work: str  # its name in the results
    workload: str
    floor: float | None = None
    task: str = "path"
    peers: tuple[str, ...] = EVERYONE
    alpha: float = 1.0
    family: Family = "gaussian"

    def make(self, seed: int) -> Workload:
        if self.workload == "spam":
            return tables.make_spam(seed)
        if self.family != "gaussian":
            return workloads.make_likelihood(self.family, self.workload, seed)
        make = tables.make_real if self.workload in tables.TABLES else workloads.make
        work = make(self.workload, seed)
        return work if self.alpha == 1 else work.mixed(self.alpha)

    def running_order(self) -> list[str]:
        """The likely winner first, since its time sets the others' limit."""
        return sorted(self.peers, key=lambda peer: peer != LIKELY_WINNERS.get(self.workload))


def _paths(**floors: float) -> list[Race]:
    return [Race("path", name, floor) for name, floor in floors.items()]


def _validations(peers: tuple[str, ...], **floors: float) -> list[Race]:
    return [
        Race("10-fold CV", name, floor, task="cv", peers=peers) for name, floor in floors.items()
    ]


def _mixed(work: str, alpha: float, **floors: float) -> list[Race]:
    return [
        Race(work, name, floor, peers=("glmnet",), alpha=alpha) for name, floor in floors.items()
    ]


def _likelihood(work: str, family: Family, **floors: float) -> list[Race]:
    return [
        Race(work, name, floor, peers=WITH_LIKELIHOODS, family=family)
        for name, floor in floors.items()
    ]


RACES = {
    "simulated": [
        *_paths(paper100=8, paper220=4, tall=1, square=1.6, wide=8, sparse=3),
        *_mixed("elastic net path", 0.5, paper100=2, paper220=2),
        *_mixed("ridge path", 0, paper100=2, paper220=2),
        Race("X-dependent rlasso", "rigorous_small", 100, task="rigorous", peers=("hdmpy",)),
        *(Race("path", name, peers=QUICKEST) for name in workloads.BORDER_DESIGNS),
    ],
    "validation": [
        *_validations(EVERYONE, paper100=12, paper220=5, tall=14, wide=7),
        *_validations(("glmnet",), flights=1.5, movies=1.5),
    ],
    "real": [
        *_paths(housing=2.5, pension=15, ames=10, genes=3, qsar=4),
        *_paths(flights=1.5, movies=1.5, words=0.125),
        Race("path, equal accuracy", "words", peers=(TIGHT_GLMNET,)),
        *_mixed("elastic net path", 0.5, qsar=1.5, flights=1.5, movies=1.5),
    ],
    "likelihood": [
        *_likelihood("logit path", "logit", small=1.5, tall=1.2, wide=2, spam=1.5),
        *_likelihood("Poisson path", "poisson", small=1.5, tall=1.2, wide=2),
    ],
}
