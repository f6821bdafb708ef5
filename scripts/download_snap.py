#!/usr/bin/env python3
"""Download SNAP's YouTube and LiveJournal graphs, where the jobs in configs/ look for them.

The graphs are by Yang and Leskovec; see https://snap.stanford.edu/data/ for how to cite them.
"""

import argparse
import gzip
import http.client
import shutil
import sys
import tempfile
import urllib.request
import zlib
from pathlib import Path

from support import MIB, PROJECT, in_mib

BASE_URL = "https://snap.stanford.edu/data/bigdata/communities"
FILES = {"youtube": "com-youtube.ungraph.txt.gz", "livejournal": "com-lj.ungraph.txt.gz"}


def download(url: str, path: Path) -> None:
    """Only a whole gzip file gets its final name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="download-", dir=path.parent) as folder:
        partial = Path(folder) / path.name
        with urllib.request.urlopen(url, timeout=60) as response, partial.open("wb") as file:
            shutil.copyfileobj(response, file)
        with gzip.open(partial) as text:
            if not sum(map(len, iter(lambda: text.read(MIB), b""))):
                raise EOFError("it is empty")
        partial.rename(path)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", help=f"of {', '.join(FILES)} (default: both)")
    parser.add_argument("--to", type=Path, default=PROJECT / "data", help="default: data/")
    parser.add_argument("--base-url", default=BASE_URL, help="default: %(default)s")
    options = parser.parse_args()
    if unknown := set(options.graphs) - set(FILES):
        parser.error(f"there is no graph {min(unknown)}; choose from {', '.join(FILES)}")

    status = 0
    for name in options.graphs or FILES:
        url, path = f"{options.base_url.rstrip('/')}/{FILES[name]}", options.to / FILES[name]
        if path.exists():
            print(f"{path} is already there")
            continue
        print(f"fetching {url}", file=sys.stderr)
        try:
            download(url, path)
            print(f"{path}: {in_mib(path.stat().st_size)}")
        except (OSError, EOFError, ValueError, zlib.error, http.client.HTTPException) as cause:
            print(f"error: cannot fetch {url}: {cause}; retry, or give --base-url", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
