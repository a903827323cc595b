"""Small recordings for tests."""

import neo
import numpy as np
import quantities as pq

from neurotic_like.core.signal import ArraySource, Signal, SourceInfo


def signal_of(samples, rate=1000.0, t_start=0.0, chunk_size=2**19, units="uV"):
    column = np.asarray(samples, dtype=float)[:, np.newaxis]
    return Signal(
        "x", units, rate, t_start, len(column), ArraySource(column), chunk_size=chunk_size
    )


def signals_of(samples, rate=1000.0, t_start=0.0, key=None):
    """The columns of one source. With a `key`, what is derived from them goes into the cache."""
    source, origin = ArraySource(samples), SourceInfo(samples.shape[1], key)
    return [
        Signal(f"c{k}", "uV", rate, t_start, len(samples), source, column=k, origin=origin)
        for k in range(samples.shape[1])
    ]


def analog(name, samples, rate=1000.0, t_start=0.0, units="uV"):
    return neo.AnalogSignal(
        np.asarray(samples, dtype=float),
        units=units,
        sampling_rate=rate * pq.Hz,
        t_start=t_start * pq.s,
        name=name,
    )


def block_of(*sweeps):
    block = neo.Block()
    for signals in sweeps:
        block.segments.append(segment := neo.Segment())
        segment.analogsignals.extend(signals)
    return block


def pulses(times, seconds=10.0, rate=1000.0, height=100.0):
    samples = np.zeros(round(seconds * rate))
    samples[np.rint(np.array(times) * rate).astype(int)] = height
    return samples


def write_mat(path, *sweeps):
    """In Neo's own MAT layout."""
    neo.io.NeoMatlabIO(str(path)).write_block(block_of(*sweeps))
    return path


def named(items, name):
    (found,) = [item for item in items if item.name == name]
    return found
