package cli

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"
	"golang.org/x/sync/semaphore"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/resultjson"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/secret"
	"github.com/knapsack/knapsack/instance"
)

// checkStream refuses the flags that a stream could not obey.
func (c *solveCommand) checkStream(flags *pflag.FlagSet, files []string) error {
	forFiles := []string{"output", "report", "checkpoint", "instance", "sheet"}
	unfit := slices.IndexFunc(forFiles, flags.Changed)
	format, encoding := c.input.options.Format, strings.ToLower(c.input.options.Encoding)
	switch {
	case !c.stream:
		return nil
	case !c.output.json:
		return errors.New("--stream needs --json")
	case len(files) > 1:
		return fmt.Errorf("--stream takes one input, but %d are given", len(files))
	case unfit >= 0:
		return fmt.Errorf("--%s does not apply with --stream, where each line is a problem of its own", forFiles[unfit])
	case format != "" && format != instance.JSON:
		return fmt.Errorf("--stream reads lines of JSON, not --format %s", format)
	case strings.HasPrefix(encoding, "utf-16"):
		return errors.New("--stream tells UTF-16 by its byte-order mark; leave out --encoding")
	}
	return nil
}

// mostUnanswered bounds how far a stream reads ahead of its answers.
const mostUnanswered = 4096

// A stream answers each line of its input with a line, in order.
//
// One goroutine reads lines and starts to solve them, and another writes each answer
// once it is ready. But a client that waits for every answer gains nothing from that,
// and waking a goroutine takes longer than a small problem does. So if a line is the
// only one in sight, the reader solves it and writes its answer itself.
type stream struct {
	command *solveCommand
	file    string
	place   place
	display *display
	// room bounds the bytes of the lines that are read and not yet answered.
	room      *semaphore.Weighted
	roomBytes int64
	// cancel ends the reading, and the solves that are under way.
	cancel context.CancelFunc

	// feeding is held while a line is begun, so that the queue is not closed under it.
	feeding  sync.Mutex
	queue    chan *answer
	closed   bool
	closedBy error // nil at the end of the input
	// queued counts the answers that are in the queue or being written from it.
	queued atomic.Int64

	// The rest belongs to the reader while queued is 0, and otherwise to the writer.
	out      *bufio.Writer
	status   exitStatus
	lastLine int64
	writeErr error
}

// An answer is what becomes of a line: an error, a result, or with --detach a job's ID.
type answer struct {
	in input
	// bytes of the stream's room are free once it is written.
	bytes   int64
	watcher *watcher
	ready   chan struct{}

	err    error
	result knapsack.Result
	jobID  string
}

func newStream(c *solveCommand, file string) *stream {
	c.input.options.Format = instance.JSON
	s := &stream{
		command: c, file: file, display: c.output.displayWithoutBar(), roomBytes: c.solver.readAhead(),
		queue: make(chan *answer, mostUnanswered), out: bufio.NewWriterSize(os.Stdout, resultjson.BufferBytes),
	}
	s.room = semaphore.NewWeighted(s.roomBytes)
	s.place = c.newPlace(s.display, s.roomBytes, 0)
	return s
}

func (s *stream) run(ctx context.Context) exitStatus {
	// Otherwise a closed pipe would end the process, and leave its jobs running on a cluster.
	signal.Ignore(syscall.SIGPIPE)
	ctx, s.cancel = context.WithCancel(ctx)
	defer s.cancel()
	// Reading can block for ever, so the reader is left behind if ctx ends.
	context.AfterFunc(ctx, func() { s.closeQueue(errNotBegun) })
	go func() { s.closeQueue(s.readAll(ctx)) }()
	for a := range s.queue {
		s.display.follow(a.watcher)
		<-a.ready
		s.write(a)
		s.queued.Add(-1)
	}
	switch {
	case errors.Is(s.writeErr, syscall.EPIPE):
		return exitFailure // whoever closed the pipe has heard enough
	case s.writeErr != nil:
		return complain(s.writeErr)
	case errors.Is(s.closedBy, errNotBegun):
		return s.status.worse(complain(s.interruption(ctx)))
	case s.closedBy != nil:
		return s.status.worse(complain(badFile(s.file, s.closedBy)))
	}
	return s.status
}

