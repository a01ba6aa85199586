package main

import (
	"context"

	"go.etcd.io/etcd/clientv3"

	"../load"
)

// A connection is a load.Updater.
type connection struct{ client *clientv3.Client }

// Read is linearizable, which is etcd's default.
func (c connection) Read(ctx context.Context, key string) (load.Version, error) {
	reply, err := c.client.Get(ctx, key)
	if err != nil {
		return load.Version{}, err
	}
	return versionIn(reply), nil
}

func (c connection) Write(ctx context.Context, key, value string) (load.Version, error) {
	return c.put(ctx, key, value)
}

func (c connection) Exchange(ctx context.Context, key, value string) (load.Version, error) {
	return c.put(ctx, key, value, clientv3.WithPrevKV())
}

func (c connection) SetIfValue(ctx context.Context, key string, expected load.Version, value string) (load.Version, bool, error) {
	if expected.Revision == 0 { // no value equals that of an absent key
		return c.SetIfRevision(ctx, key, expected, value)
	}
	return c.putIf(ctx, clientv3.Compare(clientv3.Value(key), "=", expected.Value), key, value)
}

func (c connection) SetIfRevision(ctx context.Context, key string, expected load.Version, value string) (load.Version, bool, error) {
	return c.putIf(ctx, clientv3.Compare(clientv3.ModRevision(key), "=", expected.Revision), key, value)
}

func (c connection) put(ctx context.Context, key, value string, options ...clientv3.OpOption) (load.Version, error) {
	reply, err := c.client.Put(ctx, key, value, options...)
	if err != nil {
		return load.Version{}, err
	}
	return load.Version{Value: value, Revision: reply.Header.Revision}, nil
}

func (c connection) putIf(ctx context.Context, condition clientv3.Cmp, key, value string) (load.Version, bool, error) {
	reply, err := c.client.Txn(ctx).If(condition).Then(clientv3.OpPut(key, value)).Else(clientv3.OpGet(key)).Commit()
	if err != nil {
		return load.Version{}, false, err
	}
	if !reply.Succeeded {
		return versionIn((*clientv3.GetResponse)(reply.Responses[0].GetResponseRange())), false, nil
	}
	return load.Version{Value: value, Revision: reply.Header.Revision}, true, nil
}

func versionIn(reply *clientv3.GetResponse) load.Version {
	if len(reply.Kvs) == 0 {
		return load.Version{}
	}
	return load.Version{Value: string(reply.Kvs[0].Value), Revision: reply.Kvs[0].ModRevision}
}
