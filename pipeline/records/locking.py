"""One writer at a time, also on the file systems of clusters, which often have no `flock`."""

import errno
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import SoftFileLease, Timeout, lock_descriptor

NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EBADF, errno.EINVAL)
"""The errors of such file systems. `filelock.FileLock` falls back on only one of them, and then never expires."""
RENEW_SECONDS = 5.0
STALE_SECONDS = 60.0
"""A lease that was not renewed for so long has lost its holder. On the holder's own machine, that is known at once."""


@contextmanager
def locked(path: Path, wait: bool) -> Iterator[None]:
    """`path` is a folder, or a file that serves as nothing but a lock. If it is busy, this may raise `Timeout`."""
    with ExitStack() as stack:
        handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_WRONLY | os.O_CREAT, 0o666)
        stack.callback(os.close, handle)
        try:
            if not lock_descriptor(handle, blocking=wait):
                raise Timeout(str(path))
        except OSError as error:
            if error.errno not in NO_LOCKS:
                raise
            file = path / ".lease" if path.is_dir() else path.with_name(f".{path.name}.lease")
            lease = SoftFileLease(file, lease_duration=STALE_SECONDS, heartbeat_interval=RENEW_SECONDS)
            stack.enter_context(lease.acquire(timeout=-1 if wait else _patience(file)))
        yield


def _patience(lease: Path) -> float:
    """A lease expires only while it is watched, since clocks differ. So one that looks abandoned is waited for."""
    try:
        return (STALE_SECONDS + RENEW_SECONDS) * (time.time() - lease.stat().st_mtime > 2 * RENEW_SECONDS)
    except FileNotFoundError:
        return 0
