"""`moea-c run`."""

import moea_c as mc

from .study_file import StudyFile
from .terminal import DONE, ERROR, print_lines


def run(file: str) -> int:
    """Run the whole study here, or the rest of it."""
    study = StudyFile(file)
    with study.entered():
        if study.program is None:
            raise ValueError("run needs a [program] table with a command. Without one, use ask and tell")
        study.arguments.setdefault("progress", True)
        result = mc.minimize(study.program, **study.arguments)
    print_lines(repr(result).split("\n"))
    return ERROR if result.n_evals and result.n_failed == result.n_evals else DONE
