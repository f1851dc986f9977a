package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// The client library sends an object with no flow control and checks it
	// only at its end. So large values go as several objects of pieceBytes.
	pieceBytes = 4 << 20
	// inlineBytes is the most that is kept within a job's own record.
	inlineBytes = 4 << 10
)

// bucket is an object store whose names start with a job's ID and a slash.
type bucket struct {
	name       string
	objects    jetstream.ObjectStore
	js         jetstream.JetStream
	chunkBytes uint32
}

func openBucket(ctx context.Context, js jetstream.JetStream, name string) (*bucket, error) {
	objects, err := js.ObjectStore(ctx, name)
	return &bucket{name, objects, js, uint32(min(js.Conn().MaxPayload()/2, 512<<10))}, err
}

func (b *bucket) put(ctx context.Context, name string, data []byte) error {
	ctx, cancel := context.WithTimeout(ctx, pieceTimeout)
	defer cancel()
	chunk := min(b.chunkBytes, uint32(len(data)+1))
	_, err := b.objects.Put(ctx, jetstream.ObjectMeta{Name: name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: chunk}}, bytes.NewReader(data))
	return err
}

// get fails with ErrDamaged only if trying again could not help.
func (b *bucket) get(ctx context.Context, name string) ([]byte, error) {
	patient, cancel := context.WithTimeout(ctx, pieceTimeout)
	defer cancel()
	data, err := b.objects.GetBytes(patient, name)
	switch {
	case err == nil:
		return data, nil
	case errors.Is(err, jetstream.ErrObjectNotFound), errors.Is(err, jetstream.ErrDigestMismatch), errors.Is(err, jetstream.ErrBadObjectMeta):
		return nil, fmt.Errorf("%w: %s: %w", ErrDamaged, name, err)
	case b.lacksChunks(ctx, name):
		return nil, fmt.Errorf("%w: part of %s is missing", ErrDamaged, name)
	}
	return nil, unavailable(err)
}

// lacksChunks finds out what the library does not: it only waits for them.
func (b *bucket) lacksChunks(ctx context.Context, name string) bool {
	ctx, cancel := bounded(ctx)
	defer cancel()
	info, err := b.objects.GetInfo(ctx, name)
	if err != nil {
		return false
	}
	_, chunks, err := subjects(ctx, b.js, "OBJ_"+b.name, b.chunkPrefix())
	return err == nil && chunks[info.NUID] < uint64(info.Chunks)
}

func (b *bucket) chunkPrefix() string { return "$O." + b.name + ".C." }

func (b *bucket) metaPrefix() string { return "$O." + b.name + ".M." }

// Blob is where a record is: right here, or in numbered objects.
type Blob struct {
	Inline []byte
	Name   string
	Pieces int64
}

func (b *bucket) putBlob(ctx context.Context, name string, data []byte) (Blob, error) {
	if len(data) <= inlineBytes {
		return Blob{Inline: data, Name: name}, nil
	}
	blob := Blob{Name: name}
	for piece := range slices.Chunk(data, pieceBytes) {
		if err := b.put(ctx, fmt.Sprint(name, "/", blob.Pieces), piece); err != nil {
			return Blob{}, fmt.Errorf("store %s: %w", name, err)
		}
		blob.Pieces++
	}
	return blob, nil
}

func (b *bucket) getBlob(ctx context.Context, blob Blob, record any) error {
	data := blob.Inline
	for i := range blob.Pieces {
		piece, err := b.get(ctx, fmt.Sprint(blob.Name, "/", i))
		if err != nil {
			return err
		}
		data = append(data, piece...)
	}
	return decodeRecord(data, record)
}
