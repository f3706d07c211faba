// The part of a network change that must outlive the agent. It needs only systemd, a shell and plain files.
import { NETPLAN_FOLDER } from './netplan.ts';

/** Beside the files that it protects, so it is mounted as early as they are and only root can write to it. */
export const CHANGE_FOLDER: string = `${NETPLAN_FOLDER}/.osapi-change`;
/** The transient unit that tries a change. However it stops, it restores what was not confirmed. */
export const TRIAL_UNIT = 'osapi-network-change';
const BOOT_UNIT = 'osapi-network-rollback.service';

export const BOOT_UNIT_TEXT: string = `[Unit]
Description=Roll back an unconfirmed network change
DefaultDependencies=no
After=local-fs.target systemd-udev-trigger.service
Before=network-pre.target systemd-networkd.service NetworkManager.service
Wants=network-pre.target
ConditionPathExists=|${CHANGE_FOLDER}/pending
ConditionPathExists=|${CHANGE_FOLDER}/restoring
# Starting any service pulls this one in, also while the change is still on trial.
ConditionPathExists=!/run/${TRIAL_UNIT}

[Service]
Type=oneshot
TimeoutStartSec=120
ExecStart=/bin/sh ${CHANGE_FOLDER}/script boot
`;

export const SCRIPT: string = `# Written by OSAPI for one network change. One empty file, renamed, tells how far the change has come:
#   staged -> pending -> confirmed, or pending -> restoring -> restored (or stuck)
# The agent and this script both rename "pending", so only one of them can decide.
cd ${CHANGE_FOLDER} || exit 0
units=/etc/systemd/system
wants=$units/sysinit.target.wants

advance() {
  mv "$1" "$2" 2>/dev/null && sync .
}

# Makes netplan's files those of the folder "old" or "new".
put() {
  for file in old/* new/*; do
    [ -e "$file" ] || continue
    name=$(basename "$file")
    if [ -e "$1/$name" ]; then
      rm -f next && cp -a "$1/$name" next && sync next && mv -fT next "../$name" || return
    else
      rm -f "../$name" || return
    fi
  done
  sync ..
}

apply() {
  # What was set with resolvectl would go on hiding netplan's servers.
  [ ! -s dns-link ] || resolvectl revert "$(cat dns-link)"
  timeout 60 netplan apply
}

try() {
  mkdir -p -m 755 $wants &&
    install -m 644 boot-unit $units/${BOOT_UNIT} &&
    ln -sf ../${BOOT_UNIT} $wants/ &&
    sync $units/${BOOT_UNIT} $wants $units &&
    advance staged pending &&
    put new &&
    apply
}

restore() {
  put old || return
  [ "$1" != boot ] || udevadm settle --timeout=10
  # Netplan leaves an MTU or a hardware address as it is when its files stop naming one.
  ip -force -batch link-commands
  if [ "$1" = boot ]; then
    # Netplan has read its files once already, before any unit ran.
    netplan generate
  elif [ ! -e rebooted ]; then
    apply || { sleep 2 && apply; }
    applied=$?
    # Applying drops the addresses and routes that were set without netplan. The others exist already.
    sleep 1
    ip -force -batch address-commands 2>/dev/null
    [ ! -s dns-servers ] || xargs resolvectl dns <dns-servers
    return $applied
  fi
}

if [ "$1" = try ]; then
  try 2>try-errors || { touch failed; exit 1; }
  touch applied
  sleep "$2" && touch expired
  exit
fi

advance pending restoring
if [ -e restoring ]; then
  echo "Rolling back the network change of job $(cat job)"
  if [ "$1" = boot ] || [ "$(systemctl is-system-running)" = stopping ]; then touch rebooted; fi
  if restore "$1" 2>restore-errors; then advance restoring restored; else advance restoring stuck; fi
fi
rm -f $wants/${BOOT_UNIT} $units/${BOOT_UNIT}
`;
