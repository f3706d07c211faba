#!/bin/bash
# Usage: scope.sh FOLDER CGROUP...    The first cgroup is the version 2 one.
# Creates the folder and the cgroups, and removes them with every process inside once stdin closes. That happens
# however the process at the other end of the pipe ends.
set -eu
folder=$1
shift
cgroups=("$@")

remove_cgroups() {
  local cgroup
  [ ! -d "${cgroups[0]}" ] || echo 1 >"${cgroups[0]}/cgroup.kill"
  for cgroup in "${cgroups[@]}"; do
    [ ! -d "$cgroup" ] || find "$cgroup" -depth -type d -delete || return 1
  done
}

tear_down() {
  # A cgroup is busy until its last process has gone.
  SECONDS=0
  until remove_cgroups 2>/dev/null || ((SECONDS > 60)); do sleep 0.05; done
  remove_cgroups
  rm -rf --one-file-system "$folder"
}

trap '' PIPE
trap tear_down EXIT
mkdir -p "$folder" "${cgroups[@]}"
echo ready
read -r || true
