//go:build release

package deploy

import (
	"debug/buildinfo"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const module = "github.com/knapsack/knapsack"

// outsider returns a shell in an empty folder, whose go command finds this module in the
// checkout's git repository, and the commit to ask for. Uncommitted changes are not in it.
func outsider(t *testing.T) (_ shell, commit string) {
	here := shell{dir: checkout}
	goEnv := func(name string) string { return here.run(t, "go", "env", name) }
	dir := t.TempDir()
	return shell{dir, []string{
		"GOPRIVATE=" + module, "GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://" + here.run(t, "git", "rev-parse", "--show-toplevel") + ".insteadOf",
		"GIT_CONFIG_VALUE_0=https://" + module,
		// A module cache that goes with the test, and is filled from the user's.
		"GOMODCACHE=" + t.TempDir(), "GOFLAGS=-modcacherw -trimpath", "GOSUMDB=off",
		"GOPROXY=file://" + goEnv("GOMODCACHE") + "/cache/download," + goEnv("GOPROXY"),
		"GOBIN=" + dir, "GOWORK=off", "CGO_ENABLED=0",
	}}, here.run(t, "git", "rev-parse", "HEAD")
}

func TestInstalledFromGit(t *testing.T) {
	outside, commit := outsider(t)
	outside.run(t, "go", "install", module+"/cmd/knapsack@"+commit)
	outside.solveFile(t, "./knapsack", "solve", "--workers", "2")
}

func TestDist(t *testing.T) {
	platform := runtime.GOOS + "/" + runtime.GOARCH
	shell{dir: checkout}.run(t, "make", "dist", "PLATFORMS="+platform)
	outside := shell{dir: t.TempDir()}
	check(t, os.CopyFS(outside.dir, os.DirFS(filepath.Join(checkout, "dist", platform))))
	outside.solveFile(t, "./knapsack", "solve", "--workers", "2")
}

func TestImportedByAnotherModule(t *testing.T) {
	outside, commit := outsider(t)
	check(t, os.CopyFS(outside.dir, os.DirFS("testdata/importer")))
	outside.run(t, "go", "mod", "init", "importer")
	outside.run(t, "go", "get", module+"@"+commit)
	outside.run(t, "go", "build")
	if got, want := outside.run(t, "./importer"), "optimal 220 [{1 1} {2 1}]"; got != want {
		t.Errorf("it printed %q, want %q", got, want)
	}
	build, err := buildinfo.ReadFile(filepath.Join(outside.dir, "importer"))
	check(t, err)
	if linked := build.String(); !strings.Contains(linked, module) || strings.Contains(linked, "nats-server") {
		t.Errorf("it should link the library and no NATS server:\n%s", linked)
	}
}
