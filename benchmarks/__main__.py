"""``python -m benchmarks [NAME]...`` runs each benchmark in a process of its own."""

import subprocess
import sys
from pathlib import Path

names = sys.argv[1:] or sorted(path.stem for path in Path(__file__).parent.glob("bench_*.py"))
statuses = [subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]) for name in names]
sys.exit(max(statuses))
