"""The compiled examples, built against the C library that the installed package carries."""

import io
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, need, need_program, posix_only, run, run_python, unsanitized

import moea_c as mc

pytestmark = [posix_only, unsanitized]
EXAMPLES = ROOT / "examples"


def printed_rows(*command):
    return np.loadtxt(io.StringIO(run(*command)))


def compiled(source, folder):
    need_program("cc")
    program = folder / source.stem
    run(
        "cc",
        "-std=c11",
        "-ffp-contract=off",
        "-Wall",
        "-Wextra",
        "-Werror",
        source,
        "-I",
        mc.get_include(),
        "-L",
        mc.get_library_dir(),
        "-lmoea",
        "-lm",
        "-o",
        program,
    )
    return program


@pytest.fixture(scope="module")
def oven(tmp_path_factory):
    return compiled(EXAMPLES / "c" / "oven.c", tmp_path_factory.mktemp("oven"))


def oven_in_python(x):
    proportional, integral_gain = x.tolist()
    dt, heater, oven, integral, squared, energy, overshoot = 0.05, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0
    for _ in range(400):
        error = 1 - oven
        power = proportional * error + integral_gain * integral
        integral += dt * error
        heater += dt * (power - heater)
        oven += dt * (heater - oven) / 4
        squared += dt * error * error
        energy += dt * power * power
        overshoot = max(overshoot, oven - 1.1)
    return (squared, energy), overshoot


def oven_front(evaluations, checkpoint=None, **limits):
    result = mc.minimize(
        oven_in_python,
        [(0.1, 10), (0, 3)],
        n_constraints=1,
        max_evals=evaluations,
        seed=1,
        checkpoint=checkpoint,
        **limits,
    )
    return np.hstack([result.X, result.F])


def test_c_and_python_give_the_same_bits_and_resume_each_other(oven, tmp_path):
    """With this budget, models hand over after 200 designs."""
    expected, state = oven_front(1500), tmp_path / "state"
    np.testing.assert_array_equal(printed_rows(oven, 1500), expected)
    oven_front(1500, state, max_generations=100)
    run(oven, 333, state)
    assert mc.Optimizer.load(state).n_evals == 333
    oven_front(777, state)
    np.testing.assert_array_equal(printed_rows(oven, 1500, state), expected)


def test_python_goes_on_with_a_study_that_c_has_made(oven, tmp_path):
    run(oven, 20, tmp_path / "state")
    np.testing.assert_array_equal(oven_front(30, tmp_path / "state"), oven_front(30))


def test_the_c_block_of_the_docs_runs(tmp_path):
    (block,) = re.findall(r"```c\n(#include.*?)```", (ROOT / "docs" / "embedding.md").read_text("utf-8"), re.DOTALL)
    (tmp_path / "first.c").write_text(block)
    x = printed_rows(compiled(tmp_path / "first.c", tmp_path))[:, 0]
    assert [x.min(), x.max()] == pytest.approx([0, 2], abs=0.05)


def test_pkg_config_names_the_library(tmp_path):
    need_program("pkg-config")
    flags = run(
        "pkg-config", "--cflags", "--libs", "moea", PKG_CONFIG_PATH=str(Path(mc.get_library_dir(), "pkgconfig"))
    )
    run("cc", EXAMPLES / "c" / "oven.c", *flags.split(), "-o", tmp_path / "oven")
    assert len(printed_rows(tmp_path / "oven", 5000)) > 20


def built_by_cmake(name, compiler, folder):
    need_program("cmake")
    need_program(compiler)
    run("cmake", "-S", EXAMPLES / name, "-B", folder, f"-Dmoea_DIR={mc.get_cmake_dir()}")
    run("cmake", "--build", folder)


def test_cpp_finds_that_the_best_can_is_as_high_as_it_is_wide(tmp_path):
    built_by_cmake("cpp", "c++", tmp_path)
    radius, height, _, _ = printed_rows(tmp_path / "can")[1:].T
    assert np.median(height / radius) == pytest.approx(2, abs=0.15)


def test_the_fortran_module_keeps_to_the_standard_that_it_names(tmp_path):
    source = Path(mc.get_include(), "moea.f90")
    year = re.search(r"Fortran (20\d\d)", source.read_text())[1]
    run(need_program("gfortran"), f"-std=f{year}", "-Wall", "-Werror", "-c", source, cwd=tmp_path)


