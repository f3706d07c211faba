# yaml-language-server: $schema=../../docs/reference/stack.schema.json
name: recovery
description: Repairs just the hosts where a check fails. It only prints, so it is safe to try
target: _all
blocks:
  - name: check
    op: command.shell.execute
    with: { command: test -e /run/app.ready }
    retries: 1
    on_error: continue
  - name: repair
    op: command.exec.execute
    with: { command: echo, args: [repairing @fact.hostname] }
    only_if_failed: [check]
  - name: announce
    op: command.exec.execute
    with: { command: echo, args: [all is well] }
    depends_on: [check]
