#!/bin/sh
# Submits a study to a private one-node Slurm on the loopback address, and compares with a plain run.
set -eu
desk=$(mktemp -d)
chmod 755 "$desk"
stop() {
  status=$?
  for daemon in slurmd slurmctld munged; do
    pid=$(cat "$desk/$daemon.pid" 2>/dev/null) || continue
    kill "$pid" 2>/dev/null || continue
    for _ in $(seq 50); do [ -e "$desk/$daemon.pid" ] && kill -0 "$pid" 2>/dev/null && sleep 0.1; done
  done
  [ "$status" = 0 ] || tail -n 20 "$desk"/*.log "$desk"/*/logs/* || true
  rm -rf "$desk"
  exit "$status"
}
trap stop EXIT
trap 'exit 130' INT TERM
cd "$desk"
PATH=$PATH:/usr/sbin
host=$(hostname -s)
port=$((20000 + $$ % 10000))

mungekey --create --keyfile="$desk/munge.key"
munged --force --socket="$desk/munge.socket" --key-file="$desk/munge.key" --pid-file="$desk/munged.pid" \
  --log-file="$desk/munged.log" --seed-file="$desk/munged.seed"
mkdir state spool
cat > slurm.conf <<CONF
ClusterName=check
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
SlurmUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$desk/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$desk/state
SlurmdSpoolDir=$desk/spool
SlurmctldPidFile=$desk/slurmctld.pid
SlurmdPidFile=$desk/slurmd.pid
SlurmctldLogFile=$desk/slurmctld.log
SlurmdLogFile=$desk/slurmd.log
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=main Nodes=$host Default=YES State=UP
CONF
export SLURM_CONF="$desk/slurm.conf"
slurmctld
slurmd -N "$host"

wait_for() {
  for _ in $(seq 240); do
    if eval "$1"; then return; fi
    sleep 0.5
  done
  echo "timed out waiting for: $1" >&2
  exit 1
}
wait_for '[ "$(sinfo -h -o %t 2>/dev/null)" = idle ]'

# Blanks, quotes and a percent sign must all survive the trip.
study="it's a study.yaml"
folder='100% $shards'
"$IASTUDY" init sweep --output "$study" >/dev/null
"$IASTUDY" run "$study" --quiet --output whole --set 'errors.coupling=2 %'
"$IASTUDY" submit "$study" --shards 3 --output "$folder" --set 'errors.coupling=2 %' -- --time=5 --comment=mine
[ "$(squeue -h -t all -r -o '%k %l' | grep -c '^mine 5:00$')" = 4 ]
wait_for '[ -z "$(squeue -h)" ]'
[ "$(squeue -h -t all -r -o %T | grep -c COMPLETED)" = 4 ]
for file in whole/*; do cmp "$file" "$folder/${file#whole/}"; done
grep -q '10 jobs' "$folder"/logs/merge-*.log

if "$IASTUDY" submit "$study" --shards 2 --output refused -- --partition=none 2>refused.log; then exit 1; fi
grep -q 'invalid partition' refused.log
echo "slurm: three shards and their merge gave the bytes of one run"
