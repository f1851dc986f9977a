package store

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// abandoned is how long after its last write something unreferenced is taken
// to be left over, rather than still being written.
const abandoned = 10 * time.Minute

// keptToContinue is how long a job that stopped short keeps its checkpoint, which may take gigabytes.
const keptToContinue = 24 * time.Hour

// Sweep removes jobs that ended more than retention ago, submissions that never
// reached the queue, and all objects that no job needs.
func (s *Store) Sweep(ctx context.Context, retention time.Duration) error {
	jobs, err := s.Jobs(ctx)
	if err != nil {
		return err
	}
	kept, expired := map[string]*Job{}, map[string]bool{}
	for _, job := range jobs {
		ended := time.Unix(0, max(job.Ended, job.Submitted)) // a record that cannot be read has no end
		lacksTicket := s.lacksTicket(ctx, job)
		if job.HasEnded() && time.Since(ended) > retention || lacksTicket && job.Continued == 0 {
			gone, failure := s.expire(ctx, job)
			expired[job.ID], err = gone, errors.Join(err, failure)
			if gone {
				continue
			}
		}
		kept[job.ID] = job
		if lacksTicket {
			err = errors.Join(err, s.enqueue(ctx, job))
		}
	}
	// An object of no known job may be from a submission that is under way.
	ownerless := func(id string, old func() bool) bool { return expired[id] || kept[id] == nil && old() }
	keepData := func(name string, old func() bool) bool { return !ownerless(jobOf(name), old) }
	keepCheckpoint := func(name string, old func() bool) bool {
		job := kept[jobOf(name)]
		mayGoOn := job == nil || !job.HasEnded() || job.isOlderThan(name) ||
			job.needs(name) && time.Since(time.Unix(0, job.Ended)) < keptToContinue
		return keepData(name, old) && mayGoOn
	}
	return errors.Join(err, s.data.sweep(ctx, keepData), s.checkpoints.sweep(ctx, keepCheckpoint))
}

// expire removes a job's record, unless the job has been continued since it was listed.
func (s *Store) expire(ctx context.Context, listed *Job) (gone bool, _ error) {
	if !listed.stoppedShort() {
		return true, s.remove(ctx, listed.ID)
	}
	job, err := s.Job(ctx, listed.ID)
	if err == nil && job.Continued == listed.Continued {
		if err = s.remove(ctx, job.ID, jetstream.WithPurgeSequence(job.revision+1)); err == nil {
			_, err = s.Job(ctx, job.ID)
		}
	}
	if errors.Is(err, ErrNoJob) {
		return true, nil
	}
	return false, err
}

// lacksTicket reports a job whose client died before it had queued it.
func (s *Store) lacksTicket(ctx context.Context, job *Job) bool {
	if job.State != Queued || job.Continued == 0 && time.Since(time.Unix(0, job.Submitted)) < abandoned {
		return false
	}
	ctx, cancel := bounded(ctx)
	defer cancel()
	if _, err := s.queue.GetLastMsgForSubject(ctx, s.namespace.Queue(job.ID)); !errors.Is(err, jetstream.ErrMsgNotFound) {
		return false
	}
	// It may have run, and left the queue, since it was listed.
	again, err := s.Job(ctx, job.ID)
	return err == nil && again.State == Queued
}

// sweep removes the objects that keep does not want, and the chunks that a killed
// writer left. Keep may ask whether an object is old enough to have been
// abandoned. It purges rather than deletes, which would leave a marker for each.
func (b *bucket) sweep(ctx context.Context, keep func(name string, old func() bool) bool) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	stream, chunks, err := subjects(ctx, b.js, "OBJ_"+b.name, b.chunkPrefix())
	if err != nil {
		return err
	}
	_, metas, err := subjects(ctx, b.js, "OBJ_"+b.name, b.metaPrefix())
	if err != nil {
		return err
	}
	old := func(subject string) bool {
		last, err := stream.GetLastMsgForSubject(ctx, subject)
		return err == nil && time.Since(last.Time) >= abandoned
	}
	purge := func(subject string) error { return b.purge(ctx, subject) }

	// Finding whose chunks are whose takes a request for each object.
	strays := len(chunks) > len(metas)
	for encoded := range metas {
		name, _ := base64.URLEncoding.DecodeString(encoded)
		kept := keep(string(name), func() bool { return old(b.metaPrefix() + encoded) })
		if kept && !strays {
			continue
		}
		info, err := b.objects.GetInfo(ctx, string(name), jetstream.GetObjectInfoShowDeleted())
		if errors.Is(err, jetstream.ErrObjectNotFound) {
			continue
		} else if err != nil {
			return err
		}
		delete(chunks, info.NUID)
		if !kept {
			if err := cmp.Or(purge(b.chunkPrefix()+info.NUID), purge(b.metaPrefix()+encoded)); err != nil {
				return err
			}
		}
	}
	for nuid := range chunks {
		if strays && old(b.chunkPrefix()+nuid) {
			err = errors.Join(err, purge(b.chunkPrefix()+nuid))
		}
	}
	return err
}

// jobOf returns the ID of the job that an object belongs to.
func jobOf(object string) string {
	job, _, _ := strings.Cut(object, "/")
	return job
}