def test_surrogate_gives_the_bits_of_python_from_fortran(tmp_path):
    source = (EXAMPLES / "fortran" / "beam.f90").read_text()
    (tmp_path / "beam.f90").write_text(source.replace("MOEA_NSGA2", "MOEA_SURROGATE").replace("= 1, 50", "= 1, 2"))
    sources = [Path(mc.get_include(), "moea.f90"), "beam.f90"]
    run(need_program("gfortran"), *sources, "-L", mc.get_library_dir(), "-lmoea", "-o", "beam", cwd=tmp_path)
    optimizer = mc.Optimizer([(1, 5), (1, 10)], 2, n_constraints=1, algorithm=mc.Surrogate(40), seed=1)
    for _ in range(2):
        width, height = (X := optimizer.ask(40)).T
        optimizer.tell(X, np.c_[width * height, 1 / (width * height * height * height)], height - 4 * width)
    result = optimizer.result()
    np.testing.assert_array_equal(printed_rows(tmp_path / "beam"), np.hstack([result.X, result.F]))


def test_fortran_gives_the_bits_of_python(tmp_path):
    built_by_cmake("fortran", "gfortran", tmp_path)
    result = mc.minimize(
        lambda x: ((x[0] * x[1], 1 / (x[0] * x[1] * x[1] * x[1])), x[1] - 4 * x[0]),
        [(1, 5), (1, 10)],
        n_constraints=1,
        algorithm=mc.NSGA2(40),
        max_generations=50,
        noisy=False,
        seed=1,
    )
    np.testing.assert_array_equal(printed_rows(tmp_path / "beam"), np.hstack([result.X, result.F]))

    def round_trip(x):
        way = np.abs(np.diff(x[:4])).sum()
        return way * x[4] + x[5], way / x[4] + x[6]

    result = mc.minimize(
        round_trip,
        [mc.Permutation(4), mc.Choice([2, 3.5, 7.5], ordered=True), (0, 1), (0, 1)],
        linear=([0, 0, 0, 0, 0, 1, 1], 1, 1),
        repair=lambda X: np.where(X[:, :1] > X[:, 3:4], X[:, [3, 2, 1, 0, 4, 5, 6]], X),
        max_evals=1000,
        noisy=False,
        seed=0,
    )
    np.testing.assert_array_equal(printed_rows(tmp_path / "route"), result.X)


def test_a_fortran_host_that_traps_gets_the_same_front(tmp_path):
    sources = [Path(mc.get_include(), "moea.f90"), EXAMPLES / "fortran" / "route.f90"]
    printed = []
    for traps in ([], ["-ffpe-trap=invalid,zero,overflow"]):
        run(need_program("gfortran"), *traps, *sources, "-L", mc.get_library_dir(), "-lmoea", cwd=tmp_path)
        printed.append(run(tmp_path / "a.out"))
    assert printed[0] == printed[1] != ""


def test_every_entry_that_computes_holds_the_host_s_floating_point_state():
    """tests/c/test_host.c tries the hold itself. The entries are the public calls, and those that the bridge makes."""
    if not (ROOT / "src" / "base").exists():
        pytest.skip("a wheel is tested without the sources")

    def text_of(pattern):
        return "".join(path.read_text("utf-8") for path in ROOT.glob(pattern))

    sources = text_of("src/**/*.c")
    held = set(re.findall(r"^MOEA_(?:HANDLE_ENTRY\(|ENTRY\(\w+,)\s*(\w+)", sources, re.MULTILINE))
    plain = set(re.findall(r"^\w[\w *]*\b(moea_\w+)\(", sources, re.MULTILINE))
    entries = set(re.findall(r"\b(moea_\w+)\(", text_of("src/include/moea.h") + text_of("moea_c/_native/*.p[xy][ix]")))
    without_arithmetic = {
        *("moea_version", "moea_simd_name", "moea_message", "moea_get_note", "moea_destroy", "moea_find_problem"),
        *("moea_metamodel_destroy", "moea_get_error"),
    }
    assert entries & plain == without_arithmetic
    assert {"moea_ask", "moea_select", "moea_metamodel_fit"} <= held <= entries


