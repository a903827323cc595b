"""An app in a disk image, to drag into Applications."""

from pathlib import Path

from steps import NAME, Build, add_licences, freeze, run


def build(job: Build) -> list[Path]:
    dist, others = freeze(job)
    (volume := job.work / "volume").mkdir()
    (dist / f"{NAME}.app").rename(volume / f"{NAME}.app")
    (volume / "Applications").symlink_to("/Applications")
    add_licences(volume, others)  # beside the app: a file put into it would break its signature
    image = job.out / f"{job.stem}.dmg"
    run(
        "hdiutil", "create", "-volname", NAME, "-srcfolder", volume, "-ov", "-format", "UDZO", image
    )
    return [image]
