# A descriptor says where a recording, its video and its annotations are, and how to process them.
# This one is yours to edit: `neurotic-like demo` never overwrites it. To get the original of this
# or any other file in the folder back, delete it and run the command again.

# A dataset is a name with its settings indented below it. One file can hold many.
Synthetic sea slug:
  description: Synthetic data. A simulated sea slug swallows seaweed tied to a force transducer.

  # Paths start from this file's folder.
  data_file: synthetic-slug.vhdr
  video_file: synthetic-slug.mp4

  # The recording time of the first frame, in seconds. It is negative because the camera started
  # first. Try 0, and the clock in the picture no longer agrees with the cursor.
  video_offset: -1.5

  # Instants and intervals that are shown but never changed.
  annotations_file: synthetic-slug-annotations.csv

  # Intervals that you edit in the window. The simulation has marked the first four swallows, and
  # the other four are left for you.
  epoch_encoder_file: synthetic-slug-epochs.csv
  epoch_encoder_possible_labels: [Protraction, Retraction, Rest]

  # The seconds in view, and the channels from top to bottom. Units are converted as needed: the
  # file has the force in newtons.
  t_width: 15
  plots:
    - {channel: Protractor EMG, ylabel: Protractor EMG, units: uV, ylim: [-160, 250]}
    - {channel: Radular nerve, ylabel: Radular nerve, units: uV, ylim: [-130, 100]}
    - {channel: Buccal nerve, ylabel: Buccal nerve, units: uV, ylim: [-140, 210]}
    - {channel: Force, ylabel: Force, units: mN, ylim: [-20, 300]}

  # Cutoffs are in Hz. Take a filter out to see what it removes.
  filters:
    - {channel: Protractor EMG, highpass: 10}  # slow swings as the muscle moves the wire
    - {channel: Force, lowpass: 15}            # mains hum

  # A spike is a peak whose height is inside the window; a negative window finds troughs.
  amplitude_discriminators:
    - name: Protractor
      channel: Protractor EMG
      units: uV
      amplitude: [60, 300]
      color: "#2b8fe0"  # without the quotes, # would start a comment

    - name: Closer
      channel: Radular nerve
      units: uV
      amplitude: [-150, -50]
      color: "#c45bc9"

    # Two windows on one nerve tell its large unit from its small one.
    - name: Retractor
      channel: Buccal nerve
      units: uV
      amplitude: [95, 260]
      color: "#e8641b"

    - name: Opener
      channel: Buccal nerve
      units: uV
      amplitude: [32, 95]
      epoch: Feeding  # keep only spikes inside intervals of this type, from either table
      color: "#14a07a"

  # A burst starts when firing rises above the first rate (Hz), and ends when it falls below the
  # second.
  burst_detectors:
    - {spiketrain: Protractor, thresholds: [10, 3]}
    - {spiketrain: Retractor, thresholds: [8, 3]}

  # Spike trains smoothed into rates. A larger sigma (seconds) gives a smoother curve.
  firing_rates:
    - {name: Protractor, kernel: GaussianKernel, sigma: 0.2}
    - {name: Retractor, kernel: CausalAlphaKernel, sigma: 0.28}  # lags, as the force does

  # The rectified area under the curve (RAUC) measures all of a channel's activity, bin by bin.
  rauc_bin_duration: 0.1
  rauc_baseline: median

Synthetic cortex:
  description: Synthetic data. A 16-channel probe, stimulated at four intensities; ch13 is dead.

  # Recordings with a value each are a series, and are laid end to end on the clock.
  recordings:
    - {data_file: synthetic-cortex-1.vhdr, value: 20}
    - {data_file: synthetic-cortex-2.vhdr, value: 50}
    - {data_file: synthetic-cortex-3.vhdr, value: 100}
    - {data_file: synthetic-cortex-4.vhdr, value: 200}
  value_units: µA
  annotations_file: synthetic-cortex-periods.csv
  epoch_encoder_file: synthetic-cortex-epochs.csv
  t_width: 1

  # The filter gives the field potential. Multi-unit spikes are found in the unfiltered signals.
  filters:
    - channels: [ch1, ch2, ch3, ch4, ch5, ch6, ch7, ch8, ch9, ch10, ch11, ch12, ch13, ch14, ch15, ch16]
      lowpass: 300
  multiunit: {threshold: 5}
  event_searches:
    - {name: stimulus, method: ttl, channel: Stimulus}

  probe:
    spacing: 0.1  # mm
    bad: [ch13]
    auxiliary: [Stimulus]
    layers:
      L2/3: [ch2, ch3, ch4, ch5]
      L4: [ch6, ch7, ch8]
      L5: [ch9, ch10, ch11, ch12]
      L6: [ch13, ch14, ch15, ch16]

  depth_overview: {events: stimulus, before: 0.02, after: 0.1, periods: [weak, strong], target: ch7}

  evoked_responses:
    - name: field
      events: stimulus
      before: 0.02
      after: 0.15
      reject_outliers: true  # in one sweep, the animal moves
      reject_on_all_channels: true
      windows:
        - {name: early sink, variable: csd, channel: ch7, start: 0.004, end: 0.025, polarity: negative}
        - {name: late, channel: ch11, start: 0.025, end: 0.1, polarity: negative}

Synthetic HFOs:
  description: A depth electrode with ripples and fast ripples. Press F, D and A, or review with N.
  data_file: synthetic-ieeg.vhdr
  epoch_encoder_file: synthetic-ieeg-epochs.csv
  t_width: 1

  # HL1-HL2, HL2-HL3 and HL3-HL4 take the place of the four contacts.
  filters:
    - {reference: montage, channels: all}

  hfo_marking:
    bands: [[80, 250]]  # each gets a view
    spectrogram: [60, 450]

  hfo_detectors:
    - {name: ripple, method: hilbert, band: [80, 250], onset_z: 3, inclusion_z: 5, min_cycles: 3}
    - {name: fast ripple, method: ste, band: [250, 500]}

Synthetic artifacts:
  description: Movements that a power threshold finds, and hum that takes a network. Under Train, choose both.
  data_file: synthetic-lfp.vhdr
  annotations_file: synthetic-lfp-hum.csv  # where the hum was put
  epoch_encoder_file: synthetic-lfp-epochs.csv
  t_width: 10

  artifact_detectors:
    - {name: movement, method: power, window: 0.1}  # with no threshold, an automatic one
  cleaning:
    - {method: exclude, marks: movement}
