"""Run every `bench_*` module, or those named, and exit 1 if a target is missed."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path


def main(asked: list[str]) -> int:
    found = pkgutil.iter_modules([str(Path(__file__).parent)])
    names = [module.name.removeprefix("bench_") for module in found if module.name.startswith("bench_")]
    if unknown := set(asked) - set(names):
        print(f"No such benchmark: {', '.join(sorted(unknown))}. Choose from {', '.join(names)}.")
        return 2
    missed = 0
    for name in asked or names:
        for row in import_module(f"benchmarks.bench_{name}").run():
            bounds = (("at most", row.at_most), ("at least", row.at_least))
            target = ", ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
            verdict = ("met" if row.met else "MISSED") if target else ""
            print(
                f"{verdict:6} {row.work}: {row.ratio:.3g} ({target or 'no target'}) {row.detail}", flush=True
            )
            missed += not row.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
