"""Copy the working tree to a folder, as a commit of it would be: without what git ignores."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def copy_tree(target: Path) -> None:
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    listing = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    for name in set(os.fsdecode(listing).split("\0")) - {""}:
        if os.path.lexists(ROOT / name):  # git still lists a file that has been deleted
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, target / name, follow_symlinks=False)


if __name__ == "__main__":
    copy_tree(Path(sys.argv[1]))
