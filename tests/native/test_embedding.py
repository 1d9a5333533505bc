"""The compiled examples, built against the C library that the installed package carries."""

import ctypes
import io
import platform
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, in_a_clone, linux_only, need, need_program, posix_only, run, run_python, slow, unsanitized

import moea_c as mc
from moea_c._native import core

pytestmark = [posix_only, unsanitized]
EXAMPLES, HOSTS = ROOT / "examples", Path(__file__).with_name("hosts")
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]
CPP_TRAPS = ["-include", str(HOSTS / "traps.h")] if platform.libc_ver()[0] == "glibc" else []
FORTRAN_TRAPS = "-ffpe-trap=invalid,zero,overflow"
COMPILERS = {
    ".c": ["cc", "-std=c11", "-Wno-unused-parameter"],
    ".cpp": ["c++", "-std=c++17", "-Wshadow", "-Wconversion", *CPP_TRAPS],
    ".f90": ["gfortran", "-std=f2018", "-fcheck=all", FORTRAN_TRAPS, Path(mc.get_include(), "moea.f90")],
}


def printed_rows(*command):
    return np.loadtxt(io.StringIO(run(*command)))


def compiled(source, folder, compiler=None):
    usual, *flags = COMPILERS[source.suffix]
    library = ["-I", mc.get_include(), "-L", mc.get_library_dir(), "-lmoea", "-lm"]
    program = folder / source.stem
    run(
        need_program(compiler or usual),
        *flags,
        *STRICT,
        "-ffp-contract=off",
        source,
        *library,
        "-o",
        program,
        cwd=folder,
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


def beam_study(path, max_evals):
    """The study of the docs. It has a random seed if Python begins it."""

    def beam(width, height):
        return {"area": width * height, "sag": 1 / (width * height**3)}

    bounds = {"width": (1, 5), "height": (1, 10)}
    return mc.minimize(beam, bounds, named=True, obj_names=["area", "sag"], max_evals=max_evals, checkpoint=path)


def assert_prints_the_pick_of_python(printed, path, n_evals):
    result = mc.Optimizer.load(path).result()
    assert result.n_evals == n_evals
    assert {"width", "height", "area", "sag"} <= set(result.to_frame())
    shown = {name: float(value) for name, value in re.findall(r"(width|height) +([\d.]+)", printed)}
    assert shown == pytest.approx(result.design(result.pick()), rel=1e-5)


@pytest.mark.parametrize(("language", "suffix"), [("c", ".c"), ("cpp", ".cpp"), ("fortran", ".f90")])
def test_the_short_study_of_the_docs_and_python_resume_each_other(language, suffix, tmp_path):
    block = re.search(rf"```{language}\n(.*?)```", (ROOT / "docs" / "embedding.md").read_text("utf-8"), re.DOTALL)[1]
    assert len(block.splitlines()) < 25
    assert max(map(len, block.splitlines())) <= 120
    source, path = tmp_path / f"beam{suffix}", tmp_path / "beam.moea"
    source.write_text(block)
    program = compiled(source, tmp_path)
    assert_prints_the_pick_of_python(run(program, cwd=tmp_path), path, 50)
    assert beam_study(path, 55).n_evals == 55

    path.unlink()
    begun = beam_study(path, 25)
    assert_prints_the_pick_of_python(run(program, cwd=tmp_path), path, 50)
    np.testing.assert_array_equal(mc.Optimizer.load(path).result().history.X[:25], begun.history.X)


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
@slow
def test_the_cpp_header(compiler, tmp_path):
    run(compiled(HOSTS / "study.cpp", tmp_path, compiler), cwd=tmp_path)


def test_the_fortran_study_type(tmp_path):
    done = subprocess.run(compiled(HOSTS / "study.f90", tmp_path), cwd=tmp_path, capture_output=True, text=True)
    assert "ERROR STOP moea: outputs must have size 2; got 1" in done.stderr


def test_julia_goes_on_with_a_study_through_the_shared_library(tmp_path):
    beam_study(path := tmp_path / "beam.moea", 10)
    printed = run(
        need_program("julia"), "--startup-file=no", EXAMPLES / "julia" / "beam.jl", mc.get_shared_library(), path
    )
    assert_prints_the_pick_of_python(printed, path, 30)


@linux_only
def test_the_shared_library_exports_the_public_calls_and_the_extension_none():
    def exported(path):
        return {line.split()[-1] for line in run(need_program("nm"), "-D", "--defined-only", path).splitlines()}

    public = re.findall(r"^MOEA_API [^(]*?(\w+)\(", Path(mc.get_include(), "moea.h").read_text(), re.MULTILINE)
    assert exported(mc.get_shared_library()) - {"_init", "_fini"} == set(public)
    assert not exported(core.__file__) & set(public)


@pytest.mark.parametrize(
    ("call", "first", "prefix"),
    [("moea_status_name", "OK", ""), ("moea_stop_name", "NONE", "STOP_"), ("moea_verdict_name", "FOUND", "FRONT_")],
)
def test_each_constant_has_its_name_as_text(call, first, prefix):
    header = re.sub(r"/\*.*?\*/", "", Path(mc.get_include(), "moea.h").read_text(), flags=re.DOTALL)
    names = re.findall(rf"MOEA_{prefix}(\w+)", re.search(rf"MOEA_{prefix}{first}\b[^}}]*", header)[0])
    function = getattr(ctypes.CDLL(mc.get_shared_library()), call)
    function.restype = ctypes.c_char_p
    texts = [function(value).decode() for value in range(-1, len(names) + 1)]
    assert texts == ["unknown", *map(str.lower, names), "unknown"]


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
    source = shutil.copytree(EXAMPLES / name, folder / "source")
    traps = {"CXXFLAGS": shlex.join(CPP_TRAPS), "FFLAGS": FORTRAN_TRAPS}
    run("cmake", "-S", source, "-B", folder, f"-Dmoea_DIR={mc.get_cmake_dir()}", **traps)
    run("cmake", "--build", folder)


def test_the_c_example_finds_the_installed_library_and_names_its_study(tmp_path):
    built_by_cmake("c", "cc", tmp_path)
    run(tmp_path / "oven", 10, tmp_path / "oven.moea")
    columns = mc.Optimizer.load(tmp_path / "oven.moea").result().to_frame().columns
    assert {"proportional", "integral", "error", "energy", "overshoot"} <= set(columns)


@slow
def test_cpp_finds_that_the_best_can_is_as_high_as_it_is_wide(tmp_path):
    built_by_cmake("cpp", "c++", tmp_path)
    radius, height, _, _ = printed_rows(tmp_path / "can")[1:].T
    assert np.median(height / radius) == pytest.approx(2, abs=0.15)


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


@slow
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


@in_a_clone
def test_every_entry_that_computes_holds_the_host_s_floating_point_state():
    """tests/c/test_host.c tries the hold itself. The entries are the public calls, and those that the bridge makes."""

    def text_of(pattern):
        return "".join(path.read_text("utf-8") for path in ROOT.glob(pattern))

    sources = text_of("src/**/*.c")
    held = set(re.findall(r"^MOEA_(?:HANDLE_ENTRY\(|ENTRY\(\w+,)\s*(\w+)", sources, re.MULTILINE))
    plain = set(re.findall(r"^\w[\w *]*\b(moea_\w+)\(", sources, re.MULTILINE))
    entries = set(re.findall(r"\b(moea_\w+)\(", text_of("src/include/moea.h") + text_of("moea_c/_native/*.p[xy][ix]")))
    without_arithmetic = {
        *("moea_version", "moea_simd_name", "moea_message", "moea_get_note", "moea_destroy", "moea_find_problem"),
        *("moea_get_advice", "moea_status_name", "moea_stop_name", "moea_verdict_name"),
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


@slow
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
