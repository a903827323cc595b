# PyInstaller's recipe, for Linux and macOS.
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata

from neurotic_like.base.version import VERSION

HERE, NAME = Path(SPECPATH), "neurotic-like"
learn = ["torch", "safetensors"] if find_spec("torch") else []

# Readers, workbenches and Matplotlib's writers are imported by name.
package = Path(find_spec("neurotic_like").origin).parent
modules = [
    ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in package.rglob("*.py")
]
modules += collect_submodules("neo", lambda name: ".test" not in name)
# MNE finds its modules through .pyi files, and imports each system's library by name.
modules += collect_submodules("mne", lambda name: ".tests" not in name)
modules += ["antio", "bioread", "curryreader", "defusedxml.ElementTree", "igor2", "mffpy", "pymef", "pyxdf"]
modules += [f"matplotlib.backends.backend_{kind}" for kind in ("agg", "pdf", "svg")]
data = [file for name in ("neurotic_like", "pynwb", "hdmf") for file in collect_data_files(name)]
described = [NAME, "neo", "numpy", "scipy", "pynwb", "hdmf", "av", "ephyviewer", "PyQt5", *learn]
described += ["antio", "bioread", "curryreader", "defusedxml", "igor2", "mffpy", "mne", "pymef", "pyxdf"]
data += [file for name in ("mne", "mffpy") for file in collect_data_files(name)]
data += [file for name in described for file in copy_metadata(name)]

analysis = Analysis(
    [str(HERE / "start.py")],
    hiddenimports=modules + learn,
    binaries=collect_dynamic_libs("antio"),
    datas=data,
    excludes=["tkinter", "PyQt5.QtQml", "PyQt5.QtQuick", "PyQt5.QtTest", "pyqtgraph.opengl"],
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    # Numba keys its cache by the kernel's source file, and workbenches are found as folders.
    module_collection_mode={"neurotic_like": "pyz+py", "mne": "pyz+py"},
)
if sys.platform == "linux":
    # Qt links to these, which PyInstaller expects of the system, and a bare one lacks. They only
    # hand on to the graphics driver, and we draw without it.
    for name in ("libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libxcb.so.1"):
        found = next(path for folder in ("/usr/lib", "/usr/lib64") for path in [*Path(folder).glob(name), *Path(folder).glob(f"*-linux-gnu/{name}")])
        analysis.binaries += [(name, str(found.resolve()), "BINARY")]
    unused = ("libqgtk3", "libqwebgl", "libQt5Quick", "libQt5Qml", "libqvnc", "libqeglfs")
    analysis.binaries = [item for item in analysis.binaries if not Path(item[0]).name.startswith(unused)]
    analysis.datas = [item for item in analysis.datas if not Path(item[0]).name.startswith(unused)]

program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name=NAME,
    console=sys.platform != "darwin",
)
folder = COLLECT(program, analysis.binaries, analysis.datas, name=NAME)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name=f"{NAME}.app",
        icon=str(package / "gui/icon.png"),
        bundle_identifier="org.neurotic-like.app",
        version=VERSION,
        info_plist={"NSHighResolutionCapable": True, "LSMinimumSystemVersion": "14.0"},
    )
