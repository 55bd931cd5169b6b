"""The package that `make npm` built, in Node's two drivers."""

import shutil

import pytest
from support import PROGRAMS, blocks, check, query, run


@pytest.mark.parametrize("engine", ["sqlite", "duckdb"])
def test_the_aggregates(project, engine):
    shutil.copy(PROGRAMS / f"{engine}.mjs", project)
    check(run("node", f"{engine}.mjs", query(engine), cwd=project))


def test_loading_and_its_errors(project):
    shutil.copy(PROGRAMS / "package.test.mjs", project)
    run("node", "--test", "package.test.mjs", cwd=project)


def test_a_type_checker_sees_the_types(project):
    shutil.copy(PROGRAMS / "types.mts", project)
    options = ["--strict", "--noEmit", "--skipLibCheck", "--module", "node16", "--target", "es2022"]
    run("node", "node_modules/typescript/bin/tsc", *options, "types.mts", cwd=project)


@pytest.mark.parametrize("code", blocks("js"))
def test_the_docs(project, code):
    """A block is a whole program. What it prints is in the comments after its console.log calls."""
    script = project / ("example.cjs" if "require(" in code else "example.mjs")
    script.write_text(code, encoding="utf-8")
    output = run("node", script.name, cwd=project, NO_COLOR="1")
    assert output.strip()
    for line in code.splitlines():
        if line.startswith("console.log("):
            assert line.partition("; // ")[2] in output
