import os
import subprocess
import sys

import pytest

SOURCE = """
from lrpmodels.core.compiling import kernel

@kernel
def double(number):
    return 2 * number
"""
RUN = "from toy.kernels import double; print(double(21), sum(double.stats.cache_hits.values()))"


def zeroed_inside(data):
    middle = len(data) // 2
    return data[:middle] + bytes(64) + data[middle + 64 :]


@pytest.mark.parametrize(("ending", "damage"), [("nbi", lambda data: data[:40]), ("nbc", zeroed_inside)])
def test_a_damaged_cache_is_rebuilt(ending, damage, tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "kernels.py").write_text(SOURCE)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}

    def answer_and_hits():
        return subprocess.check_output([sys.executable, "-c", RUN], cwd=tmp_path, env=environment).split()

    assert answer_and_hits() == [b"42", b"0"]
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert answer_and_hits() == [b"42", b"0"]
    assert answer_and_hits() == [b"42", b"1"]
