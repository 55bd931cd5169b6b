import shutil
from pathlib import Path

import pytest

pytest.register_assert_rewrite("support")

from support import ROOT, VERSION, run  # noqa: E402


@pytest.fixture(scope="session")
def git_url(tmp_path_factory):
    """A repository with a tagged release of the checkout as it is, committed or not."""
    repository = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
    settings = ["user.name=test", "user.email=test@example.com", "commit.gpgSign=false", "tag.gpgSign=false"]
    git = ["git", *(word for setting in settings for word in ("-c", setting))]
    for step in ["init -q", "add -A", "commit -qm release", f"tag v{VERSION}", f"tag cmd/sqlsketch/v{VERSION}"]:
        run(*git, *step.split(), cwd=repository)
    return repository.as_uri()


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """A Node project with both drivers, our package, and the library as `make` builds it."""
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
        "typescript@5",
        "@types/better-sqlite3",
        ROOT / f"dist/sqlsketch-{VERSION}.tgz",
        cwd=folder,
        **env,
    )
    return folder
