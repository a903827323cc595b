"""MAT files of every version, from writers that are not ours."""

import hdf5storage
import numpy as np
import scipy.io

VERSIONS = ["5", "7", "7.3"]


def save(path, variables, version="7"):
    if version == "7.3":
        hdf5storage.savemat(str(path), variables, appendmat=False, store_python_metadata=False)
    else:
        format = "4" if version == "4" else "5"
        scipy.io.savemat(path, variables, False, format, do_compression=version == "7")
    return path


def cell(*items):
    array = np.empty((1, len(items)), object)
    for i, item in enumerate(items):
        array[0, i] = item
    return array


def structs(*rows):
    array = np.empty((1, len(rows)), [(field, object) for field in rows[0]])
    for i, row in enumerate(rows):
        array[0, i] = tuple(row.values())
    return array


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def samples(recording, sweep=0):
    """Channels × samples."""
    return np.array([signal.read() for signal in recording.sweeps[sweep].signals])
