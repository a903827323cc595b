# yaml-language-server: $schema=../docs/descriptor.schema.json
# Files that state no sampling rate or unit need them here.

Text or spreadsheet:
  data_file: emg.csv
  io_args: {sampling_rate: 1000, units: mV}

Raw binary:
  data_file: amplifier.bin
  io_args: {sampling_rate: 30000, nb_channel: 32, dtype: int16, signal_gain: 0.195, units: uV}

Two devices:  # on one clock
  data_file: nerve.abf
  recordings:
    - {data_file: microphone.wav, name: Sound, data_offset: 3.25}  # it was started later
