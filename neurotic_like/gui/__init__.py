"""The windows. Importing this package imports no Qt, so `system` can first check that Qt works."""

import os

os.environ["PYQTGRAPH_QT_LIB"] = "PyQt5"
