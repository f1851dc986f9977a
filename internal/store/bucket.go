package store

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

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

func (b *bucket) get(ctx context.Context, name string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, pieceTimeout)
	defer cancel()
	data, err := b.objects.GetBytes(ctx, name)
	if errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, jetstream.ErrDigestMismatch) || errors.Is(err, jetstream.ErrBadObjectMeta) {
		err = fmt.Errorf("%w: %s: %w", ErrDamaged, name, err)
	}
	return data, err
}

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

// sweep removes the objects that keep does not want, and the chunks that a
// killed writer left at least grace ago. It purges rather than deletes, which
// would leave a marker for each object.
func (b *bucket) sweep(ctx context.Context, grace time.Duration, keep func(name string, age time.Duration) bool) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	stream, err := b.js.Stream(ctx, "OBJ_"+b.name)
	if err != nil {
		return err
	}
	chunks := "$O." + b.name + ".C."
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(chunks+"*"))
	if err != nil {
		return err
	}
	objects, err := b.objects.List(ctx)
	if err != nil && !errors.Is(err, jetstream.ErrNoObjectsFound) {
		return err
	}
	var doomed []string
	for _, object := range objects {
		delete(info.State.Subjects, chunks+object.NUID)
		if !keep(object.Name, time.Since(object.ModTime)) {
			doomed = append(doomed, "$O."+b.name+".M."+base64.URLEncoding.EncodeToString([]byte(object.Name)), chunks+object.NUID)
		}
	}
	for subject := range info.State.Subjects {
		if last, err := stream.GetLastMsgForSubject(ctx, subject); err == nil && time.Since(last.Time) >= grace {
			doomed = append(doomed, subject)
		}
	}
	for _, subject := range doomed {
		if err := stream.Purge(ctx, jetstream.WithPurgeSubject(subject)); err != nil {
			return err
		}
	}
	return nil
}

func jobOf(object string) string {
	job, _, _ := strings.Cut(object, "/")
	return job
}
