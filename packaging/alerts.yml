# Alert rules for Prometheus. They expect a job for each cluster, whose name begins with "onetrip"
# and whose targets are the http ports of all its nodes.
groups:
  - name: onetrip
    rules:
      - alert: OnetripNoMajority
        # A node that does not answer has no onetrip_serving, and counts as 0.
        expr: avg by (job) (onetrip_serving or 0 * up{job=~"onetrip.*"}) <= 0.5
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "No majority of the nodes of {{ $labels.job }} is serving"
          description: "Reads and writes fail, unless only Prometheus is cut off. Run onetrip status."

      - alert: OnetripNodeNotServing
        expr: onetrip_serving == 0 or up{job=~"onetrip.*"} == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} does not serve, or does not answer Prometheus"
          description: "Its /health and its log give the cause."

      - alert: OnetripNodeAway
        expr: count by (job, peer) (onetrip_peer_up == 0)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Node {{ $labels.peer }} of {{ $labels.job }} has no link to {{ $value }} of its peers"
          description: "The cluster bears one failure less, and keeps all deleted names. Bring the node back, or remove it."

      - alert: OnetripSlowDisk
        expr: histogram_quantile(0.9, rate(onetrip_sync_duration_seconds_bucket[5m])) > 0.1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "A tenth of the commits of {{ $labels.instance }} take more than 100 ms"
          description: "Writes through this node wait for its disk. At 500 ms it stops serving."

      - alert: OnetripPeerLagging
        expr: onetrip_peer_lag_changes > 1000 and onetrip_peer_up == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Node {{ $labels.peer }} is {{ $value }} changes behind {{ $labels.instance }}"
          description: "It has a link, but that or its disk does not keep up."

      - alert: OnetripCertificateExpiring
        expr: onetrip_certificate_expiry_timestamp_seconds - time() < 21 * 86400
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.file }} of {{ $labels.instance }} has less than 21 days left"
          description: "Renew it. Once it has run out, no new connection succeeds."

      - alert: OnetripCertificateExpiring
        expr: onetrip_certificate_expiry_timestamp_seconds - time() < 3 * 86400
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.file }} of {{ $labels.instance }} has less than 3 days left"
          description: "Renew it. Once it has run out, no new connection succeeds."
