format: 1
start: 2026-03-02T00:00:00Z
window: 14d
step: 30m
budget: 900
move_cost: 2
margin: 0.2
risk: 0.1
live_control: yes
history: {files: [a.csv], options: [--date-order=dmy]}
advisor: {sub_windows: [1d, 7d], threshold: 0.5}
components: [{name: link}]
pools:
  - {name: a, capacity: 2TiB, tier: gold, path: [link], retire_by: 2026-03-09}
catalog:
  - {name: tray, cost: 70, upkeep: 1, lead_time: 2d, lifetime: 900d, capacity: 1TB, tier: gold,
     spec: {latency: 1ms, read_iops: 900, write_iops: 500, bandwidth: 90MiB/s, fixed: true}}
workloads:
  - name: db
    pool: a
    size: 9GiB
    growth: 1GiB/7d
    priority: 3
    min_iops: 10
    pinned: false
    slo: {latency: 8ms, percentile: 99, iops: 300, bandwidth: 5MB/s}
    io: {size: 8KiB, read: 0.6, sequential: 0.1, cache_hit: 0.2}
    demand: {every: 1h, iops: [10, 250.5, 0]}
