"""The lint of the C core's folders, on small made-up trees."""

import runpy

import pytest
from support import ROOT, in_a_clone, need_program, run

TABLE = "## The C core\n\n| Folder | Its job |\n| --- | --- |\n| `high` | |\n| `low` | |\n"
SOUND = {
    "high/a.c": '#include "high/b.h"\nint c(void);\nint a(void) { return b() + c(); }',
    "high/b.h": "int b(void);",
    "high/b.c": '#include "high/b.h"\nint d(void);\nint b(void) { return d(); }',
    "high/inner/d.c": "int d(void) { return 1; }",
    "low/c.c": "int c(void) { return 1; }",
}


@pytest.mark.parametrize(
    ("planted", "message"),
    [
        ({}, ""),
        ({"high/b.c": "int a(void);\nint b(void) { return a(); }"}, "high/b uses high/a (a)"),
        ({"high/a.h": "", "high/b.h": '#include "high/a.h"\nint b(void);'}, "high/b uses high/a (high/a.h)"),
        ({"high/inner/e.c": "int a(void);\nint e(void) { return a(); }"}, "high/inner/e uses high/a (a)"),
        ({"low/e.c": "int d(void);\nint e(void) { return d(); }"}, "low/e uses high/inner/d (d), whose folder lies"),
        ({"new/e.c": "int c(void);\nint e(void) { return c(); }"}, "the folder new is not in the table"),
    ],
)
@in_a_clone
def test_a_circle_or_a_use_of_a_higher_folder_is_named(planted, message, tmp_path, capsys):
    need_program("nm")
    for name, text in {"../docs/architecture.md": TABLE, **SOUND, **planted}.items():
        (path := (tmp_path / "src" / name).resolve()).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
    for path in tmp_path.rglob("*.c"):
        run(need_program("cc"), "-c", "-I", tmp_path / "src", path, "-o", f"{path}.o")
    assert runpy.run_path(str(ROOT / "scripts" / "layers.py"))["main"](tmp_path, tmp_path) == bool(message)
    assert message in capsys.readouterr().err
