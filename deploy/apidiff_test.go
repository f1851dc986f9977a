//go:build release

package deploy

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestTheReleasedGoAPIIsKept(t *testing.T) {
	apidiff := os.Getenv("APIDIFF")
	if apidiff == "" {
		t.Fatal("APIDIFF must name the apidiff program; 'make test-release' installs it and does so")
	}
	// Each release kept the API of those before it, so the last one stands for all.
	releasedCommit := releases[len(releases)-1]
	// The release is given one function more, so a comparison that sees nothing cannot pass.
	const planted = "- OnlyInTheRelease: removed"
	released, exports := shell{dir: export(t, releasedCommit)}, filepath.Join(t.TempDir(), "exports")
	check(t, os.WriteFile(filepath.Join(released.dir, "planted.go"), []byte("package knapsack\n\nfunc OnlyInTheRelease() {}\n"), 0o600))
	released.run(t, apidiff, "-m", "-w", exports, module)

	// apidiff's exit status is 0 whatever it finds.
	changes := strings.Split(shell{dir: checkout}.run(t, apidiff, "-m", "-incompatible", exports, module), "\n")
	if !slices.Contains(changes, planted) {
		t.Errorf("apidiff did not report %q", planted)
	}
	for _, change := range changes {
		// Its value is meant to rise: a program reads it to tell which release it speaks to.
		isVersion := strings.HasPrefix(change, "- ./protocol.Version: value changed")
		if change != planted && !isVersion {
			t.Errorf("this breaks programs that use the release: %s", change)
		}
	}
}
