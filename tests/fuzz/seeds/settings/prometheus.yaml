prometheus:
  - url: http://127.0.0.1:9090
    preset: node_exporter
    select: instance="db1:9100"
    names: {sdb: orders}
  - url: http://127.0.0.1:9090
    as: pool
    label: pool
    step: 1m
    queries: {iops: "sum by ($label) (rate(requests_total[$range]))"}
