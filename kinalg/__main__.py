"""Run the command as ``python -m kinalg``."""

from kinalg.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
