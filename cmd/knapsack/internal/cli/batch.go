package cli

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/semaphore"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/internal/base/slab"
)

// A batch solves every instance of some files, many at once, and delivers the
// results in the order of the input. Three goroutines pass work along in that
// order: one begins to read files, one begins to solve their instances, and one
// waits for each result and delivers it.
type batch struct {
	command *solveCommand
	files   []string
	// room bounds the bytes of the files that are read and not yet delivered.
	room      *semaphore.Weighted
	roomBytes int64
	place     place
	display   *display
}

// A place is where the instances of a batch or a stream are solved.
type place interface {
	// prepare is called with each file's instances, before they are solved. Alone
	// says that no other file is in memory.
	prepare(inputs []input, alone bool)
	// start waits until there is room for another instance, and returns how to solve it.
	start(ctx context.Context) (solveFunc, error)
}

// newPlace is told how much memory the input may take while it waits, and about how much the first search will.
func (c *solveCommand) newPlace(d *display, readAhead, firstSearch int64) place {
	if c.remote.cluster != nil {
		return newSubmitter(c, d)
	}
	go slab.PrepareFor(firstSearch)
	return newLocal(c.solver, readAhead)
}

// solveFunc solves an instance or, with --detach, only returns its job's ID.
type solveFunc func(ctx context.Context, in input, options ...knapsack.Option) (id string, _ knapsack.Result, _ error)

// A reading is a file on its way in.
type reading struct {
	file   string
	bytes  int64
	done   chan struct{}
	inputs []input
	err    error
}

// A delivery is a result, or an error, on its way out.
type delivery struct {
	// solve, if set, is left to the goroutine that delivers.
	solve   func()
	done    chan struct{}
	deliver func() error
	watcher *watcher
	// bytes of the batch's room are free once it is delivered.
	bytes int64
}

// mostUndelivered bounds the results that wait for an earlier one.
const mostUndelivered = 1 << 16

func newBatch(c *solveCommand, files []string) *batch {
	b := &batch{command: c, files: files}
	if len(files) > 1 {
		for _, file := range files {
			b.roomBytes += footprint(file)
		}
		b.roomBytes = min(b.roomBytes, c.solver.readAhead())
	}
	b.room = semaphore.NewWeighted(b.roomBytes)
	return b
}

// memoryPerByte guesses the memory that a byte of input takes until its result is delivered.
const memoryPerByte = 10

// footprint guesses the memory that a file takes from being read until its results are delivered.
func footprint(file string) int64 {
	const least, perPackedByte, unknown = 8 << 10, 10 * memoryPerByte, 1 << 40
	info, err := stat(file)
	switch {
	case err != nil:
		return least
	case !info.Mode().IsRegular():
		return unknown
	case extension(file) == "gz" || extension(file) == "xlsx":
		return least + perPackedByte*info.Size()
	}
	return least + memoryPerByte*info.Size()
}

// run goes on past a bad file, so that it does not cost the others' results.
func (b *batch) run(ctx context.Context) (status exitStatus) {
	b.display = b.command.output.display(len(b.files), b.command.solver.timeLimit)
	defer b.display.stop()
	const searchPerInput = 4
	b.place = b.command.newPlace(b.display, b.roomBytes, searchPerInput*footprint(b.files[0]))
	const deliveriesPerFile = 1024
	readings := make(chan *reading, machineThreads-1)
	deliveries := make(chan *delivery, min(mostUndelivered, deliveriesPerFile*len(b.files)))
	go b.readAll(ctx, readings)
	go b.solveAll(ctx, readings, deliveries)
	for d := range deliveries {
		b.display.follow(d.watcher)
		if d.solve != nil {
			d.solve()
		}
		<-d.done
		b.display.aside(func() { status = status.worse(complain(d.deliver())) })
		b.room.Release(d.bytes)
	}
	return status
}

