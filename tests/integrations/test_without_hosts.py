import pytest
from support import run_python


@pytest.mark.parametrize("host", ["optuna", "openmdao"])
def test_a_host_is_loaded_only_by_its_adapter_which_says_what_to_install(host):
    code = f"""
import sys, moea_c, moea_c.integrations
assert {host!r} not in sys.modules
sys.modules[{host!r}] = None
try:
    import moea_c.integrations.{host}
except ImportError as error:
    print(error)
"""
    assert f"`pip install {host}`" in run_python(code)
