"""Print the requirements of some extras in settings.ini, so that they install without compiling lassolit again.

With --lowest, print the run-time requirements too, each pinned to its declared floor.
"""

import configparser
import sys
from collections.abc import Iterator
from pathlib import Path

settings = configparser.ConfigParser()
settings.read(Path(__file__).resolve().parent.parent / "settings.ini", encoding="utf-8")


def needs(extra: str) -> Iterator[str]:
    for requirement in settings["extras"][extra].split():
        if requirement.startswith("lassolit["):
            for other in requirement.removeprefix("lassolit[").removesuffix("]").split(","):
                yield from needs(other)
        else:
            yield requirement


found = [
    requirement for extra in sys.argv[1:] if extra != "--lowest" for requirement in needs(extra)
]
if "--lowest" in sys.argv:
    found = [
        requirement.replace(">=", "==")
        for requirement in settings["package"]["requirements"].split() + found
    ]
print(*found, sep="\n")
