#!/bin/sh
# Usage: configure.sh NAME ADDRESS MACHINE_ID
# Turns the plain image into one host. It runs in a chroot of the host's overlay before the first boot, so a change
# here needs no new image.
name=$1 address=$2 machine_id=$3
units=/etc/systemd/system

write() {
  mkdir -p "${1%/*}"
  cat >"$1"
}

echo "$name" >/etc/hostname
echo "$machine_id" >/etc/machine-id
ln -sf /etc/machine-id /var/lib/dbus/machine-id
write /etc/hosts <<END
127.0.0.1 localhost
::1 localhost
127.0.1.1 $name
${address%.*}.1 controller
END

write /etc/netplan/10-test-host.yaml <<END
network:
  version: 2
  ethernets:
    host0:
      addresses: [$address/24]
      link-local: []
END
chmod 600 /etc/netplan/10-test-host.yaml
# Without its netplan file, host0 would otherwise fall back on DHCP.
ln -s /dev/null /etc/systemd/network/80-container-host0.network
ln -sf ../run/systemd/resolve/stub-resolv.conf /etc/resolv.conf
write /etc/systemd/resolved.conf.d/test-host.conf <<END
[Resolve]
FallbackDNS=
LLMNR=no
MulticastDNS=no
END

# "netplan apply" writes to the uevent files of network devices. The rest of /sys stays read-only.
write $units/writable-links.service <<END
[Unit]
Description=Make this host's network devices writable in /sys
DefaultDependencies=no
Before=sysinit.target
[Service]
Type=oneshot
RemainAfterExit=yes
ExecStart=mount --mkdir -t sysfs sysfs /run/writable-links
ExecStart=mount -o remount,rw /run/writable-links
ExecStart=mount --bind /run/writable-links/devices/virtual/net /sys/devices/virtual/net
ExecStart=umount /run/writable-links
[Install]
WantedBy=sysinit.target
END

# chronyd tracks the sources that a test gives it, and with -x never touches the clock.
sed -i -E '/^(pool|server|makestep|rtcsync)\b/d' /etc/chrony/chrony.conf
write $units/chrony.service.d/test-host.conf <<'END'
[Unit]
ConditionCapability=
[Service]
ExecStart=
ExecStart=!/usr/sbin/chronyd -x $DAEMON_OPTS
END

write $units/ssh.service.d/test-host.conf <<END
[Service]
ExecStartPre=
ExecStartPre=ssh-keygen -A
END

write /etc/docker/registry/config.yml <<END
version: 0.1
http:
  addr: 127.0.0.1:5000
storage:
  filesystem:
    rootdirectory: /var/lib/docker-registry
END

systemctl --quiet --root=/ enable systemd-networkd.service writable-links.service
# The tests that need these start them.
rm -f $units/*.wants/docker* $units/*.wants/containerd.service $units/*.wants/ssh.service
# These would reach for the real machine's kernel, or slow the boot, or take apt's lock in the middle of a test.
for unit in systemd-binfmt.service systemd-pstore.service dev-hugepages.mount sys-fs-fuse-connections.mount \
  fstrim.timer console-getty.service systemd-networkd-wait-online.service apt-daily.timer apt-daily-upgrade.timer; do
  ln -sf /dev/null "$units/$unit"
done
