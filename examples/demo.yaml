# The site of scripts/demo. It says nothing of how fast its pools are, or of what its workloads
# ask for: Headroom learns both from the history that generate_history.c makes up.
format: 1
budget: 20000
move_cost: 20
pools:
  - {name: array, capacity: 8TiB}
  - {name: annex, capacity: 1500GiB}
workloads:
  - name: orders
    pool: array
    size: 900GiB
    slo: {latency: 10ms}
    utility: {met: {linear: 0.2}} # money for each IOPS served within the goal, for an hour
  - name: mail
    pool: array
    size: 700GiB
    slo: {latency: 15ms}
    utility: {met: {linear: 0.1}}
  - name: wiki
    pool: array
    size: 60GiB
    slo: {latency: 20ms}
    utility: {met: {linear: 0.1}}
  - name: backup
    pool: array
    size: 5TiB
    pinned: true
    utility: {met: {linear: 0.005}}
  - name: builds
    pool: annex
    size: 800GiB
    slo: {latency: 30ms}
    utility: {met: {linear: 0.05}}
catalog:
  - name: disk-shelf
    cost: 3000
    upkeep: 80
    lead_time: 3d
    capacity: 8TiB
    spec: {latency: 4ms, read_iops: 1500, write_iops: 750, bandwidth: 300MiB/s}
  - name: flash-shelf
    cost: 5000
    upkeep: 100
    lead_time: 5d
    capacity: 2TiB
    spec: {latency: 0.5ms, read_iops: 20000, write_iops: 10000, bandwidth: 1GiB/s}
