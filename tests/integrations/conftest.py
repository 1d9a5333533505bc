import pytest
from support import need


@pytest.fixture
def database(tmp_path):
    """An Optuna storage. From Python 3.13 on, a connection that is left open warns in whichever test collects it."""
    storage = need("optuna").storages.RDBStorage(f"sqlite:///{tmp_path / 'study.db'}")
    yield storage
    storage.remove_session()
    storage.engine.dispose()
