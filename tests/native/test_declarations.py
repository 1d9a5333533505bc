"""The Fortran module and moea.pxd are level with moea.h: every call, field and constant, with its type or value."""

import re
from pathlib import Path

from support import linux_only, need_program, posix_only, run, unsanitized

import moea_c as mc

pytestmark = [posix_only, unsanitized]
FORTRAN = Path(mc.get_include(), "moea.f90")
HEADER = re.sub(r"/\*.*?\*/", "", Path(mc.get_include(), "moea.h").read_text(), flags=re.DOTALL)
PXD = re.sub(r"#.*", "", Path(mc.__file__).with_name("moea.pxd").read_text())
CONSTANTS = set(re.findall(r"\bMOEA_\w+", HEADER)) - {"MOEA_H", "MOEA_API", "MOEA_BUILDING_SHARED"}


def declared(text):
    """The (name, type) of each declarator in a declaration such as `double *X, *F`."""
    first, *others = (part.strip() for part in text.split(","))
    base, first = re.fullmatch(r"(.*?) ?(\**\w+(?:\[\d+\])?)", " ".join(first.split())).groups()
    parts = (re.fullmatch(r"(\**)(\w+)(.*)", part).groups() for part in [first, *others])
    return [(name, base + stars + length) for stars, name, length in parts]


def calls_in(text):
    """For each function and function type, the (name, type) of its result and its parameters."""
    text = re.sub(r"int \(\*(\w+)\)\(\)", r"function_pointer \1", text)  # gfortran's type(c_funptr)
    text = re.sub(r"\(\*(moea_\w+)\)", r"\1", re.sub(r"MOEA_API |c?typedef |static inline ", "", text))
    return {
        name: [
            pair
            for part in [result + name, *parameters.split(",")]
            if part not in ("", "void")
            for pair in declared(part)
        ]
        for result, name, parameters in re.findall(r"^ *(\w[\w ]* \**)(moea_\w+) ?\(([^()]*)\)", text, re.MULTILINE)
    }


def structs_in(text, pattern=r"struct (\w+) \{(.*?)\}", end=";"):
    return {
        name: [pair for line in body.split(end) if line.strip() not in ("", "pass") for pair in declared(line)]
        for name, body in re.findall(pattern, text, re.DOTALL)
    }


def test_the_cython_declarations_are_the_header_s():
    assert calls_in(PXD) == calls_in(HEADER)
    assert len(calls_in(HEADER)) > HEADER.count("\nMOEA_API") > 50
    assert structs_in(PXD, r"struct (\w+):\n(.*?)\n\n", "\n") == {**structs_in(HEADER), "moea_optimizer": []}
    assert set(re.findall(r"\bMOEA_\w+", PXD)) == CONSTANTS


AS_FORTRAN_HAS_IT = {
    r"\b(size_t|u?int64_t)\b": "long",
    r"\buint8_t\b": "signed char",
    r"\bmoea_status\b": "int",
    r"^(const )?moea_optimizer\*+": "void*",
    r"^moea_(\w*function|task)$": "function_pointer",
    r"const ": "",  # an intent, which gfortran does not print for all
}


def for_fortran(declarations, are_fields=False):
    """A pointer in a struct, or as a result, is a type(c_ptr). A buffer is bytes."""

    def translated(place, name, kind):
        if "*" in kind and (are_fields or place == 0 or name == "buffer"):
            return "void*"
        for pattern, replacement in AS_FORTRAN_HAS_IT.items():
            kind = re.sub(pattern, replacement, kind)
        return kind

    return {
        key: [(name.lower(), translated(place, name, kind)) for place, (name, kind) in enumerate(pairs)]
        for key, pairs in declarations.items()
    }


@linux_only
def test_the_fortran_calls_and_types_are_the_header_s(tmp_path):
    """gfortran prints them as C. The header's inline functions are not in the library."""
    printed = run(need_program("gfortran"), "-fc-prototypes", "-fsyntax-only", FORTRAN, cwd=tmp_path)
    assert for_fortran(calls_in(printed)) == for_fortran(calls_in(re.sub(r"static inline .*", "", HEADER)))
    assert for_fortran(structs_in(printed), True) == for_fortran(structs_in(HEADER), True)
    # It prints a type(c_ptr) alike with and without `value`. Only a new handle is passed by reference.
    for name, body in re.findall(r"(moea_\w+)\([^)]*\)[ &\n]+bind\(c\)(.*?)end ", FORTRAN.read_text(), re.DOTALL):
        by_reference = re.findall(r"type\(c_(?:fun)?ptr\)(?!, value).* :: (.*)", body)
        assert by_reference == [parameter for parameter, kind in calls_in(HEADER)[name] if kind.endswith("**")]


def test_the_fortran_constants_have_the_header_s_values(tmp_path):
    numbers = sorted(CONSTANTS - {"MOEA_VERSION"})
    in_c = "".join(f'printf("{name} %lld\\n", (long long){name});\n' for name in numbers)
    in_fortran = "".join(f"print *, '{name}', {name}\n" for name in numbers)
    (tmp_path / "c.c").write_text(
        f"#include <stdio.h>\n#include <moea.h>\nint main(void) {{{in_c}puts(MOEA_VERSION);}}"
    )
    (tmp_path / "f.f90").write_text(f"use moea\nimplicit none\n{in_fortran}print *, MOEA_HEADER_VERSION\nend\n")
    library = ["-I", mc.get_include(), "-L", mc.get_library_dir(), "-lmoea", "-lm"]
    run(need_program("cc"), "c.c", *library, "-o", "c", cwd=tmp_path)
    run(need_program("gfortran"), FORTRAN, "f.f90", *library, "-o", "f", cwd=tmp_path)
    assert run(tmp_path / "f").split() == run(tmp_path / "c").split()
