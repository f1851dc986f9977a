package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/backup"
	"github.com/knapsack/knapsack/internal/base/safefile"
)

const standardOutput = "-"

func newBackup() *cobra.Command {
	c, cmd := new(client), &cobra.Command{
		Use:   "backup FILE",
		Short: "Write a cluster's jobs and results to a file",
		Long: `Write every job of a running cluster to one file, with its input and any result; - is standard
output. Checkpoints are left out. The file is replaced whole or not at all.

A job that is damaged in the store is named and left out, and the exit status is then 1.`,
		Example: "  knapsack backup jobs.backup --nats nats://127.0.0.1:4222",
		Args:    operands(1, 1),
	}
	c.define(cmd, c.backup)
	cmd.ValidArgsFunction = nil // the shell then offers files
	return cmd
}

func newRestore() *cobra.Command {
	c, cmd := new(client), &cobra.Command{
		Use:   "restore FILE",
		Short: "Add the jobs of a backup to a cluster",
		Long: `Add the jobs of a backup to a running cluster, under their old IDs; - is standard input.
Those that had not ended start again. A job that the cluster has already is left as it is,
so a restore that was cut short can be run again.

The exit status is 2 if the file is damaged, and 1 if the cluster refused a job.`,
		Example: "  knapsack restore jobs.backup --nats nats://127.0.0.1:4222",
		Args:    operands(1, 1),
	}
	c.define(cmd, c.restore)
	cmd.ValidArgsFunction = nil // the shell then offers files
	return cmd
}

func (c *client) backup(ctx context.Context, args []string) error {
	file := args[0]
	if err := checkBackupTarget(file); err != nil {
		return badInput{err}
	}
	jobs, err := c.connection.openStore(ctx, c.conn)
	if err != nil {
		return err
	}
	status := exitOK
	var written backup.Tally
	fill := func(w io.Writer) (err error) {
		written, err = backup.Write(ctx, jobs, w, func(why error) { status = complain(why) })
		return err
	}
	if file == standardOutput {
		err = fill(os.Stdout)
	} else {
		err = safefile.Write(file, fill)
	}
	if err != nil {
		return err
	}
	remark(fmt.Sprintf("backed up %s: %d ended, %d not yet", describe.Count(written.Total(), "job"), written.Ended, written.Unfinished))
	return status
}

func checkBackupTarget(file string) error {
	if file != standardOutput {
		return safefile.Check(file)
	}
	if term.IsTerminal(int(os.Stdout.Fd())) {
		return errors.New("a backup is not for a terminal; redirect standard output, and give 'docker compose run' its -T")
	}
	return nil
}

func (c *client) restore(ctx context.Context, args []string) error {
	file := args[0]
	jobs, err := c.connection.openStore(ctx, c.conn)
	if err != nil {
		return err
	}
	source := streamFile(ctx, file)
	defer source.Close()
	done, err := backup.Restore(ctx, jobs, source, func(why error) { remark(why.Error()) })
	if err == nil || done != (backup.Restored{}) {
		fmt.Printf("Restored %s: %d ended, %d to run again. The cluster had %d already.\n",
			describe.Count(done.Added.Total(), "job"), done.Added.Ended, done.Added.Unfinished, done.Present)
	}
	switch {
	case errors.As(err, new(backup.FileError)):
		return badInputf("%s: %w", fileTitle(file), err)
	case err == nil && done.LeftOut > 0:
		return fmt.Errorf("the restore left out %s; it can be run again", describe.Count(done.LeftOut, "job"))
	}
	return err
}

// streamFile returns the bytes of a file or of standard input. Opening and reading can block for ever
// on a pipe or a terminal, so a read fails once ctx has ended.
func streamFile(ctx context.Context, file string) io.ReadCloser {
	out, in := io.Pipe()
	context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	go func() {
		source, err := open(file)
		if err == nil {
			_, err = io.Copy(in, source)
			source.Close()
		}
		if pathError, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathError.Err
		}
		in.CloseWithError(err)
	}()
	return out
}
