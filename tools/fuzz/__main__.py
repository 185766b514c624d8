"""`python -m tools.fuzz [TARGET...] --seconds N`. It exits 1 if it finds anything."""

import argparse
import secrets
import sys
from pathlib import Path

from tools.accept.suite import keep_quiet
from tools.fuzz.engine import fuzz
from tools.fuzz.targets import TARGETS


def main() -> int:
    parser = argparse.ArgumentParser("python -m tools.fuzz", description="Fuzz naliv's parsers.")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"{', '.join(TARGETS)}; all if none is given")
    parser.add_argument("--seconds", type=float, default=30, help="CPU time for each target")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
    parser.add_argument("--out", type=Path, default=Path("fuzz-data"), metavar="DIR", help="where finds are kept")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"there is no target {', '.join(sorted(unknown))}; there are {', '.join(TARGETS)}")
    keep_quiet()
    finds = 0
    for name in options.targets or TARGETS:
        outcome = fuzz(TARGETS[name], options.seed, options.seconds)
        taken = outcome.taken.total()
        print(f"{name}: seed {options.seed}, {outcome.cases} cases, {taken} taken, {len(outcome.finds)} finds")
        if never := sorted(sort for sort, count in outcome.taken.items() if sort and not count):
            print(f"  always refused, of {len(outcome.taken.keys() - {''})}: {', '.join(never)}")
        for place, files in outcome.finds.items():
            folder = options.out / f"{name}-{place}"
            folder.mkdir(parents=True, exist_ok=True)
            for file_name, content in files.items():
                (folder / file_name).write_bytes(content)
            print(f"  {folder}: {files['traceback.txt'].decode().splitlines()[-1][:150]}")
        sys.stdout.flush()
        finds += len(outcome.finds)
    return 1 if finds else 0


if __name__ == "__main__":
    sys.exit(main())
