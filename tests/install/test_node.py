"""The library that `make` built, in Node's two drivers."""

import shutil
from pathlib import Path

import pytest
from support import PROGRAMS, ROOT, blocks, check, query, run


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    (folder / "dist").mkdir()
    for path in ROOT.glob("dist/sqlsketch.*"):
        shutil.copy(path, folder / "dist", follow_symlinks=False)
    (folder / "package.json").write_text('{"private": true}')

    # Where Node came with its headers, better-sqlite3 is compiled, and needs nothing but the npm registry.
    prefix = Path(run("node", "-p", "process.execPath", cwd=folder).strip()).parents[1]
    env = {}
    if (prefix / "include/node/node.h").exists():
        env = {
            "npm_config_nodedir": str(prefix),
            "npm_config_build_from_source": "true",
            "CFLAGS": "-O0",
            "CXXFLAGS": "-O0",
        }
    run(
        shutil.which("npm"),
        "install",
        "--no-audit",
        "--no-fund",
        "better-sqlite3@12",
        "@duckdb/node-api",
        cwd=folder,
        **env,
    )
    return folder


@pytest.mark.parametrize("engine", ["sqlite", "duckdb"])
def test_the_aggregates(project, engine):
    shutil.copy(PROGRAMS / f"{engine}.mjs", project)
    check(run("node", f"{engine}.mjs", query(engine), cwd=project))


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
