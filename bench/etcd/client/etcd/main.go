// Command etcd-load is `onetrip-bench load` for etcd: the same flags, load and JSON, through the
// official gRPC client. All that does not need that client is in package load.
package main

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"

	"go.etcd.io/etcd/clientv3"
	"go.uber.org/zap"

	"../load"
)

func trusting(files []string) (*tls.Config, error) {
	pool := x509.NewCertPool()
	for _, file := range files {
		content, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		if !pool.AppendCertsFromPEM(content) {
			return nil, fmt.Errorf("%s holds no certificate", file)
		}
	}
	return &tls.Config{RootCAs: pool}, nil
}

// Each store uses all endpoints in turn, or with spread only one.
func connect(endpoints []string, trust string, count int, spread bool) ([]load.Store, error) {
	if count < 1 {
		return nil, errors.New("--connections: it must be at least 1")
	}
	// The client would otherwise log each failed try.
	quiet := zap.NewProductionConfig()
	quiet.Level.SetLevel(zap.ErrorLevel)
	config := clientv3.Config{Endpoints: endpoints, LogConfig: &quiet}
	if trust != "" {
		var err error
		if config.TLS, err = trusting(strings.Split(trust, ",")); err != nil {
			return nil, fmt.Errorf("--trust: %w", err)
		}
	}
	if spread {
		count *= len(endpoints)
	}
	stores := make([]load.Store, count)
	for index := range stores {
		if spread {
			config.Endpoints = []string{endpoints[index%len(endpoints)]}
		}
		client, err := clientv3.New(config)
		if err != nil {
			return nil, fmt.Errorf("--endpoints: %w", err)
		}
		stores[index] = connection{client}
	}
	return stores, nil
}

func main() {
	connections := flag.Int("connections", 1, "Connections to each node")
	trust := flag.String("trust", "", "The nodes' certificate files, with commas, for TLS")
	load.Main(func(endpoints []string, spread bool) ([]load.Store, error) {
		return connect(endpoints, *trust, *connections, spread)
	})
}
