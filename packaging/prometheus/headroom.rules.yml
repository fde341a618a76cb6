# Example alerts on Headroom's metrics. The thresholds are starting points.
groups:
  - name: headroom
    rules:
      - alert: HeadroomDown
        expr: up{job="headroom"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Headroom at {{ $labels.instance }} does not answer, so its limits have lapsed"

      # One good sample does not start the wait again.
      - alert: HeadroomGoalMissed
        expr: avg_over_time(headroom_workload_goal_met[10m]) < 0.2
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.workload }} on {{ $labels.pool }} is missing its latency goal"

      - alert: HeadroomHeldBelowPromise
        expr: >
          headroom_workload_limit_iops < headroom_workload_promised_iops
          and headroom_workload_throttled == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.workload }} is held to {{ $value }} IOPS, below its promised rate"

      - alert: HeadroomSamplesStale
        expr: headroom_workload_sample_fresh == 0 and headroom_workload_goal_seconds
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.workload }} has a goal, and no fresh sample to judge it by"

      - alert: HeadroomPoolBusy
        expr: avg_over_time(headroom_pool_busy_ratio[30m]) > 0.85
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pool }} is {{ $value | humanizePercentage }} busy"

      - alert: HeadroomPoolNearlyFull
        expr: headroom_pool_used_bytes / headroom_pool_capacity_bytes > 0.9
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.pool }} is {{ $value | humanizePercentage }} full"

      - alert: HeadroomPlanWaiting
        expr: headroom_plans_waiting > 0
        for: 4h
        labels: {severity: info}
        annotations:
          summary: "A plan is waiting for a person; see headroom plans"

      - alert: HeadroomActionFailed
        expr: time() - headroom_action_last_failure_timestamp_seconds < 3600
        labels: {severity: warning}
        annotations:
          summary: "An action of a plan failed in the last hour; see headroom audit"

      - alert: HeadroomAgentSilent
        expr: headroom_agent_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The agent on {{ $labels.agent }} is not reporting"

      - alert: HeadroomWebhookFailing
        expr: >
          headroom_webhook_oldest_age_seconds > 900
          or increase(headroom_webhook_abandoned_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Webhooks to {{ $labels.receiver }} are not getting through"
