# A site that needs no history and no server: its pools have a spec, and its demand is declared.
#
#     headroom plan examples/small.yaml
format: 1
start: 2027-01-04T00:00:00Z # a Monday; demand below repeats from here
window: 30d
budget: 8000
move_cost: 10
pools:
  - name: array
    capacity: 8TiB
    spec: {latency: 3ms, read_iops: 4000, write_iops: 2000, bandwidth: 500MiB/s}
  - name: spare
    capacity: 1TiB
    spec: {latency: 4ms, read_iops: 1500, write_iops: 750, bandwidth: 200MiB/s}
workloads:
  - name: orders
    pool: array
    size: 400GiB
    slo: {latency: 10ms}
    io: {size: 8KiB, read: 0.7, sequential: 0}
    utility: {met: {linear: 0.03}} # money for each IOPS served within the goal, for an hour
    demand: {every: 1w, iops: [900, 1100, 2300, 3200, 3600]} # a launch in the third week
  - name: mail
    pool: array
    size: 600GiB
    slo: {latency: 20ms}
    io: {size: 16KiB, read: 0.6, sequential: 0.1}
    utility: {met: {linear: 0.01}}
    demand: {every: 6h, iops: [100, 700, 750, 300]}
  - name: wiki
    pool: array
    size: 80GiB
    slo: {latency: 20ms}
    io: {size: 16KiB, read: 0.9, sequential: 0.1}
    utility: {met: {linear: 0.01}}
    demand: {every: 6h, iops: [50, 600, 600, 200]}
  - name: backup
    pool: array
    size: 5TiB
    pinned: true
    min_iops: 200
    io: {size: 256KiB, read: 0, sequential: 1}
    utility: {met: {linear: 0.001}}
    demand: {every: 6h, iops: [1300, 0, 0, 0]}
catalog:
  - name: shelf
    cost: 5000
    upkeep: 100
    lead_time: 55h
    capacity: 2TiB
    spec: {latency: 0.5ms, read_iops: 20000, write_iops: 10000, bandwidth: 1GiB/s}