func (b *batch) readAll(ctx context.Context, readings chan<- *reading) {
	defer close(readings)
	for i, file := range b.files {
		r := &reading{file: file, bytes: min(footprint(file), b.roomBytes), done: make(chan struct{})}
		if i == 0 {
			b.room.TryAcquire(r.bytes)
		} else if b.room.Acquire(ctx, r.bytes) != nil {
			return
		}
		readings <- r
		go func() {
			defer close(r.done)
			r.inputs, r.err = b.command.input.read(ctx, file)
		}()
	}
}

func (b *batch) solveAll(ctx context.Context, readings <-chan *reading, deliveries chan<- *delivery) {
	defer close(deliveries)
	taken := 0
	for r := range readings {
		<-r.done
		err := errNotBegun
		if taken == 0 || ctx.Err() == nil {
			err = b.solveFile(ctx, r, taken == 0, deliveries)
		}
		if errors.Is(err, errNotBegun) {
			err = nil
		} else {
			taken++
		}
		deliveries <- settled(err, r.bytes)
	}
	if left := len(b.files) - taken; left > 0 {
		deliveries <- settled(fmt.Errorf("%w with %s unread", stopReason(ctx), describe.Count(left, "file")), 0)
	}
}

// errNotBegun says that the turn of a file, or of a stream's line, never came.
var errNotBegun = errors.New("not begun")

func settled(err error, bytes int64) *delivery {
	d := &delivery{done: make(chan struct{}), deliver: func() error { return err }, bytes: bytes}
	close(d.done)
	return d
}

// solveFile returns once the last of a file's instances has been begun.
func (b *batch) solveFile(ctx context.Context, r *reading, first bool, deliveries chan<- *delivery) error {
	b.display.count(len(r.inputs))
	if r.err != nil {
		return r.err
	}
	if len(r.inputs) > 1 && b.command.checkpoint != "" {
		return badInputf("%s has %d instances, and --checkpoint takes one; pass --instance N", fileTitle(r.file), len(r.inputs))
	}
	if len(r.inputs) > 1 && b.command.output.writesFiles() {
		return badInputf("%s has %d instances, and --output and --report take one; pass --instance N", fileTitle(r.file), len(r.inputs))
	}
	b.place.prepare(r.inputs, r.bytes == b.roomBytes)
	for i, in := range r.inputs {
		turn := ctx
		if first && i == 0 {
			turn = context.WithoutCancel(ctx) // however soon it is stopped, a run has a result
		}
		solve, err := b.place.start(turn)
		if err != nil && i == 0 {
			return errNotBegun
		} else if err != nil {
			return fmt.Errorf("%w with %s of %s unsolved", stopReason(ctx), describe.Count(len(r.inputs)-i, "instance"), fileTitle(r.file))
		}
		d := &delivery{done: make(chan struct{}), watcher: b.display.watch(in.Instance)}
		if len(b.files) == 1 && len(r.inputs) == 1 {
			// The main goroutine has nothing else to do. Growing a new one's stack takes longer than a small solve.
			d.solve = func() { b.solve(ctx, solve, in, d) }
		} else {
			go b.solve(ctx, solve, in, d)
		}
		deliveries <- d
	}
	return nil
}

func (b *batch) solve(ctx context.Context, solve solveFunc, in input, d *delivery) {
	defer close(d.done)
	output := &b.command.output
	options := d.watcher.options()
	if path := b.command.checkpoint; path != "" {
		options = append(options, knapsack.WithCheckpoint(path, b.display.remark))
	}
	id, result, err := solve(ctx, in, options...)
	history := d.watcher.finish()
	d.deliver = func() error {
		switch {
		case err != nil && result.Status != "":
			return output.present(in, result, history).worse(complain(fmt.Errorf("the run is not saved: %w", err)))
		case err != nil:
			return fmt.Errorf("%s: %w", in.title, err)
		case b.command.remote.detach:
			return output.printID(id, in)
		}
		return output.present(in, result, history)
	}
}
