"""Has the peer write the repositories that the tests copy. It keeps them, so a second call is quick."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "shared/peer"))
import peer

with tempfile.TemporaryDirectory() as folder:
    for name in ["empty", "hsc", "lsstcam", "spatial", "small", "medium"]:
        peer.fresh_repo(name, Path(folder, name))
