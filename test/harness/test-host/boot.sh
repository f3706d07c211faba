#!/bin/bash
# Usage: boot.sh IMAGE FOLDER NAME ADDRESS [NSPAWN_OPTION...]
# Runs one host until it powers off. The caller gives it a mount namespace of its own, so no mount outlives it.
set -eu
image=$1 folder=$2 name=$3 address=$4
shift 4
umask 022

cd "$folder"
mkdir -p upper work root docker
mount -t overlay overlay -o "lowerdir=$image,upperdir=upper,workdir=work" root
if [ ! -e configured ]; then
  chroot root sh -es "$name" "$address" "$(tr -d - </proc/sys/kernel/random/uuid)" <"$(dirname "$0")/configure.sh"
  touch configured
fi
# systemd-nspawn keeps locks under /run by machine name, and those names repeat from network to network.
mount -t tmpfs tmpfs /run
# It derives MAC addresses from the machine's id, which a machine made from a container image may lack.
if [ ! -s /etc/machine-id ]; then
  install -D root/etc/machine-id /run/etc/machine-id
  mount -t overlay overlay -o lowerdir=/run/etc:/etc /etc
fi

# The image's own systemd-nspawn, on the image's own libraries, saves installing one on the machine.
libraries=$(echo "$image"/usr/lib/*-linux-gnu)
nspawn=("$libraries"/ld-linux-*.so.? --library-path "$libraries:$libraries/systemd" "$image/usr/bin/systemd-nspawn")
options=(
  --boot --directory="$folder/root" --machine="host${address##*.}" --hostname="$name" --network-bridge=br0
  --register=no --keep-unit --resolv-conf=off --timezone=off --link-journal=no --console=read-only
  # The clock is the real machine's.
  --drop-capability=CAP_SYS_TIME
  # Docker needs these calls, and a folder that is not itself on an overlay.
  --system-call-filter='@keyring bpf' --bind="$folder/docker:/var/lib/docker"
)

reboot_requested=133
while true; do
  SYSTEMD_NSPAWN_UNIFIED_HIERARCHY=1 "${nspawn[@]}" "${options[@]}" "$@" 2>&1 && exit
  status=$?
  [ "$status" = "$reboot_requested" ] || exit "$status"
done
