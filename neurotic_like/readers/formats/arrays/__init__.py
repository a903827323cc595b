"""Makes a recording from the named arrays of a MAT, NumPy or HDF5 file.

The EEGLAB and NWB readers use parts of it.
"""
