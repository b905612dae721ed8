"""Find, fetch and verify the two data files that cannot be bundled."""

import hashlib
import os
from pathlib import Path

URL = "https://raw.githubusercontent.com/adhi1000/discrete_extremes/2b0fcc1d1f7346e5ee69ee6639b02cf532c5e3b2/"
CHECKSUMS = {
    "British_word_freq.txt": "e013abb3c4a3d16af50719622b69c9085220ec2912de0a6f6591473ce479c42a",
    "outbreakdata1950_2015.txt": "84d87419c92983cd4bd92020a8bb86bc7a64e3cec09e6c7e3e656ed456bd2758",
}
TIMEOUT = 10  # seconds


class DataUnavailableError(OSError):
    """A data file is neither on this computer nor to be had from its source."""


def cache() -> Path:
    import pooch  # here, because it is slow to import and few programs need it

    return Path(pooch.os_cache("dextremes"))


def locate(name: str) -> Path:
    """The verified file: from DEXTREMES_DATA, else from the cache, else downloaded into the cache."""
    named = os.environ.get("DEXTREMES_DATA")
    folders = [Path(os.path.expanduser(named))] if named else []
    remedy = f"Save {URL}{name} unchanged in {cache()}, or in a folder named by DEXTREMES_DATA."
    for folder in [*folders, cache()]:
        if (path := folder / name).is_file():
            if hashlib.sha256(path.read_bytes()).hexdigest() != CHECKSUMS[name]:
                raise DataUnavailableError(f"{path} has the wrong checksum; remove it. {remedy}")
            return path
    if os.environ.get("DEXTREMES_OFFLINE") == "1":
        raise DataUnavailableError(
            f"{name} is not here, and DEXTREMES_OFFLINE=1 forbids a download. {remedy}"
        )
    try:
        return _download(name)
    except OSError as error:
        raise DataUnavailableError(f"The download of {name} failed ({error}). {remedy}") from error
    except ValueError as error:
        raise DataUnavailableError(f"The download of {name} has the wrong checksum. {remedy}") from error


def _download(name: str) -> Path:
    import pooch

    source = pooch.create(cache(), URL, registry=CHECKSUMS, retry_if_failed=2)
    return Path(source.fetch(name, downloader=pooch.HTTPDownloader(timeout=TIMEOUT)))
