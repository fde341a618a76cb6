format: 1
server: [http://127.0.0.1:7461, "https://[::1]:7461/"]
token_file: agent.token
state_dir: state
interval: 10s
peer_address: 127.0.0.1:7462
spool_limit: 64MiB
keep_source: 7d
pools:
  - {name: array, device: sdb, directory: images}
  - {name: fast, gate: control}
components: [{name: link, device: "8:32"}]
workloads:
  - {name: orders, libvirt: {domain: orders, disk: vda}, allow: [throttle, migrate]}
  - {name: backup, cgroup: system.slice/backup.service, device: sdb, allow: [throttle]}
  - {name: mail, qemu: {socket: qmp, disk: d0}}
  - {name: logs, gate: {socket: control, volume: logs}}
orders:
  - {item: shelf, hook: {run: [/bin/true, shelf], timeout: 30s}}
  - {item: flash, webhook: "http://127.0.0.1:1/order"}
