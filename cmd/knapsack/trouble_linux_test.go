package main

import (
	"errors"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func smallDisk(t *testing.T) string {
	folder := t.TempDir()
	if err := unix.Mount("tmpfs", folder, "tmpfs", 0, "size=16m"); errors.Is(err, unix.EPERM) {
		t.Skip("mounting a small disk needs root")
	} else {
		check(err)
	}
	t.Cleanup(func() { check(unix.Unmount(folder, unix.MNT_DETACH)) })
	return folder
}

func TestAFullDiskIsReportedAndOutlived(t *testing.T) {
	disk := smallDisk(t)
	broker := start(t, "broker", "--listen", anyPort, "--store", disk, "--http", anyPort)
	url := broker.natsAddress()
	coordinator, _ := startMembers(t, "--nats", url)
	earlier := detach(t, url, projects)
	start(t, "jobs", "wait", earlier, "--nats", url).ends(0, `optimal`, ``)

	filler := filepath.Join(disk, "filler")
	if err := os.WriteFile(filler, make([]byte, 16<<20), 0o600); !errors.Is(err, unix.ENOSPC) {
		t.Fatalf("filling the disk: %v", err)
	}
	during := start(t, "solve", generate(t, 20_000), "--nats", url)
	for _, s := range []*service{broker, coordinator} {
		for _, path := range []string{"/healthz", "/readyz"} {
			awaitPage(t, s.httpURL()+path, `disk`)
		}
	}
	start(t, "status", "--nats", url).ends(0, `is in trouble: .*disk is full`, ``)
	during.await(`waiting: .*disk is full`)

	check(os.Remove(filler))
	for _, s := range []*service{broker, coordinator} {
		awaitPage(t, s.httpURL()+"/readyz", `^ok\n$`)
	}
	during.ends(0, `optimal`, ``)
	start(t, "jobs", "wait", earlier, "--nats", url).ends(0, `optimal`, ``)
}

// slowLink passes on connections to an address at so many bytes a second, each way.
func slowLink(t *testing.T, to string, rate int) (address string) {
	listener := must(net.Listen("tcp", anyPort))
	t.Cleanup(func() { listener.Close() })
	carry := func(dst, src net.Conn) {
		defer dst.Close()
		buffer := make([]byte, 16<<10)
		for {
			n, err := src.Read(buffer)
			time.Sleep(time.Duration(n) * time.Second / time.Duration(rate))
			if _, failure := dst.Write(buffer[:n]); err != nil || failure != nil {
				return
			}
		}
	}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			if far, err := net.Dial("tcp", to); err == nil {
				go carry(near, far)
				go carry(far, near)
			}
		}
	}()
	return listener.Addr().String()
}

func TestAMillionItemsPassALinkOf8Megabits(t *testing.T) {
	t.Parallel()
	url, file := startBroker(t).natsAddress(), filepath.Join(t.TempDir(), "million.txt")
	start(t, "coordinator", "--nats", url).await("coordinator: leading")
	check(command(t, "generate", "--class", "uncorrelated", "--items", "1000000", "--output", file).Run())
	start(t, "solve", file, "--nats", slowLink(t, url, 1_000_000)).ends(0, `Status +optimal`, ``)
}

func TestANamespaceIsACommandLineFlagOfEveryRole(t *testing.T) {
	url := startBroker(t).natsAddress()
	startMembers(t, "--nats", url, "--namespace", "team")
	solveSpread(t, "--nats", url, "--namespace", "team")
	start(t, "KNAPSACK_NAMESPACE=team", "status", "--nats", url, "--json").ends(0, `"protocol":3,"build":"[^"]+".*"done":1`, `^$`)
	start(t, "status", "--nats", url).ends(0, `0 coordinators, 0 workers`, ``)
	start(t, "backup", filepath.Join(t.TempDir(), "backup"), "--nats", url, "--namespace", "team").ends(0, ``, `backed up 1 job`)
	start(t, "status", "--nats", url, "--namespace", "a.b").ends(2, `^$`, `the namespace "a.b" is not`)
	start(t, "status", "--nats", url, "--jetstream-domain", "elsewhere").ends(1, `^$`, `no JetStream answers in the domain "elsewhere"`)
}
