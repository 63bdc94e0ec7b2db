"""How much memory this process may still take."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from dcelkit.support.errors import DcelkitError

PROC = Path("/proc")
CGROUPS = Path("/sys/fs/cgroup")


class TooLargeError(DcelkitError, MemoryError):
    """A job was not begun, or not finished, because it cannot fit in memory."""


def available_memory() -> int | None:
    """Bytes left under the tightest of the machine, its cgroups and ulimit; None if none tells."""
    left = min([*_on_machine(), *_in_cgroups(), *_under_ulimit()], default=None)
    return None if left is None else max(left, 0)


def require_memory(needed: float, job: str, remedy: str) -> None:
    """Refuse a job that needs more bytes than are left."""
    left = available_memory()
    if left is not None and needed > left:
        raise TooLargeError(
            f"{job} needs about {spelled_size(needed)} of memory, "
            f"and {spelled_size(left)} is free. {remedy}"
        )


def spelled_size(size: float) -> str:
    """'350 MB', '1.2 GB'."""
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"


def _counters(path: Path) -> dict[str, int]:
    """The lines 'name 123' and 'name: 123 kB' of a file of the kernel's, in bytes."""
    found = {}
    with suppress(OSError):
        for name, *rest in map(str.split, path.read_text(errors="replace").splitlines()):
            if rest and rest[0].isdigit():
                found[name.rstrip(":")] = int(rest[0]) * (1024 if rest[1:] == ["kB"] else 1)
    return found


def _on_machine() -> Iterator[int]:
    memory = _counters(PROC / "meminfo")
    if "MemAvailable" in memory:
        yield memory["MemAvailable"] + memory.get("SwapFree", 0)
    elif sys.platform != "win32":
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _in_cgroups() -> Iterator[int]:
    """A group's limit binds all groups below it. Cached files give way, so they count as free."""
    try:
        lines = (PROC / "self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, name in (line.split(":", 2) for line in lines):
        if not controllers:  # version 2
            root, limit, used, prefix = CGROUPS, "memory.max", "memory.current", ""
        elif "memory" in controllers.split(","):
            root, prefix = CGROUPS / "memory", "total_"
            limit, used = "memory.limit_in_bytes", "memory.usage_in_bytes"
        else:
            continue
        own = Path(name.lstrip("/"))
        for group in (root / part for part in (own, *own.parents)):
            counters = _counters(group / "memory.stat")
            cached = sum(counters.get(f"{prefix}{age}_file", 0) for age in ("active", "inactive"))
            with suppress(OSError, ValueError):  # no such group here, or 'max'
                yield int((group / limit).read_text()) - int((group / used).read_text()) + cached


def _under_ulimit() -> Iterator[int]:
    if sys.platform != "win32":
        import resource

        used = _counters(PROC / "self/status")
        for kind, counter in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                yield limit - used.get(counter, 0)
