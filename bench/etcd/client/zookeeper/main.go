// Command zookeeper-load is `onetrip-bench load` for ZooKeeper, with reads and writes only.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"strings"
	"time"

	"github.com/samuel/go-zookeeper/zk"

	"../load"
)

const (
	sessionTimeout = 10 * time.Second
	redialPause    = 5 * time.Millisecond
)

// An eagerHosts takes the nodes in turn. The library's own zk.HostProvider makes it sleep for a
// second once all have refused, as they do in an election, which would count against ZooKeeper.
type eagerHosts struct {
	nodes []string
	next  int
}

// Init ignores the library's list, which it has shuffled.
func (h *eagerHosts) Init([]string) error { return nil }

func (h *eagerHosts) Len() int { return len(h.nodes) }

func (h *eagerHosts) Next() (node string, sleeps bool) {
	time.Sleep(redialPause)
	node = h.nodes[h.next%len(h.nodes)]
	h.next++
	return node, false
}

func (h *eagerHosts) Connected() {}

// A session is a load.Store.
type session struct{ conn *zk.Conn }

// Read is ZooKeeper's plain one, which a node answers alone, and may be stale.
func (s session) Read(ctx context.Context, key string) (load.Version, error) {
	return within(ctx, func() (string, error) {
		value, _, err := s.conn.Get(pathOf(key))
		if err == zk.ErrNoNode {
			return "", nil
		}
		return string(value), err
	})
}

func (s session) Write(ctx context.Context, key, value string) (load.Version, error) {
	return within(ctx, func() (string, error) {
		const anyVersion = -1
		_, err := s.conn.Set(pathOf(key), []byte(value), anyVersion)
		if err == zk.ErrNoNode {
			_, err = s.conn.Create(pathOf(key), []byte(value), 0, zk.WorldACL(zk.PermAll))
		}
		return value, err
	})
}

// pathOf gives a child of the root, so that no parent has to be made.
func pathOf(key string) string {
	return "/" + strings.ReplaceAll(key, "/", "-")
}

// within gives a call the timeout that the library lacks.
func within(ctx context.Context, call func() (string, error)) (load.Version, error) {
	var value string
	ended := make(chan error, 1)
	go func() {
		var err error
		value, err = call()
		ended <- err
	}()
	select {
	case err := <-ended:
		return load.Version{Value: value}, err
	case <-ctx.Done():
		return load.Version{}, ctx.Err()
	}
}

// connect opens a session at each node, which moves on when that node drops it.
func connect(nodes []string, spread bool) ([]load.Store, error) {
	if spread {
		return nil, errors.New("--spread: this client's sessions always fail over")
	}
	stores := make([]load.Store, len(nodes))
	for index := range stores {
		conn, _, err := zk.Connect(nodes, sessionTimeout,
			zk.WithHostProvider(&eagerHosts{nodes, index}), zk.WithLogger(log.New(io.Discard, "", 0)))
		if err != nil {
			return nil, fmt.Errorf("--endpoints: %w", err)
		}
		stores[index] = session{conn}
	}
	return stores, nil
}

func main() {
	load.Main(connect)
}