// interruption says why the stream has stopped early, and how far it has answered.
func (s *stream) interruption(ctx context.Context) error {
	if s.lastLine == 0 {
		return fmt.Errorf("%w before the first line of %s", stopReason(ctx), fileTitle(s.file))
	}
	return fmt.Errorf("%w after line %d of %s", stopReason(ctx), s.lastLine, fileTitle(s.file))
}

// closeQueue records why no more lines will be begun. Only its first call counts.
func (s *stream) closeQueue(why error) {
	s.feeding.Lock()
	defer s.feeding.Unlock()
	if !s.closed {
		s.closed, s.closedBy = true, why
		close(s.queue)
	}
}

// readAll returns nil at the end of the input, and errNotBegun if ctx ends first.
func (s *stream) readAll(ctx context.Context) error {
	source, err := open(s.file)
	if err != nil {
		return err
	}
	defer source.Close()
	lines, err := newLineReader(source, s.command.input.options.Encoding)
	if err != nil {
		return err
	}
	for {
		l, err := lines.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		a := &answer{in: input{file: s.file, line: l.number}, bytes: s.footprint(l)}
		if s.room.Acquire(ctx, a.bytes) != nil {
			return errNotBegun
		}
		a.err = s.parse(l, &a.in)
		if err := s.begin(ctx, a, lines.hasMore()); err != nil {
			return err
		}
	}
}

// footprint is the part of the room that a line takes. A huge one takes all, and so is solved alone.
func (s *stream) footprint(l line) int64 {
	least := s.roomBytes / mostUnanswered
	return min(max(least, memoryPerByte*int64(len(l.text))), s.roomBytes)
}

// parse fills in the one instance that is on a line.
func (s *stream) parse(l line, in *input) error {
	if l.tooLong {
		return badInputf("it is too long: the limit is %s", humanize.IBytes(longestLine))
	}
	instances, err := s.command.input.parse(bytes.NewReader(l.text))
	if refusal, ok := errors.AsType[*instance.ReadError](err); ok {
		err = refusal.Err // its place would always be line 1
	}
	switch {
	case err != nil:
		return badInput{err}
	case len(instances) > 1:
		return badInputf("it has %d instances; give each a line of its own", len(instances))
	}
	in.Instance, in.title = instances[0], fmt.Sprintf("%s, line %d", fileTitle(s.file), l.number)
	if in.Name != "" {
		in.title += " (" + describe.Name(in.Name) + ")"
	}
	return nil
}

// begin sees to it that a line gets its answer, unless ctx has ended.
func (s *stream) begin(ctx context.Context, a *answer, moreLines bool) error {
	s.feeding.Lock()
	defer s.feeding.Unlock()
	if ctx.Err() != nil {
		return errNotBegun
	}
	work := func() {}
	if a.err == nil {
		takesAllRoom := a.bytes == s.roomBytes
		s.place.prepare([]input{a.in}, takesAllRoom)
		solve, err := s.place.start(ctx)
		if err != nil {
			return errNotBegun
		}
		a.watcher = s.display.watch(a.in.Instance)
		work = func() { a.jobID, a.result, a.err = solve(ctx, a.in, a.watcher.options()...) }
	}
	// On a cluster the reader must go on, since later lines could be solved meanwhile by other workers.
	if !moreLines && s.queued.Load() == 0 && s.command.remote.cluster == nil {
		work()
		s.write(a)
		return nil
	}
	a.ready = make(chan struct{})
	go func() {
		defer close(a.ready)
		work()
	}()
	s.queued.Add(1)
	s.queue <- a
	return nil
}

// write sends an answer on its way at once. If that fails, it ends the stream.
func (s *stream) write(a *answer) {
	defer s.room.Release(a.bytes)
	if s.writeErr != nil {
		return
	}
	var err error
	switch {
	case a.err != nil:
		s.status = s.status.worse(statusOf(a.err))
		err = resultjson.WriteLineError(s.out, a.in.line, secret.Redact(a.err.Error()))
	case s.command.remote.detach:
		err = resultjson.WriteReceipt(s.out, resultjson.Receipt{ID: a.jobID, Title: a.in.title, Line: a.in.line})
	default:
		s.status = s.status.worse(exitFor(a.result.Status))
		err = resultjson.Write(s.out, a.in.source(), a.in.Instance, a.result)
	}
	s.lastLine, s.writeErr = a.in.line, cmp.Or(err, s.out.Flush())
	if s.writeErr != nil {
		s.cancel()
	}
}
