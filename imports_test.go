package knapsack_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/knapsack/knapsack"

// floors are the project's folders, from the ground up. A package may import its own folder
// and those on lower floors, but no other folder of its own floor.
var floors = [][]string{
	{"rules"},
	{"internal/base"},
	{"dp", "instance"},
	{"protocol"},
	{"internal/jobs"},
	{"coordinator", "worker"},
	{"."},
	{"internal/testing"},
	{"cmd", "deploy", "examples"},
}

// placeOf returns the folder that a package of this module is in, and its floor.
func placeOf(t *testing.T, pkg string) (folder string, floor int) {
	path := "." + strings.TrimPrefix(pkg, module)
	for floor, folders := range floors {
		for _, folder := range folders {
			if path == folder || strings.HasPrefix(path+"/", "./"+folder+"/") {
				return folder, floor
			}
		}
	}
	t.Fatalf("%s is on no floor", pkg)
	return "", 0
}

func goList(t *testing.T, args ...string) string {
	out, err := exec.Command("go", append([]string{"list"}, args...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

func TestImportsPointOneWay(t *testing.T) {
	for line := range strings.Lines(goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		names := strings.Fields(line)
		if strings.HasSuffix(names[0], "/searchtest") {
			continue // it is for tests only, which draw their problems from package instance
		}
		folder, floor := placeOf(t, names[0])
		for _, imported := range names[1:] {
			if !strings.HasPrefix(imported, module) {
				continue
			}
			if otherFolder, otherFloor := placeOf(t, imported); otherFolder != folder && otherFloor >= floor {
				t.Errorf("%s imports %s", names[0], imported)
			}
		}
	}
}

func TestTheLibraryStaysLight(t *testing.T) {
	for pkg, unwanted := range map[string][]string{
		".":    {"github.com/nats-io/nats-server/v2/server", module + "/worker"},
		"./dp": {"net", "github.com/hashicorp/go-hclog"},
	} {
		dependencies := strings.Fields(goList(t, "-deps", pkg))
		for _, other := range unwanted {
			if slices.Contains(dependencies, other) {
				t.Errorf("%s depends on %s", pkg, other)
			}
		}
	}
}
