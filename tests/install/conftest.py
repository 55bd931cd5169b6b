import shutil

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
    for step in ["init -q", "add -A", "commit -qm release", f"tag v{VERSION}"]:
        run(*git, *step.split(), cwd=repository)
    return repository.as_uri()
