// Package safefile writes a file whole or not at all.
package safefile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Check returns the error that Write would meet before its first byte, and leaves no trace.
func Check(path string) error {
	temp, _, err := begin(path)
	if err == nil {
		err = cmp.Or(temp.Close(), os.Remove(temp.Name()))
	}
	return explain(path, err)
}

// Write replaces the file at path by what fill writes. If anything fails, the old file stays.
// A file that is replaced keeps its permissions, and a symbolic link to it stays a link.
func Write(path string, fill func(io.Writer) error) error {
	temp, target, err := begin(path)
	if err != nil {
		return explain(path, err)
	}
	if err = cmp.Or(fill(temp), temp.Sync(), temp.Close()); err == nil {
		err = os.Rename(temp.Name(), target)
	}
	if err != nil {
		_ = os.Remove(temp.Name()) // the first error is the one to report
	}
	return explain(path, err)
}

// tempPrefix starts the names of a file's temporary ones. The name itself might make them too long.
func tempPrefix(name string) string {
	return fmt.Sprintf(".knapsack-%08x-", crc32.ChecksumIEEE([]byte(name)))
}

// RemoveLeftovers removes the temporary files of processes that were killed while they wrote to path.
// No other process may be writing to it.
func RemoveLeftovers(path string) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	folder, name := filepath.Split(path)
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // they only take up room
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), tempPrefix(name)) {
			_ = os.Remove(folder + entry.Name())
		}
	}
}

// begin creates a temporary file beside the target, which is path with its links followed.
func begin(path string) (temp *os.File, target string, err error) {
	target = path
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, "", err
	case !old.Mode().IsRegular():
		return nil, "", errors.New("it is not a regular file")
	case old.Mode().Perm()&0o200 == 0:
		return nil, "", errors.New("it is read-only")
	default:
		if target, err = filepath.EvalSymlinks(path); err != nil {
			return nil, "", err
		}
	}
	// Unlike os.CreateTemp, this leaves a new file's permissions to the umask.
	folder, name := filepath.Split(target)
	temp, err = os.OpenFile(folder+tempPrefix(name)+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil && old != nil {
		_ = temp.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	return temp, target, err
}

// explain names the file that the user asked for instead of the temporary one.
func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
