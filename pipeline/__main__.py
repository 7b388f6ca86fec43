import os
import sys

if __name__ == "__main__":
    # `python -m` looks in the working directory first, where a user may have a `solvers` of their own.
    if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(__file__)):
        sys.path.append(sys.path.pop(0))

    from pipeline.cli import main

    raise SystemExit(main())
