"""What this benchmark takes from the yardstick: the peers, the build and the shuffle."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "yardstick"))

import peers
import shuffle
import tools

__all__ = ["peers", "shuffle", "tools"]
