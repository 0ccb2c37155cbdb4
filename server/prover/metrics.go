package prover

import (
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sketchproof/sketchproof/internal/server/cluster"
	"github.com/sketchproof/sketchproof/internal/server/shelf"
	"github.com/sketchproof/sketchproof/internal/server/store"
)

// metrics has a registry of its own, so that a process may run several provers.
// No label holds a client's text.
type metrics struct {
	handler        http.Handler
	active         prometheus.Gauge
	sessions       *prometheus.CounterVec
	sessionSeconds prometheus.Histogram
	uploads        *prometheus.CounterVec
	refusals       *prometheus.CounterVec
}

func newMetrics(stats func() store.Stats, disk *shelf.Shelf, workers *cluster.Cluster) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(registry)
	counters := func(name, help, label string, values ...string) *prometheus.CounterVec {
		vector := factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label})
		for _, value := range values {
			vector.WithLabelValues(value) // so that it is exported from zero
		}
		return vector
	}
	factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "sketchproof_indexes", Help: "Indexes in memory."},
		func() float64 { return float64(stats().Indexes) })
	factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "sketchproof_index_bytes", Help: "Memory that indexes and matrices hold."},
		func() float64 { return float64(stats().Bytes) })
	factory.NewCounterFunc(prometheus.CounterOpts{Name: "sketchproof_index_builds_total", Help: "Index builds started."},
		func() float64 { return float64(stats().Builds) })
	factory.NewCounterFunc(prometheus.CounterOpts{Name: "sketchproof_index_hits_total", Help: "Sessions that shared an index."},
		func() float64 { return float64(stats().Hits) })
	factory.NewCounterFunc(prometheus.CounterOpts{Name: "sketchproof_index_evictions_total", Help: "Indexes dropped to make room."},
		func() float64 { return float64(stats().Evictions) })
	if disk != nil {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "sketchproof_index_dir_bytes", Help: "Size of the index files."},
			func() float64 { return float64(disk.Stats().Bytes) })
		factory.NewCounterFunc(prometheus.CounterOpts{Name: "sketchproof_index_dir_evictions_total", Help: "Index files removed to make room."},
			func() float64 { return float64(disk.Stats().Evictions) })
	}
	if workers != nil {
		registry.MustRegister(prometheus.CollectorFunc(func(metrics chan<- prometheus.Metric) { collectShards(metrics, workers.Stats()) }))
	}
	return &metrics{
		handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		active:  factory.NewGauge(prometheus.GaugeOpts{Name: "sketchproof_sessions_active", Help: "Sessions under way."}),
		sessions: counters("sketchproof_sessions_total", "Finished sessions.",
			"outcome", "answered", "failed", "abandoned", "panicked"),
		sessionSeconds: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "sketchproof_session_seconds", Help: "Length of sessions.",
			Buckets: prometheus.ExponentialBuckets(0.005, 4, 9),
		}),
		uploads: counters("sketchproof_uploads_total", "Finished uploads.",
			"outcome", "stored", "unchanged", "failed"),
		refusals: counters("sketchproof_refusals_total", "Requests turned away.",
			"reason", "busy", "token", "origin", "host"),
	}
}

func collectShards(metrics chan<- prometheus.Metric, shards []cluster.Stats) {
	for number, s := range shards {
		add := func(name, help string, kind prometheus.ValueType, value int64) {
			metrics <- prometheus.MustNewConstMetric(prometheus.NewDesc("sketchproof_shard_"+name, help, []string{"shard"}, nil), kind, float64(value), strconv.Itoa(number))
		}
		var up int64
		if s.Up {
			up = 1
		}
		add("up", "Whether the shard answers.", prometheus.GaugeValue, up)
		add("rows", "Distinct points that it holds of the latest data set.", prometheus.GaugeValue, s.Rows)
		add("memory_bytes", "Its memory, apart from mapped files.", prometheus.GaugeValue, s.MemoryBytes)
		add("disk_bytes", "Size of its index files.", prometheus.GaugeValue, s.DiskBytes)
		add("restarts_total", "Restarts that the coordinator has seen.", prometheus.CounterValue, s.Restarts)
	}
}
