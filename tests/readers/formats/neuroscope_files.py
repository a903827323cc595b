"""A NeuroScope session of three channels."""


def write_session(stem, files, bits=16, offset=0, lfp_rate=1250):
    """`files` maps suffixes to samples × channels. Returns the XML file."""
    for suffix, samples in files.items():
        samples.astype("<i4" if bits == 32 else "<i2").tofile(f"{stem}.{suffix}")
    path = stem.with_name(f"{stem.name}.xml")
    path.write_text(f"""<?xml version='1.0'?>
<parameters version="1.0">
 <acquisitionSystem>
  <nBits>{bits}</nBits><nChannels>3</nChannels><samplingRate>20000</samplingRate>
  <voltageRange>20</voltageRange><amplification>1000</amplification><offset>{offset}</offset>
 </acquisitionSystem>
 <fieldPotentials><lfpSamplingRate>{lfp_rate}</lfpSamplingRate></fieldPotentials>
 <anatomicalDescription><channelGroups>
  <group><channel skip="0">1</channel></group><group><channel skip="0">0</channel></group>
 </channelGroups></anatomicalDescription>
</parameters>""")
    return path
