"""One writer at a time, also on the file systems of clusters, which often have no `flock`.

There, each contender leaves a ticket, and has the lock if it then sees no other living one.
"""

import errno
import fcntl
import hashlib
import os
import platform
import random
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EBADF, errno.EINVAL)
RENEW_SECONDS = 5
STALE_SECONDS = 60
"""A ticket that was not renewed for so long has lost its holder. On the holder's own machine, that is known at once."""


class BusyError(Exception):
    """Another process has the lock."""


@contextmanager
def locked(path: Path, wait: bool) -> Iterator[None]:
    """`path` is a folder, or a file that serves as nothing but a lock."""
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_WRONLY | os.O_CREAT, 0o666)
    try:
        if _flock(handle, wait):
            yield
        else:
            with _ticket(path, wait):
                yield
    finally:
        os.close(handle)


def _flock(handle: int, wait: bool) -> bool:
    """The system drops this lock when its holder dies, so it is never stale. False if the file system has none."""
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        raise BusyError from None
    except OSError as error:
        if error.errno not in NO_LOCKS:
            raise
        return False
    return True


@contextmanager
def _ticket(path: Path, wait: bool) -> Iterator[None]:
    folder, prefix = (path, ".ticket.") if path.is_dir() else (path.parent, f".{path.name}.ticket.")
    ours = folder.absolute() / f"{prefix}{_machine()}-{os.getpid()}-{secrets.token_hex(4)}"
    released = threading.Event()
    renewing = threading.Thread(target=_renew, args=(ours, released), daemon=True)
    try:
        tries = 0
        while _has_rivals(ours, prefix):
            ours.unlink()
            if not wait and (tries := tries + 1) == 3:  # two that come at the same moment both step back at first
                raise BusyError
            time.sleep(random.uniform(0.02, 0.2))
        renewing.start()
        yield
    finally:
        released.set()
        ours.unlink(missing_ok=True)


def _has_rivals(ours: Path, prefix: str) -> bool:
    ours.touch()
    now = ours.stat().st_mtime  # by the file server's clock
    for other in ours.parent.iterdir():
        if other.name.startswith(prefix) and other != ours:
            with suppress(FileNotFoundError):
                if now - other.stat().st_mtime < STALE_SECONDS and not _has_ended(other):
                    return True
                other.unlink()
    return False


def _has_ended(ticket: Path) -> bool:
    machine, pid, _ = ticket.suffix[1:].split("-")
    if machine == _machine():
        try:
            os.kill(int(pid), 0)
        except OSError as error:
            return error.errno == errno.ESRCH
    return False


def _machine() -> str:
    """Processes for which this is equal can see each other."""
    processes = Path("/proc/self/ns/pid")
    return hashlib.sha256(f"{platform.node()} {processes.exists() and processes.readlink()}".encode()).hexdigest()[:12]


def _renew(ticket: Path, released: threading.Event) -> None:
    while not released.wait(RENEW_SECONDS):
        with suppress(OSError):
            os.utime(ticket)
