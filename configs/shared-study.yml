# yaml-language-server: $schema=../docs/descriptor.schema.json
# A study whose files are on a server. A colleague needs only this file, and presses Download.
# "neurotic-like batch shared-study.yml --out results" processes all of it.

neurotic_config:
  # Or ftp://…, or gdrive://My Drive/study. Never write a password here: it is asked for.
  remote_data_root: https://example.org/feeding-study
  common: &common  # "<<: *common" brings these keys into a dataset
    filters:
      - {channel: Nerve, highpass: 300}
    amplitude_discriminators:
      - {name: Large, channel: Nerve, units: uV, amplitude: [80, 200]}

Rat 1:
  <<: *common
  data_dir: rat1  # here, beside this file
  remote_data_dir: rat1  # there, under the root
  data_file: trial.abf
  epoch_encoder_file: marks.csv  # never replaced by a download

Rat 2:
  <<: *common
  data_dir: rat2
  remote_data_dir: rat2
  data_file: trial.abf
  epoch_encoder_file: marks.csv
