"""Download public benchmark data from its mirrors on GitHub, to the folder where a sweep looks for it.

  freqlab fetch                      the collections and their terms; nothing is downloaded
  freqlab fetch calma cost259
  freqlab fetch 'calma/scen0[6-9]'   instances, named as in a grid

Each file is checked against its SHA-256. One that is there already is kept.
"""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from pipeline.public.collections import COLLECTIONS, DEFAULT_FOLDER


def define(parser: ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(COLLECTIONS)}")
    parser.add_argument("--data", metavar="DIR", help=f"where to put them (default: {DEFAULT_FOLDER})")
    described = "a server that has REPOSITORY/COMMIT/PATH, in place of GitHub's (default: FREQLAB_MIRROR)"
    parser.add_argument("--mirror", default=os.environ.get("FREQLAB_MIRROR"), metavar="URL", help=described)


def run(options: Namespace) -> int:
    from pipeline.console import counted
    from pipeline.public.download import chosen, download, missing

    as_in_a_sweep = [name.removeprefix("data=") for name in options.names if name.startswith("data=")]
    names = [name for name in options.names if not name.startswith("data=")]
    folder = Path(options.data or next(iter(as_in_a_sweep), "") or DEFAULT_FOLDER).expanduser()
    wanted = list(dict.fromkeys(source for name in names for source in chosen(name)))
    for name in dict.fromkeys(source.collection for source in wanted) or COLLECTIONS:
        print(f"{name}: {COLLECTIONS[name].credit} {COLLECTIONS[name].terms}", flush=True)
    if not wanted:
        print("name those that you want, as in: freqlab fetch calma")
        return 0
    if due := missing(wanted, folder):
        download(due, folder, options.mirror)
    print(f"{counted(len(due), 'file')} fetched to {folder}, and {len(wanted) - len(due):,} there already")
    if folder.resolve() != Path(DEFAULT_FOLDER).resolve():
        print(f"a sweep finds them with data={folder}")
    return 0
