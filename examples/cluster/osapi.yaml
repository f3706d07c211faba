# For every controller. They also need the same keys: see docs/production.md.
advertise: osapi.example.com
controller:
  nats:
    servers: [nats-1.example.com:4222, nats-2.example.com:4222, nats-3.example.com:4222]
    tls:
      ca: /etc/osapi/tls/ca.pem
nats:
  stream: { replicas: 3 }
  kv: { replicas: 3 }
  registry: { replicas: 3 }
  facts: { replicas: 3 }
  state: { replicas: 3 }
  file_state: { replicas: 3 }
  enrollment: { replicas: 3 }
  objects: { replicas: 3 }
  audit: { replicas: 3 }
  dlq: { replicas: 3 }
