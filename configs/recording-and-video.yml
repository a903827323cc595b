# yaml-language-server: $schema=../docs/descriptor.schema.json
# A recording with its video. Copy this file beside your data, and change the names.

Rat 3:
  description: First feeding trial
  data_file: rat3.abf
  video_file: rat3.mp4
  video_offset: 12.5  # the recording time of the first frame; Video > Synchronize finds it
  epoch_encoder_file: rat3-marks.csv  # your marks are saved here
  epoch_encoder_possible_labels: [bite, swallow, groom]  # keys 1, 2 and 3
  t_width: 20  # seconds in view
  plots:
    - {channel: Nerve, units: uV, ylim: [-150, 150]}
    - {channel: Force, units: mN}
