"""Makes the manual's pictures from the demo. Needs no screen."""

import tempfile
from pathlib import Path

from neurotic_like.cli.main import main
from neurotic_like.demo import make_demo

IMAGES = Path(__file__).parent / "images"

with tempfile.TemporaryDirectory() as folder:
    demo = str(make_demo(Path(folder)))
    out = str(IMAGES / "demo.png")
    main(["snapshot", demo, "--time", "13.5", "--out", out, "--use-factory-defaults"])
