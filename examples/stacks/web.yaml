# yaml-language-server: $schema=../../docs/reference/stack.schema.json
name: web
description: nginx, its configuration, and a longer queue for connections
target: group:web
blocks:
  - name: nginx
    op: node.package.install
    with: { name: nginx }
  - name: backlog
    ensure: node.sysctl
    with: { key: net.core.somaxconn, value: 8192 }
  - name: config
    op: file.deploy.execute
    source: ./nginx.conf.tmpl
    with:
      path: /etc/nginx/nginx.conf
      mode: 0644
      content_type: template
      vars: { backlog: 8192 }
  - name: restart
    op: node.service.restart
    with: { name: nginx }
    only_if_changed: [config]
    batch: 1
