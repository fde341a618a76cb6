# A database, and a backup that is quiet unless a fault makes it surge. docs/simulate.md uses it.
start: 2027-01-04T00:00:00Z # so that the output is the same on any day
window: 1h
move_cost: 2
control: {interval: 1s}
pools:
  - name: array
    capacity: 4TiB
    spec: {latency: 2ms, read_iops: 3000, write_iops: 2000, bandwidth: 400MiB/s}
  - name: annex
    capacity: 1TiB
    spec: {latency: 2ms, read_iops: 3000, write_iops: 2000, bandwidth: 400MiB/s}
workloads:
  - name: orders
    pool: array
    size: 400GiB
    slo: {latency: 10ms, iops: 1000}
    demand: {iops: 800}
    utility: {met: {linear: 0.1}}
  - name: backup
    pool: array
    size: 20GiB
    priority: 0.5
    min_iops: 50
    demand: {iops: 300}
    utility: {met: {linear: 0.02}}
