"""`python -m moea_c`: the command `moea-c`, with `show` where no command is named."""

import sys
from collections.abc import Sequence

from . import _command


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    names_command = not words or words[0] in (*_command.COMMANDS, "-h", "--help", "--version")
    return _command.main(words if names_command else ["show", *words])


if __name__ == "__main__":
    sys.exit(main())
