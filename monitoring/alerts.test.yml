# For `promtool test rules monitoring/alerts.test.yml`. Each alert has a series that sets it off,
# and one that comes close.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="dagspan", instance="down"}', values: 0x70 }
      - { series: 'dagspan_healthy{instance="sick"}', values: 0x70 }
      - { series: 'dagspan_healthy{instance="restarting"}', values: 1x68 0 0 }
      - { series: 'dagspan_consumer_lag{consumer="scheduler", topic="far"}', values: 20000x70 }
      - { series: 'dagspan_consumer_lag{consumer="scheduler", topic="near"}', values: 900x70 }
      - { series: 'dagspan_pool_queue_depth{pool="full"}', values: 9x70 }
      - { series: 'dagspan_pool_busy_lanes{pool="full"}', values: 4x70 }
      - { series: 'dagspan_pool_lanes{pool="full"}', values: 4x70 }
      - { series: 'dagspan_pool_queue_depth{pool="held-by-k"}', values: 9x70 }
      - { series: 'dagspan_pool_busy_lanes{pool="held-by-k"}', values: 2x70 }
      - { series: 'dagspan_pool_lanes{pool="held-by-k"}', values: 4x70 }
      - { series: 'dagspan_dispatch_delay_seconds_bucket{pool="slow", le="5"}', values: 0+1x70 }
      - { series: 'dagspan_dispatch_delay_seconds_bucket{pool="slow", le="30"}', values: 0+9x70 }
      - { series: 'dagspan_dispatch_delay_seconds_bucket{pool="slow", le="+Inf"}', values: 0+9x70 }
      - { series: 'dagspan_dispatch_delay_seconds_bucket{pool="quick", le="5"}', values: 0+9x70 }
      - { series: 'dagspan_dispatch_delay_seconds_bucket{pool="quick", le="+Inf"}', values: 0+9x70 }
      - { series: 'dagspan_runs_ended_total{namespace="now", state="failed"}', values: 0x64 1x5 }
      - { series: 'dagspan_runs_ended_total{namespace="once", state="failed"}', values: 0 1x69 }
      - { series: 'dagspan_retries_total{namespace="dying", cause="lost"}', values: 0+1x70 }
      - { series: 'dagspan_retries_total{namespace="flaky", cause="failed"}', values: 0+1x70 }
      - { series: 'dagspan_rejections_total{code="invalid"}', values: 0+1x70 }
      - { series: 'dagspan_rejections_total{code="conflict"}', values: 0x64 2x5 }
      - { series: 'dagspan_run_makespan_bound_ratio_sum{workflow="late"}', values: 0+3x70 }
      - { series: 'dagspan_run_makespan_bound_ratio_count{workflow="late"}', values: 0+1x70 }
      - { series: 'dagspan_run_makespan_bound_ratio_sum{workflow="close"}', values: 0+1.1x70 }
      - { series: 'dagspan_run_makespan_bound_ratio_count{workflow="close"}', values: 0+1x70 }
    promql_expr_test:
      - expr: max without (alertstate, severity, job) (ALERTS{alertstate="firing"})
        eval_time: 70m
        exp_samples:
          - { labels: '{alertname="DagspanUnhealthy", instance="down"}', value: 1 }
          - { labels: '{alertname="DagspanUnhealthy", instance="sick"}', value: 1 }
          - { labels: '{alertname="DagspanSchedulerBehind", topic="far"}', value: 1 }
          - { labels: '{alertname="DagspanPoolSaturated", pool="full"}', value: 1 }
          - { labels: '{alertname="DagspanDispatchSlow", pool="slow"}', value: 1 }
          - { labels: '{alertname="DagspanRunsFailing", namespace="now"}', value: 1 }
          - { labels: '{alertname="DagspanAttemptsLost", namespace="dying"}', value: 1 }
          - { labels: '{alertname="DagspanRejections", code="invalid"}', value: 1 }
          - { labels: '{alertname="DagspanFarFromBound", workflow="late"}', value: 1 }
