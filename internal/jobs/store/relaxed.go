package store

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/protocol"
)

// savedBoxes is one object of saved relaxed lists: the next of their bytes.
type savedBoxes struct{ Bytes []byte }

// SaveRelaxed writes relaxed lists as objects whose names start with name. The runs name those, and count no pairs.
func (r Ranges) SaveRelaxed(ctx context.Context, name string, lists dp.RelaxedLists) ([]protocol.Run, error) {
	var runs []protocol.Run
	objects := bufio.NewWriterSize(writerFunc(func(data []byte) error {
		run := protocol.Run{Object: fmt.Sprint(name, "/", len(runs))}
		runs = append(runs, run)
		if err := r.bucket.put(ctx, run.Object, encodeRecord(savedBoxes{data})); err != nil {
			return fmt.Errorf("save %s: %w", run.Object, err)
		}
		return nil
	}), frameBytes)
	err := cmp.Or(lists.Save(objects), objects.Flush())
	return runs, err
}

type writerFunc func([]byte) error

func (w writerFunc) Write(data []byte) (int, error) {
	if err := w(data); err != nil {
		return 0, err
	}
	return len(data), nil
}

// LoadRelaxed gives new relaxed lists the state of saved ones.
func (r Ranges) LoadRelaxed(ctx context.Context, runs []protocol.Run, lists dp.RelaxedLists) error {
	objects := &objectReader{runs: runs, get: func(name string) ([]byte, error) { return r.bucket.get(ctx, name) }}
	err := lists.Load(objects)
	return cmp.Or(objects.err, damaged(err))
}

// objectReader reads the bytes of one savedBoxes after another.
type objectReader struct {
	get    func(name string) ([]byte, error)
	runs   []protocol.Run
	unread []byte
	// err is the store's, which says whether trying again could help.
	err error
}

func (o *objectReader) Read(buffer []byte) (int, error) {
	for len(o.unread) == 0 && len(o.runs) > 0 && o.err == nil {
		var data []byte
		var saved savedBoxes
		if data, o.err = o.get(o.runs[0].Object); o.err == nil {
			o.err = decodeRecord(data, &saved)
		}
		o.unread, o.runs = saved.Bytes, o.runs[1:]
	}
	if len(o.unread) == 0 {
		return 0, cmp.Or(o.err, io.EOF)
	}
	read := copy(buffer, o.unread)
	o.unread = o.unread[read:]
	return read, nil
}
