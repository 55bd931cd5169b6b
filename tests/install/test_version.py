"""The version is written in several packages' files, and a release must change them all."""

import re

import pytest
from support import MODULE, ROOT, VERSION


@pytest.mark.parametrize(
    ("file", "pattern"),
    [
        ("cmd/sqlsketch/go.mod", rf"{MODULE} v(\S+)"),
        ("ext/community/description.yml", r"version: (\S+)"),
        ("ext/community/description.yml", r"ref: v(\S+)"),
        ("ext/python/sqlsketch/__init__.py", r'__version__ = "(.+)"'),
        ("sqlpkg.json", r'"version": "(.+)"'),
    ],
)
def test_the_version_is_the_catalogues(file, pattern):
    assert re.findall(pattern, (ROOT / file).read_text(encoding="utf-8")) == [VERSION]
