format: 1
state_dir: state
pools:
  - {name: a, directory: ., direct: false, channels: 2, estimates: {random: 8ms, sequential: 1ms, learn: true}}
  - {name: b, nbd: "nbd+unix:///?socket=b.sock", timeout: 10s, concurrency: 8}
volumes:
  - {name: db, pool: a, limit: {iops: 200, bandwidth: 20MiB/s, burst: 100ms, concurrency: 4}}
  - {name: mail, pool: b, time_share: {reserve: 0.5}}
