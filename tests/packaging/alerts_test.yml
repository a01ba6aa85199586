# For `promtool test rules`.
rule_files:
  - ../../packaging/alerts.yml

tests:
  - name: c dies at 10m, b stops serving at 20m, and all are gone at 30m, beside other jobs
    interval: 1m
    input_series:
      - series: 'up{job="onetrip", instance="a"}'
        values: 1x29 0x10
      - series: 'up{job="onetrip", instance="b"}'
        values: 1x29 0x10
      - series: 'up{job="onetrip", instance="c"}'
        values: 1x9 0x30
      - series: 'onetrip_serving{job="onetrip", instance="a"}'
        values: 1x29 stale
      - series: 'onetrip_serving{job="onetrip", instance="b"}'
        values: 1x19 0x9 stale
      - series: 'onetrip_serving{job="onetrip", instance="c"}'
        values: 1x9 stale
      - series: 'up{job="onetrip-other", instance="d"}'
        values: 1x40
      - series: 'onetrip_serving{job="onetrip-other", instance="d"}'
        values: 1x40
      - series: 'up{job="web", instance="e"}'
        values: 0x40
    alert_rule_test:
      - eval_time: 14m
        alertname: OnetripNodeNotServing
        exp_alerts: []
      - eval_time: 15m
        alertname: OnetripNodeNotServing
        exp_alerts:
          - exp_labels: {severity: warning, job: onetrip, instance: c}
            exp_annotations:
              summary: c does not serve, or does not answer Prometheus
              description: Its /health and its log give the cause.
      - eval_time: 20m
        alertname: OnetripNoMajority
        exp_alerts: []
      - eval_time: 21m
        alertname: OnetripNoMajority
        exp_alerts:
          - exp_labels: {severity: critical, job: onetrip}
            exp_annotations:
              summary: No majority of the nodes of onetrip is serving
              description: Reads and writes fail, unless only Prometheus is cut off. Run onetrip status.
      - eval_time: 25m
        alertname: OnetripNodeNotServing
        exp_alerts:
          - exp_labels: {severity: warning, job: onetrip, instance: b}
            exp_annotations:
              summary: b does not serve, or does not answer Prometheus
              description: Its /health and its log give the cause.
          - exp_labels: {severity: warning, job: onetrip, instance: c}
            exp_annotations:
              summary: c does not serve, or does not answer Prometheus
              description: Its /health and its log give the cause.
      - eval_time: 40m
        alertname: OnetripNoMajority
        exp_alerts:
          - exp_labels: {severity: critical, job: onetrip}
            exp_annotations:
              summary: No majority of the nodes of onetrip is serving
              description: Reads and writes fail, unless only Prometheus is cut off. Run onetrip status.

  - name: half of the nodes are no majority
    interval: 1m
    input_series:
      - series: 'up{job="onetrip", instance="a"}'
        values: 1x5
      - series: 'up{job="onetrip", instance="b"}'
        values: 0x5
      - series: 'onetrip_serving{job="onetrip", instance="a"}'
        values: 1x5
    alert_rule_test:
      - eval_time: 2m
        alertname: OnetripNoMajority
        exp_alerts:
          - exp_labels: {severity: critical, job: onetrip}
            exp_annotations:
              summary: No majority of the nodes of onetrip is serving
              description: Reads and writes fail, unless only Prometheus is cut off. Run onetrip status.

  - name: b restarts, and c stays away
    interval: 1m
    input_series:
      - series: 'onetrip_peer_up{job="onetrip", instance="a", peer="b"}'
        values: 1 0x2 1x10
      - series: 'onetrip_peer_up{job="onetrip", instance="a", peer="c"}'
        values: 1 0x10
      - series: 'onetrip_peer_up{job="onetrip", instance="b", peer="c"}'
        values: 1 0x10
    alert_rule_test:
      - eval_time: 3m
        alertname: OnetripNodeAway
        exp_alerts: []
      - eval_time: 6m
        alertname: OnetripNodeAway
        exp_alerts:
          - exp_labels: {severity: warning, job: onetrip, peer: c}
            exp_annotations:
              summary: Node c of onetrip has no link to 2 of its peers
              description: The cluster bears one failure less, and keeps all deleted names. Bring the node back, or remove it.

  - name: a has a few slow commits, b has many, and c is idle
    interval: 1m
    input_series:
      - series: 'onetrip_sync_duration_seconds_bucket{job="onetrip", instance="a", le="0.1"}'
        values: 0+95x20
      - series: 'onetrip_sync_duration_seconds_bucket{job="onetrip", instance="a", le="0.25"}'
        values: 0+100x20
      - series: 'onetrip_sync_duration_seconds_bucket{job="onetrip", instance="a", le="+Inf"}'
        values: 0+100x20
      - series: 'onetrip_sync_duration_seconds_bucket{job="onetrip", instance="b", le="0.1"}'
        values: 0+80x20
      - series: 'onetrip_sync_duration_seconds_bucket{job="onetrip", instance="b", le="0.25"}'
        values: 0+100x20
      - series: 'onetrip_sync_duration_seconds_bucket{job="onetrip", instance="b", le="+Inf"}'
        values: 0+100x20
      - series: 'onetrip_sync_duration_seconds_bucket{job="onetrip", instance="c", le="0.1"}'
        values: 0+0x20
      - series: 'onetrip_sync_duration_seconds_bucket{job="onetrip", instance="c", le="0.25"}'
        values: 0+0x20
      - series: 'onetrip_sync_duration_seconds_bucket{job="onetrip", instance="c", le="+Inf"}'
        values: 0+0x20
    alert_rule_test:
      - eval_time: 9m
        alertname: OnetripSlowDisk
        exp_alerts: []
      - eval_time: 15m
        alertname: OnetripSlowDisk
        exp_alerts:
          - exp_labels: {severity: warning, job: onetrip, instance: b}
            exp_annotations:
              summary: A tenth of the commits of b take more than 100 ms
              description: Writes through this node wait for its disk. At 500 ms it stops serving.

  - name: b lags, c is away, and d catches up
    interval: 1m
    input_series:
      - series: 'onetrip_peer_lag_changes{job="onetrip", instance="a", peer="b"}'
        values: 5000x10
      - series: 'onetrip_peer_up{job="onetrip", instance="a", peer="b"}'
        values: 1x10
      - series: 'onetrip_peer_lag_changes{job="onetrip", instance="a", peer="c"}'
        values: 5000x10
      - series: 'onetrip_peer_up{job="onetrip", instance="a", peer="c"}'
        values: 0x10
      - series: 'onetrip_peer_lag_changes{job="onetrip", instance="a", peer="d"}'
        values: 5000x3 20x7
      - series: 'onetrip_peer_up{job="onetrip", instance="a", peer="d"}'
        values: 1x10
    alert_rule_test:
      - eval_time: 3m
        alertname: OnetripPeerLagging
        exp_alerts: []
      - eval_time: 6m
        alertname: OnetripPeerLagging
        exp_alerts:
          - exp_labels: {severity: warning, job: onetrip, instance: a, peer: b}
            exp_annotations:
              summary: Node b is 5000 changes behind a
              description: It has a link, but that or its disk does not keep up.

  - name: a certificate has 22 days left, then 20, then 2, then none, and is renewed
    interval: 1m
    input_series:
      - series: 'onetrip_certificate_expiry_timestamp_seconds{job="onetrip", instance="a", file="ca.crt"}'
        values: 1900800 1728000 172800 0 7776000
    alert_rule_test:
      - eval_time: 0m
        alertname: OnetripCertificateExpiring
        exp_alerts: []
      - eval_time: 1m
        alertname: OnetripCertificateExpiring
        exp_alerts:
          - exp_labels: {severity: warning, job: onetrip, instance: a, file: ca.crt}
            exp_annotations:
              summary: ca.crt of a has less than 21 days left
              description: Renew it. Once it has run out, no new connection succeeds.
      - eval_time: 2m
        alertname: OnetripCertificateExpiring
        exp_alerts:
          - exp_labels: {severity: warning, job: onetrip, instance: a, file: ca.crt}
            exp_annotations:
              summary: ca.crt of a has less than 21 days left
              description: Renew it. Once it has run out, no new connection succeeds.
          - exp_labels: {severity: critical, job: onetrip, instance: a, file: ca.crt}
            exp_annotations:
              summary: ca.crt of a has less than 3 days left
              description: Renew it. Once it has run out, no new connection succeeds.
      - eval_time: 3m
        alertname: OnetripCertificateExpiring
        exp_alerts:
          - exp_labels: {severity: warning, job: onetrip, instance: a, file: ca.crt}
            exp_annotations:
              summary: ca.crt of a has less than 21 days left
              description: Renew it. Once it has run out, no new connection succeeds.
          - exp_labels: {severity: critical, job: onetrip, instance: a, file: ca.crt}
            exp_annotations:
              summary: ca.crt of a has less than 3 days left
              description: Renew it. Once it has run out, no new connection succeeds.
      - eval_time: 4m
        alertname: OnetripCertificateExpiring
        exp_alerts: []
