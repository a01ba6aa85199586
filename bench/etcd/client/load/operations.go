package load

import (
	"context"
	"math/rand"
	"strconv"
	"time"
)

// A Version is what a key holds. The zero Version is "absent".
type Version struct {
	Value    string
	Revision int64
}

// A Store is one connection, for many goroutines at once. Each call is one request, and gives what
// the key holds after it.
type Store interface {
	Read(ctx context.Context, key string) (Version, error)
	Write(ctx context.Context, key, value string) (Version, error)
}

// An Updater is a Store for the loads of updates too.
type Updater interface {
	Store
	// Exchange also fetches the value that it replaces.
	Exchange(ctx context.Context, key, value string) (Version, error)
	SetIfValue(ctx context.Context, key string, expected Version, value string) (Version, bool, error)
	SetIfRevision(ctx context.Context, key string, expected Version, value string) (Version, bool, error)
}

type kind int

const (
	read kind = iota
	write
	cas
	exchange
	add
)

func (d *driver) pickKind(random *rand.Rand) kind {
	switch draw := random.Float64(); {
	case random.Float64() < d.ReadShare:
		return read
	case d.Add:
		return add
	case draw < d.CasShare:
		return cas
	case draw < d.CasShare+d.ExchangeShare:
		return exchange
	}
	return write
}

func (d *driver) pickKey(random *rand.Rand, client int) int {
	if !d.Disjoint {
		return random.Intn(d.Keys)
	}
	return client + random.Intn((d.Keys-client-1)/d.Clients+1)*d.Clients
}

func (d *driver) perform(store Store, what kind, key int, timeout time.Duration) (isConditionFalse bool, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	name := d.prefix + strconv.Itoa(key)
	var held Version
	isApplied := true
	switch what {
	case read:
		held, err = store.Read(ctx, name)
	case write:
		held, err = store.Write(ctx, name, d.nextValue())
	case exchange:
		held, err = store.(Updater).Exchange(ctx, name, d.nextValue())
	case cas:
		held, isApplied, err = store.(Updater).SetIfValue(ctx, name, d.lastSeenAt(key), d.nextValue())
	case add:
		held, err = increment(ctx, store.(Updater), name, d.lastSeenAt(key))
	}
	if err == nil && (d.CasShare > 0 || d.Add) {
		d.lastSeen.Store(key, held)
	}
	return !isApplied, err
}

// increment needs no read, since a transaction that fails gives the version for the next.
func increment(ctx context.Context, store Updater, name string, held Version) (Version, error) {
	for isApplied := false; !isApplied; {
		var count int64
		var err error
		if held.Revision > 0 {
			if count, err = strconv.ParseInt(held.Value, 10, 64); err != nil {
				return held, err
			}
		}
		held, isApplied, err = store.SetIfRevision(ctx, name, held, strconv.FormatInt(count+1, 10))
		if err != nil {
			return held, err
		}
	}
	return held, nil
}

func (d *driver) lastSeenAt(key int) Version {
	if held, isKnown := d.lastSeen.Load(key); isKnown {
		return held.(Version)
	}
	return Version{}
}

func (d *driver) nextValue() string {
	value := strconv.FormatInt(d.lastWritten.Add(1), 10)
	if len(value) < d.ValueBytes {
		value += d.padding[len(value):]
	}
	return value
}
