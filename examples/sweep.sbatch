#!/bin/bash
# A sweep on the nodes of a Slurm job. Activate freqlab's environment, go to a shared folder, and run:
#
#     sbatch examples/sweep.sbatch +grid=paper budget=full
#
# Options before the file's name replace those below, as in `sbatch --nodes=8`. If time runs out, submit it again.
#
#SBATCH --job-name=freqlab
#SBATCH --output=freqlab-%j.log
#SBATCH --nodes=3
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --mem-per-cpu=2G
#SBATCH --time=12:00:00
#SBATCH --signal=B:TERM@60
set -euo pipefail

RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_MODE=token RAY_AUTH_TOKEN
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=file:///dev/null
test -e ~/ray_bootstrap_config.yaml || echo '{}' > ~/ray_bootstrap_config.yaml  # or the head asks cloud metadata addresses

# A node often has several addresses. This is the one by which it reaches the job's last node; nothing is sent.
last=$(scontrol show hostnames "$SLURM_JOB_NODELIST" | tail -n 1)
head=${HEAD:-$(python -c 'import socket, sys
with socket.socket(type=socket.SOCK_DGRAM) as probe:
    probe.connect((sys.argv[1], 9))
    print(probe.getsockname()[0])' "$last")}

# Other jobs may share a node, so the port and the folder are this job's own. The folder must be local, and its path short.
port=$((20000 + SLURM_JOB_ID % 10000))
temp=${RAY_TMPDIR:-/tmp}/ray-$SLURM_JOB_ID
log=freqlab-$SLURM_JOB_ID-ray.log
step=(srun --ntasks-per-node=1 --cpus-per-task="$SLURM_CPUS_PER_TASK")
node=(
    ray start --block --num-cpus="$SLURM_CPUS_PER_TASK" --num-gpus=0 --temp-dir="$temp" --object-store-memory=$((2 ** 29))
    --min-worker-port=0 --max-worker-port=0 --dashboard-agent-listen-port=0
)

"${step[@]}" --nodes=1 --ntasks=1 --nodelist="$SLURMD_NODENAME" \
    "${node[@]}" --head --node-ip-address="$head" --port="$port" --include-dashboard=false >> "$log" 2>&1 &
until test -s "$temp/ray_current_cluster"; do
    kill -0 $! 2> /dev/null || { echo "error: Ray's head did not start; see $log" >&2; exit 1; }
    sleep 1
done
address=$(cat "$temp/ray_current_cluster")

workers=$((SLURM_JOB_NUM_NODES - 1))
if ((workers)); then
    "${step[@]}" --nodes=$workers --ntasks=$workers --exclude="$SLURMD_NODENAME" \
        "${node[@]}" --address="$address" >> "$log" 2>&1 &
fi

# The sweep waits for all the nodes. It takes this script's place, so it gets Slurm's signal, and its end ends the job.
exec freqlab "$@" ray.address="$address" ray.min_nodes="$SLURM_JOB_NUM_NODES"
