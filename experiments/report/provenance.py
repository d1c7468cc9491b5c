"""What made a set of results."""

import os
import platform
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_PACKAGES = (
    "doebench",
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "snakemake",
    "scikit-learn",
    "smt",
    "egobox",
    "openturns",
    "adaptive",
    "pylibkriging",
)


def provenance() -> dict[str, str]:
    installed = {distribution.name.lower(): distribution.version for distribution in metadata.distributions()}
    return {
        "Built": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "Commit": _commit(),
        "Machine": f"{_processor()}, {os.cpu_count()} cores, {platform.system()}",
        "Python": platform.python_version(),
        "Packages": ", ".join(f"{name} {installed[name]}" for name in _PACKAGES if name in installed),
    }


def _commit() -> str:
    if not (_ROOT / ".git").exists():
        return "none: not run from a checkout"
    try:
        described = subprocess.run(["git", "-C", _ROOT, "rev-parse", "--short", "HEAD"], capture_output=True, text=True)
        edited = subprocess.run(["git", "-C", _ROOT, "diff", "--quiet", "HEAD", "--", "*.py"], capture_output=True)
    except OSError:
        return "unknown"
    return (described.stdout.strip() or "unknown") + (", with edits" if edited.returncode else "")


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if line.startswith("model name")] if info.exists() else []
    return names[0].partition(":")[2].strip() if names else platform.machine()
