"""Named arrays to a recording. MAT, NumPy and HDF5 share this; EEGLAB and NWB use its parts."""
