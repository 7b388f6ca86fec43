"""Hosts on one machine. Each has its own network, name, processes, and home, temporary and cache folders.

They are joined by a bridge in a further namespace, and none has a route to anywhere else.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

NEW_HOST = ["unshare", "--net", "--uts", "--mount", "--pid", "--fork", "--mount-proc", "--kill-child"]
INIT = "echo; while sleep 1000; do :; done"
"""A shell as the first process, which reaps the daemons that end."""


@cache
def why_not():
    if missing := [name for name in ("unshare", "nsenter", "ip") if not shutil.which(name)]:
        return f"network namespaces need {', '.join(missing)}"
    trial = [*NEW_HOST, "sh", "-c", "ip link add name v0 type veth peer name v1 && ip link add name b0 type bridge"]
    result = subprocess.run(trial, capture_output=True, text=True)
    return f"network namespaces cannot be made here: {result.stderr.strip()}" if result.returncode else None


@dataclass
class Host:
    name: str
    address: str
    pid: int
    """Of its first process, as seen from outside."""
    place: Path
    """Every host has a folder of its own at this path."""
    variables: dict

    def command(self, script):
        """Arguments for `subprocess`, to run a script there in a fresh environment."""
        folders = {"HOME": "home", "TMPDIR": "tmp", "XDG_CACHE_HOME": "cache"}
        environment = {name: str(self.place / folder) for name, folder in folders.items()} | self.variables
        environment |= {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "LANG": "C.UTF-8"}
        enter = ["nsenter", f"--target={self.pid}", "--net", "--uts", "--mount", "--pid"]
        return {"args": [*enter, "bash", "-e", "-c", f"cd; {script}"], "env": environment, "text": True}

    def start(self, script):
        """What it prints goes to a file, because a daemon would hold a pipe open."""
        log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        process = subprocess.Popen(**self.command(script), stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        process.printed = lambda: os.pread(log.fileno(), 2**20, 0).decode()
        return process

    def run(self, script):
        return finished(self.start(script))

    def pids(self, *names):
        """Its processes with one of these names, as seen from outside."""
        own, found = Path(f"/proc/{self.pid}/ns/pid").readlink(), []
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                if (entry / "ns" / "pid").readlink() == own and (entry / "comm").read_text().strip() in names:
                    found.append(int(entry.name))
            except OSError:
                continue
        return found


def finished(process):
    assert process.wait(300) == 0, process.printed()
    return process.printed()


@contextmanager
def _namespaces(name, address, place):
    with subprocess.Popen([*NEW_HOST, "bash", "-c", INIT], stdout=subprocess.PIPE) as outer:
        try:
            outer.stdout.readline()
            pid = int(Path(f"/proc/{outer.pid}/task/{outer.pid}/children").read_text())
            yield Host(name, address, pid, place, {})
        finally:
            outer.kill()  # and with its first process, all of the host's others


@contextmanager
def network(*names):
    """The switch, whose ports have the hosts' names, and the hosts."""
    with ExitStack() as stack:
        place = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="h", dir="/tmp")))
        (place / "home").mkdir()
        switch = stack.enter_context(_namespaces("switch", None, place))
        switch.run("ip link add name hub type bridge; ip link set dev hub up")
        hosts = [stack.enter_context(_namespaces(name, f"10.77.0.{k}", place)) for k, name in enumerate(names, 1)]
        known = "127.0.0.1 localhost\\n" + "".join(f"{host.address} {host.name}\\n" for host in hosts)
        for host in hosts:
            wire = ["ip", "link", "add", "name", host.name, "netns", str(switch.pid), "type", "veth"]
            subprocess.run([*wire, "peer", "name", "eth0", "netns", str(host.pid)], check=True)
            switch.run(f"ip link set dev {host.name} master hub up")
            host.run(f"""
                hostname {host.name}
                ip link set lo up; ip address add {host.address}/24 dev eth0; ip link set eth0 up
                mount -t tmpfs none {place}; mount -t tmpfs none /dev/shm; mkdir {place}/{{home,tmp,cache}}
                printf '{known}' > {place}/hosts; mount --bind {place}/hosts /etc/hosts
            """)
        yield switch, hosts
