//go:build unix

package safefile

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFileIsReplacedWholeOrNotAtAll(t *testing.T) {
	for want, fault := range map[string]error{"new": nil, "old": errors.New("disk full")} {
		folder := t.TempDir()
		file, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
		if err := cmp.Or(os.WriteFile(file, []byte("old"), 0o600), os.Symlink(file, link), Check(link)); err != nil {
			t.Fatal(err)
		}
		err := Write(link, func(w io.Writer) error {
			_, err := io.WriteString(w, "new")
			return cmp.Or(err, fault)
		})
		if !errors.Is(err, fault) {
			t.Errorf("got %v, want %v", err, fault)
		}
		content, _ := os.ReadFile(file)
		entries, _ := os.ReadDir(folder)
		if info, _ := os.Stat(file); string(content) != want || len(entries) != 2 || info.Mode() != 0o600 {
			t.Errorf("the file has %q and mode %v, among %v; want %q", content, info.Mode(), entries, want)
		}
	}
}

func TestOnlyAFilesOwnLeftoversAreRemoved(t *testing.T) {
	folder := t.TempDir()
	var temps []string
	for _, name := range []string{"mine", "other"} {
		temp, _, err := begin(filepath.Join(folder, name))
		if err != nil || temp.Close() != nil {
			t.Fatal(err)
		}
		temps = append(temps, temp.Name())
	}
	RemoveLeftovers(filepath.Join(folder, "mine"))
	if left, _ := filepath.Glob(filepath.Join(folder, "*")); len(left) != 1 || left[0] != temps[1] {
		t.Errorf("of %v, %v are left", temps, left)
	}
}
