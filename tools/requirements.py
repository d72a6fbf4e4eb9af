"""Print the requirements of some extras, so that they install without compiling lassolit again.

The name `package` stands for the run-time requirements.
"""

import argparse
import configparser
from collections.abc import Iterator
from pathlib import Path

settings = configparser.ConfigParser()
settings.read(Path(__file__).resolve().parent.parent / "settings.ini", encoding="utf-8")


def needs(extra: str) -> Iterator[str]:
    listed = (
        settings["package"]["requirements"] if extra == "package" else settings["extras"][extra]
    )
    for requirement in listed.split():
        if requirement.startswith("lassolit["):
            for other in requirement.removeprefix("lassolit[").removesuffix("]").split(","):
                yield from needs(other)
        else:
            yield requirement


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extras", nargs="+")
    parser.add_argument("--lowest", action="store_true", help="pin each to its declared floor")
    arguments = parser.parse_args()
    for extra in arguments.extras:
        for requirement in needs(extra):
            print(requirement.replace(">=", "==") if arguments.lowest else requirement)
