"""Lists the formats that we read ourselves or correct after Neo. Neo reads all others.

A format's module is imported when a file has one of its suffixes. It provides:

    OPTIONS: the keys of `io_args` that it takes, beyond `units` and `sampling_rate`.

    LIBRARIES, if it has any: the modules that it imports only when it reads.

    locate(path) -> Path | None
        Given any file with one of the suffixes, the main file or folder of the recording that it
        is part of; None if it is not of this format. It is quick, and it does not raise.

    read(path, options, job) -> Recording, or from a plug-in a neo.Block
        `path` comes from `locate`, or is the user's own if they named the format in `io_class`.
        Raises `InputError`, or `NeedsOptions` for what only the user can tell. `units` is applied
        by the caller, which also gives repeated channel names distinct ones and lays out sweeps
        that have no starts of their own.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from neurotic_like import plugins

_PACKAGE = "neurotic_like.readers.formats."


@dataclass(frozen=True)
class Format:
    """A file format, with its suffixes and the module that reads it."""

    name: str
    module_name: str
    suffixes: str  # in lower case, without dots, between spaces
    io_classes: str = ""  # Neo's names for it, which then mean our reader
    # A general container, not an acquisition system's format. In a folder it is the last choice.
    is_general: bool = False

    @property
    def is_own(self) -> bool:
        return self.module_name.startswith(_PACKAGE)

    @property
    def module(self) -> Any:
        return import_module(self.module_name)


def _own(
    name: str, module: str, suffixes: str, io_classes: str = "", general: bool = False
) -> Format:
    return Format(name, _PACKAGE + module, suffixes, io_classes, general)


# Where suffixes are shared, the first format that claims a file gets it.
FORMATS = [
    *(Format(r.name, r.module, r.suffixes) for p in plugins.installed() for r in p.readers),
    _own("ABF", "abf", "abf", "AxonIO"),
    _own("AxoGraph", "axograph", "axgx axgd", "AxographIO"),
    _own("EDF", "edf", "edf bdf rec", "EDFIO"),
    _own("BIOPAC", "biopac", "acq"),
    _own("Igor", "igor", "ibw pxp", "IgorIO"),
    _own("XDF", "xdf", "xdf xdfz"),
    _own(
        "MNE",
        "mne",
        "fif gz gdf cnt evt cdt dpa dpo cef ceo dap rs3 dat bin xml raw lay eeg pnt log 21e data "
        "head meg4 res4 sqd con tmet tdat tidx nedf nxe snirf hdr wl1 wl2 csv txt asc",
    ),
    _own("BrainVision", "brainvision", "vhdr vmrk eeg dat ahdr amrk", "BrainVisionIO"),
    _own("Micromed", "micromed", "trc", "MicromedIO"),
    _own("Spike2", "spike2", "smr", "Spike2IO"),
    _own("Neuralynx", "neuralynx", "ncs nev nse nst ntt", "NeuralynxIO"),
    _own(
        "Blackrock", "blackrock", "ns1 ns2 ns3 ns4 ns5 ns6 ns7 ns8 ns9 nev ccf sif", "BlackrockIO"
    ),
    _own(
        "Open Ephys",
        "openephys",
        "continuous openephys events spikes timestamps xml",
        "OpenEphysIO",
    ),
    _own("Open Ephys binary", "openephys_binary", "oebin dat npy txt xml", "OpenEphysBinaryIO"),
    _own("Intan", "intan", "rhd rhs dat xml", "IntanIO"),
    _own("TDT", "tdt", "tsq tev tbk tdx tnt tin sev", "TdtIO"),
    _own("SpikeGLX", "spikeglx", "meta bin", "SpikeGLXIO"),
    _own("NeuroNexus", "neuronexus", "xdat json", "NeuroNexusIO"),
    _own("WEEGIT", "weegit", "lfp json"),
    _own("NeuroScope", "neuroscope", "xml dat lfp eeg evt res clu nrs", "NeuroScopeIO"),
    _own("MATLAB DAQ", "daq", "daq"),
    _own("EEGLAB", "eeglab", "set fdt"),
    _own("pyPhotometry", "pyphotometry", "ppd"),
    _own("Neurophotometrics", "neurophotometrics", "csv tsv txt"),
    _own("NWB", "nwb", "nwb", "NWBIO"),
    _own("Phy", "phy", "py npy tsv csv", "PhyIO", general=True),
    _own("WAV", "wav", "wav txt", general=True),
    _own("MAT", "mat", "mat", "NeoMatlabIO", general=True),
    _own("NumPy", "npy", "npy npz", general=True),
    _own("HDF5", "hdf5", "h5 hdf5 hdf he5", general=True),
    _own("Spreadsheet", "spreadsheet", "xls xlsx xlsm", general=True),
    _own("Text", "text", "txt csv tsv tab asc dat out atf", "AsciiSignalIO", general=True),
]