FORTRAN_STUDY = """
program study
   use moea
   implicit none
   integer(c_int64_t), target :: ids(3)
   real(c_double), target :: X(2, 3), F(2, 3)
   type(moea_rows) :: rows
   type(moea_budget) :: budget
   type(moea_error) :: error
   type(c_ptr) :: optimizer
   integer(c_size_t) :: n
   integer(c_int) :: reason
   if (moea_open('absent.moea'//c_null_char, optimizer=optimizer, error=error) /= MOEA_FILE_ERROR) error stop 1
   if (error%system == 0 .or. moea_open('study.moea'//c_null_char, optimizer=optimizer) /= MOEA_OK) error stop 2
   rows = moea_rows(size=c_sizeof(rows), n=3, ids=c_loc(ids), X=c_loc(X), F=c_loc(F))
   if (moea_get_rows(optimizer, MOEA_PART_PENDING, rows, n) /= MOEA_OK) error stop 3
   call tell()
   if (moea_ask_rows(optimizer, 3_c_size_t, X=X, ids=ids, count=n) /= MOEA_OK) error stop 4
   call tell()
   if (moea_budget_init(budget, c_sizeof(budget)) /= MOEA_OK) error stop 5
   budget%max_evals = 7
   if (moea_begin_run(optimizer, 1_c_size_t, 0) /= MOEA_OK) error stop 6
   do
      if (moea_next(optimizer, budget, 3_c_size_t, X, ids, n, reason) /= MOEA_OK) error stop 7
      if (reason == MOEA_STOP_EVALS) exit
      call tell()
   end do
   if (moea_end_run(optimizer) /= MOEA_OK) error stop 8
   if (moea_save_to(optimizer, 'copy.moea'//c_null_char) /= MOEA_OK) error stop 9
   call moea_destroy(optimizer)
contains
   subroutine tell()
      rows%n = n
      F = 2*X
      if (moea_tell_rows(optimizer, rows) /= MOEA_OK) error stop moea_cause(optimizer)
   end subroutine
end program
"""


def test_fortran_goes_on_with_a_study_that_python_began(tmp_path):
    pending = mc.Optimizer([(0, 1), (0, 1)], 2, seed=1, checkpoint=tmp_path / "study.moea").ask(2)
    (tmp_path / "study.f90").write_text(FORTRAN_STUDY)
    sources = [Path(mc.get_include(), "moea.f90"), "study.f90"]
    run(need_program("gfortran"), "-O2", *sources, "-L", mc.get_library_dir(), "-lmoea", cwd=tmp_path)
    run(tmp_path / "a.out", cwd=tmp_path)
    for name in ("study.moea", "copy.moea"):
        history = mc.Optimizer.load(tmp_path / name).result().history
        assert history.ids.tolist() == [1, 2, 3, 4, 5, 6, 7]
        np.testing.assert_array_equal(history.X[:2], pending)
        np.testing.assert_array_equal(history.F, 2 * history.X)


def test_a_cython_extension_links_the_library_and_serves_as_a_function(tmp_path):
    need("Cython")
    need("setuptools")
    shutil.copytree(EXAMPLES / "cython", tmp_path, dirs_exist_ok=True)
    run(sys.executable, "setup.py", "build_ext", "--inplace", cwd=tmp_path)
    code = """
import schaffer, moea_c as mc
result = mc.minimize(schaffer.__pyx_capi__["evaluate"], [(-10, 10)], n_obj=2, max_evals=5000, seed=0)
print(result.X[:, 0].tolist() == schaffer.solve(5000), len(result.X))
"""
    assert run_python(code, cwd=tmp_path).split() == ["True", "100"]


def test_the_cython_and_fortran_declarations_follow_the_header():
    def code(path, comment):
        return re.sub(comment, "", Path(path).read_text(), flags=re.DOTALL)

    header = code(Path(mc.get_include(), "moea.h"), r"/\*.*?\*/")
    pxd = code(Path(mc.__file__).with_name("moea.pxd"), r"#[^\n]*")
    fortran = code(Path(mc.get_include(), "moea.f90"), r"![^\n]*| = \w+")
    names = set(re.findall(r"\b(?:moea|MOEA)_\w+", header)) - {"MOEA_H", "MOEA_API", "MOEA_BUILDING_SHARED"}
    assert names <= set(re.findall(r"\w+", pxd))
    for struct in ("moea_problem", "moea_options", "moea_progress", "moea_rows", "moea_budget", "moea_error"):
        fields = re.findall(r"(\w+)(?:\[\d+\])?[,;]", re.search(rf"struct {struct} {{(.*?)}}", header, re.DOTALL)[1])
        lines = re.findall(r":: (.*)", re.search(rf":: {struct}\n(.*?)end type", fortran, re.DOTALL)[1])
        assert re.findall(r"[A-Za-z]\w*", " ".join(lines)) == fields
    assert re.search(r"message\[(\d+)", header)[1] == re.search(r"message\((\d+)", fortran)[1]
