"""The files in examples/ for schedulers."""

import os
import re
import shlex
import shutil
import subprocess
import tomllib
from importlib import metadata

import pytest
import yaml

from pipeline.records.store import Store
from tests.pipeline.sweeps import own_sweep, stored, wait_until
from tests.support.hosts import network, why_not
from tests.support.program import ROOT

EXAMPLES = ROOT / "examples"
SLURM = """
ClusterName=test
SlurmctldHost=n1
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
StateSaveLocation=/run/state
SlurmdSpoolDir=/run/spool
SlurmctldLogFile=/run/slurmctld.log
SlurmdLogFile=/run/slurmd.log
NodeName=n[1-3] CPUs=1 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES
"""


def test_the_batch_script_is_whole():
    script = EXAMPLES / "sweep.sbatch"
    subprocess.run(["bash", "-n", script], check=True)
    header = re.split(r"^[^#\n]", script.read_text(), flags=re.M)[0]  # Slurm reads no further
    assert {"nodes", "ntasks-per-node", "cpus-per-task", "time"} <= set(
        re.findall(r"^#SBATCH --([\w-]+)", header, re.M)
    )
    assert all(word in script.read_text() for word in ("--ntasks=", "--temp-dir=", "ray.min_nodes="))


def test_the_manifest_and_the_image_fit_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    image = (EXAMPLES / "Dockerfile").read_text()
    assert project["optional-dependencies"][re.search(r'"\.\[(\w+)\]"', image)[1]] == ["ray[default]"]
    copied = {name for line in re.findall(r"^COPY (.*) \S+$", image, re.M) for name in line.split()}
    assert copied >= {"pipeline", "solvers", "conf", project["readme"]} and all((ROOT / n).exists() for n in copied)

    claim, cluster = yaml.safe_load_all((EXAMPLES / "kuberay.yaml").read_text())
    spec = cluster["spec"]
    assert spec["rayVersion"] == metadata.version("ray")
    assert spec["autoscalerOptions"]["version"] == "v2"
    pods = [group["template"]["spec"] for group in (spec["headGroupSpec"], *spec["workerGroupSpecs"])]
    assert pods[0]["volumes"][0]["persistentVolumeClaim"]["claimName"] == claim["metadata"]["name"]
    for container in (pod["containers"][0] for pod in pods):
        assert f"--tag {container['image']} " in image
        assert {variable["name"] for variable in container["env"]} == {"RAY_AUTH_MODE", "RAY_AUTH_TOKEN"}


@pytest.mark.parametrize("nodes", [3, 1])
def test_the_batch_script_runs_under_slurm(tmp_path, nodes):
    if not os.environ.get("FREQLAB_SLURM"):
        pytest.skip("this starts Slurm in network namespaces; install slurm-wlm, and set FREQLAB_SLURM=1")
    if why_not():
        pytest.skip(why_not())
    assert shutil.which("slurmctld") and shutil.which("munged")
    (tmp_path / "slurm.conf").write_text(SLURM)
    (tmp_path / "key").write_bytes(os.urandom(64))
    (tmp_path / "key").chmod(0o600)
    gate = tmp_path / "gate"
    arguments = shlex.join(own_sweep(tmp_path, [{"_target_": "methods.held", "gate": str(gate)}], seeds=9))
    with network("n1", "n2", "n3") as (_, hosts):
        for host in hosts:
            host.variables = {"SLURM_CONF": str(tmp_path / "slurm.conf"), "RAY_TMPDIR": str(host.place)}
            # Each gets a second address, which the others cannot reach.
            host.run(f"""
                ip link add name side0 type bridge; ip address add 10.66.0.1/24 dev side0; ip link set dev side0 up
                mount -t tmpfs -o mode=755 none /run; mkdir /run/{{munge,state,spool}}
                munged --force --key-file={tmp_path}/key --log-file=/run/munge/log --seed-file=/run/munge/seed
                test {host.name} != n1 || slurmctld
                slurmd
            """)
        head, log = hosts[0], tmp_path / "job.log"
        options = f"--parsable --nodes={nodes} --cpus-per-task=1 --output={log}"
        job = head.run(f"sbatch {options} {EXAMPLES / 'sweep.sbatch'} {arguments}").split()[-1]

        def state():
            return re.search(r"JobState=(\w+)", head.run(f"sleep 1; scontrol show job {job}"))[1]

        wait_until(lambda: len(list(tmp_path.glob("gate.*"))) == nodes or state() == "FAILED", seconds=120)
        gate.touch()
        wait_until(lambda: state() in ("COMPLETED", "FAILED"), seconds=120)
        assert state() == "COMPLETED" and stored(tmp_path / "out") == 9, log.read_text()
        assert len(set(Store(tmp_path / "out").read(["host"])["host"].to_pylist())) == nodes
        wait_until(lambda: not [pid for host in hosts for pid in host.pids("raylet", "gcs_server")], seconds=60)
