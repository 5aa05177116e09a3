"""Run every benchmark, each in a process of its own, and pass the arguments on to each."""

import pkgutil
import subprocess
import sys

import benchmarks


def main() -> int:
    modules = pkgutil.iter_modules(benchmarks.__path__)
    failed = []
    for name in (module.name for module in modules if not module.name.startswith("_")):
        print(f"\n== python -m benchmarks.{name}", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}", *sys.argv[1:]]
        if subprocess.run(command, check=False).returncode:
            failed.append(name)
    if failed:
        print(f"\nThese did not run to their end: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
