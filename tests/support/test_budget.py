import subprocess
import sys

import pytest

from dcelkit.support import budget

MACHINE = {"proc/meminfo": "MemTotal: 9000 kB\nMemAvailable: 4000 kB\nSwapFree: 1000 kB\n"}
VERSION_2 = {
    "proc/self/cgroup": "0::/jobs/mine\n",
    "cgroup/jobs/mine/memory.max": "max\n",
    "cgroup/jobs/mine/memory.current": "10\n",
    "cgroup/jobs/memory.max": "1000\n",
    "cgroup/jobs/memory.current": "700\n",
    "cgroup/jobs/memory.stat": "anon 500\nactive_file 50\ninactive_file 150\n",
}
VERSION_1_IN_A_CONTAINER = {
    "proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/docker/abc\n",
    "cgroup/memory/memory.limit_in_bytes": "2000\n",
    "cgroup/memory/memory.usage_in_bytes": "900\n",
    "cgroup/memory/memory.stat": "total_inactive_file 100\n",
}


@pytest.mark.parametrize(
    ("files", "expected"), [({}, 5000 * 1024), (VERSION_2, 500), (VERSION_1_IN_A_CONTAINER, 1200)]
)
def test_the_tightest_limit_counts(tmp_path, monkeypatch, files, expected):
    for name, text in (MACHINE | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(budget, "PROC", tmp_path / "proc")
    monkeypatch.setattr(budget, "CGROUPS", tmp_path / "cgroup")
    assert budget.available_memory() == expected


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_ulimit_counts_less_what_is_in_use():
    script = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (400_000_000, 400_000_000));"
        "from dcelkit.support.budget import available_memory;"
        "held = bytearray(100_000_000); print(available_memory())"
    )
    left = int(subprocess.check_output([sys.executable, "-c", script]))
    assert 100_000_000 < left < 300_000_000
