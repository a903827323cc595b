"""The script that PyInstaller turns into the program."""

import sys

from neurotic_like.cli.main import main

sys.exit(main())
