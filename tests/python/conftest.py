import os
import shutil

import pytest
from process import LIBRARY, ROOT


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The package as a wheel lays it out, in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("site") / ("it's a földer" if os.name == "nt" else 'it\'s a "földer"')
    package = folder / "sqlsketch"
    shutil.copytree(ROOT / "ext/python/sqlsketch", package, ignore=shutil.ignore_patterns(LIBRARY.name))
    # A copy would be a second Go runtime in this process, where other tests load the library too.
    (package / LIBRARY.name).symlink_to(LIBRARY)
    return folder
