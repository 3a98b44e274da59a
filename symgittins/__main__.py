"""python -m symgittins"""

import sys

from symgittins.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
