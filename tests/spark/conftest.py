import cluster
import pytest


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    # A zone other than UTC shows up any time that is read as a local one.
    zone = "America/New_York"
    settings = {"spark.sql.shuffle.partitions": "4", "spark.sql.session.timeZone": zone, "spark.executorEnv.TZ": zone}
    session = cluster.start(tmp_path_factory.mktemp("spark"), 2, **settings)
    yield session
    session.stop()
