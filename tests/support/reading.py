"""Reading tables that are given as text, and hearing the warnings."""

import warnings
from contextlib import contextmanager

import solvers


@contextmanager
def hearing():
    """Gives a list, which holds the warnings about input once the block has ended."""
    said = []
    with warnings.catch_warnings(record=True, action="always", category=solvers.InputWarning) as caught:
        yield said
    said += [str(own.message) for own in caught]


def written(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / (name if "." in name else f"{name}.csv")).write_text(text)
    return folder


def read(folder, files=None, **arguments):
    """The instance, and all warnings as one text."""
    with hearing() as said:
        instance = solvers.read(written(folder, files) if files else folder, **arguments)
    return instance, "\n".join(said)


def relations_of(network):
    """By the two ids run together: the gap or None, the handover, and the two damages."""
    columns = (column.tolist() for column in network.relations)
    return {
        network.ids[a] + network.ids[b]: (None if gap < 0 else gap, handover, *damage[0])
        for a, b, handover, gap, damage in zip(*columns, strict=True)
    }
