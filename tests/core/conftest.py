import pytest


@pytest.fixture(scope="session")
def provider():
    """The core's tests do without the plugin, so they also run where there is no QGIS."""
