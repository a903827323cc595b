"""Small tables with planted values, and exports as other programs write them."""

import numpy as np

from neurotic_like.readers.opening import open_recording

RATE = 500
SAMPLES = np.random.default_rng(0).normal(scale=3, size=(40, 2)).round(4)

LABCHART = """\
Interval=\t0.01 s
ExcelDateTime=\t4.5000500000000000e+004\t15/03/2023 12:00:00
TimeFormat=\tStartOfBlock
DateFormat=\t
ChannelTitle=\tNerve\tPressure
Range=\t20.000 mV\t180.0 mmHg
UnitName=\t*\tmmHg
TopValue=\t*\t180.80
0\t1.5\t90
0.01\t2.5\t91\t#* drug on
0.02\t3.5\t92
Interval=\t0.005 s
ExcelDateTime=\t4.5000501000000000e+004\t15/03/2023 12:01:26.4
TimeFormat=\tStartOfBlock
ChannelTitle=\tNerve\tPressure
Range=\t20.000 mV\t180.0 mmHg
0\t4.5\t93
0.005\t5.5\t94
0.01\t6.5\t95\t#1 wash
"""

ATF = """\
ATF\t1.0
4\t5
"AcquisitionMode=Episodic Stimulation"
"SweepStartTimesMS=0.000,2000.000"
"SignalsExported=Vm,Im"
"Signals="\t"Vm"\t"Im"\t"Vm"\t"Im"
"Time (s)"\t"Trace #1 (mV)"\t"Trace #1 (pA)"\t"Trace #2 (mV)"\t"Trace #2 (pA)"
0\t-60.5\t1\t-70.5\t4
1e-4\t-61.5\t2\t-71.5\t5
2e-4\t-62.5\t3\t-72.5\t6
"""

BIOPAC = """\
rat 3.acq
0.5 msec/sample
2 channels
ECG100C
mV
Airflow
Volts
CH1\tCH2\t
3\t3\t
0.25\t1.5\t
0.5\t2.5\t
0.75\t3.5\t
"""


def rows(samples=SAMPLES):
    return [[f"{i / RATE:.3f}", *map(str, row)] for i, row in enumerate(samples)]


def table(separator=",", decimal=".", headings=("Time (s)", "Nerf é (µV)", "Force (mN)")):
    lines = [headings, *([cell.replace(".", decimal) for cell in row] for row in rows())]
    return "".join(separator.join(line) + "\n" for line in lines)


def opened(folder, content, name="a.txt", encoding="utf-8", **options):
    (folder / name).write_bytes(content.encode(encoding))
    return open_recording(folder / name, options=options)


def described(recording, sweep=0):
    return [(s.name, s.units, s.rate, s.t_start) for s in recording.sweeps[sweep].signals]


def samples_of(recording, sweep=0):
    return np.column_stack([signal.read() for signal in recording.sweeps[sweep].signals])


def assert_planted(recording):
    assert described(recording) == [("Nerf é", "uV", RATE, 0), ("Force", "mN", RATE, 0)]
    assert len(recording.sweeps) == 1
    np.testing.assert_array_equal(samples_of(recording), SAMPLES)
