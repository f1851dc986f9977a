package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

const twoInstances = "first\nn 2\nc 5\nz 7\ntime 0.00\n1,7,5,1\n2,3,4,0\n-----\n\nsecond\nn 2\nc 9\nz 10\ntime 0.00\n1,7,5,1\n2,3,4,1\n-----\n"

func contentOf(path string) string { return string(must(os.ReadFile(path))) }

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(io.WriteString(w, content))
	check(w.Close())
	return packed.String()
}

func workbook() string {
	book := excelize.NewFile()
	for i, row := range [][]any{{"Name", "Profit", "Weight"}, {"tent", 8.5, 4}, {"stove", 10, 5}, {"rope", 15, 8}} {
		check(book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	return must(book.WriteToBuffer()).String()
}

// solveBothWays gives the same file and flags to the command and to the API.
func solveBothWays(c apiClient, content string, parameters url.Values) (*service, apiAnswer) {
	path := writeFile(c.t, content)
	args := []string{"solve", path, "--json"}
	for name := range parameters {
		args = append(args, "--"+name+"="+parameters.Get(name))
	}
	return start(c.t, args...), c.submit("wait=1m&file="+url.QueryEscape(path)+"&"+parameters.Encode(), content)
}

type apiCase struct {
	content    string
	parameters url.Values
}

func TestTheAPIAnswersAsTheCommandDoes(t *testing.T) {
	client, coordinator := startAPI(t, "--nats", startBroker(t).natsAddress())
	awaitPage(t, coordinator.httpURL()+"/readyz", `^ok\n$`)

	for name, test := range map[string]apiCase{
		"a table with names and cents": {contentOf(projects), nil},
		"flags":                        {contentOf(projects), url.Values{"capacity": {"100000"}, "round": {"0"}, "method": {"list"}, "name-column": {"none"}}},
		"gzip":                         {gzipped(contentOf("../../examples/paper.txt")), nil},
		"a workbook":                   {workbook(), url.Values{"capacity": {"9"}, "gap": {"0.01%"}}},
		"two instances":                {twoInstances, nil},
		"one of two instances":         {twoInstances, url.Values{"instance": {"2"}}},
	} {
		t.Run(name, func(t *testing.T) {
			command, answer := solveBothWays(client.in(t), test.content, test.parameters)
			want := slices.Collect(strings.Lines(command.ends(0, `"status"`, ``)))
			got := slices.Collect(strings.Lines(answer.expect(http.StatusOK, `"state":"done"`).body))
			if len(got) != len(want) {
				t.Fatalf("got %d results, want %d", len(got), len(want))
			}
			for i := range want {
				result := decode(got[i])
				for field, value := range decode(want[i]) {
					if field != "seconds" && field != "stats" && !reflect.DeepEqual(result[field], value) {
						t.Errorf("%s is %v, want %v", field, result[field], value)
					}
				}
			}
		})
	}

	for name, test := range map[string]apiCase{
		"an empty file":       {"", nil},
		"a bad cell":          {"capacity,9\nprofit,weight\n1,2\n3,heavy\n", nil},
		"no capacity":         {"profit,weight\n1,2\n", nil},
		"damaged gzip":        {gzipped(contentOf(projects))[:60], nil},
		"a bad value":         {contentOf(projects), url.Values{"method": {"magic"}}},
		"a missing column":    {contentOf(projects), url.Values{"weight-column": {"<b>\x1b[2J"}}},
		"a missing instance":  {twoInstances, url.Values{"instance": {"3"}}},
		"sums past the limit": {"2 9\n4611686018427387904 1\n4611686018427387904 1\n", nil},
	} {
		t.Run(name, func(t *testing.T) {
			command, answer := solveBothWays(client.in(t), test.content, test.parameters)
			command.ends(2, `^$`, ``)
			want, _, _ := strings.Cut(strings.TrimPrefix(command.log(), "knapsack: "), "\n")
			if got := decode(answer.expect(http.StatusBadRequest, ``).body)["error"]; got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}

func TestAJobsLifeOverHTTP(t *testing.T) {
	broker := startBroker(t).natsAddress()
	client, coordinator := startAPI(t, "--nats", broker, "--max-queued", "2")
	start(t, "worker", "--nats", broker, "--threads", "1")
	coordinator.await(`coordinator: leading`)
	client.get(jobsPath).expect(http.StatusOK, `^\{"jobs":\[\],`)

	easy := client.submit("", contentOf(projects)).expect(http.StatusAccepted, `"title":"upload"`).header.Get("Location")
	result := client.get(easy+"?wait=60").expect(http.StatusOK, `"profit":393616\.15,.*"name":"LED lighting"`)
	start(t, "verify", projects, writeFile(t, result.body)).ends(0, ``, `^$`)
	client.do(http.MethodDelete, easy, nil).expect(http.StatusOK, `"state":"done".*"cancelled":false`)

	endlessFile := contentOf(generate(t, endless))
	accepted := client.submit("method=list&wait=100ms&file=hard.txt", endlessFile).expect(http.StatusAccepted, `"title":"hard.txt"`)
	hard := accepted.header.Get("Location")
	if body := decode(accepted.body); body["url"] != hard || hard != fmt.Sprint(jobsPath, "/", body["id"]) {
		t.Errorf("the address is %q, but the body is %s", hard, accepted.body)
	}
	client.get(hard+"?wait=100ms").expect(http.StatusOK, `"state":"(queued|running)"`)
	client.get(jobsPath).expect(http.StatusOK, `"title":"upload".*"title":"hard.txt"`)
	client.get(jobsPath+"?state=done").expect(http.StatusOK, `^\{"jobs":\[\{[^{]*"title":"upload"[^{]*\}\],`)

	second := client.submit("method=list", endlessFile).expect(http.StatusAccepted, ``).header.Get("Location")
	if full := client.submit("", contentOf(projects)).expect(http.StatusTooManyRequests, `the queue is full`); full.header.Get("Retry-After") == "" {
		t.Error("a full queue does not say when to try again")
	}
	for _, job := range []string{second, hard} {
		client.do(http.MethodDelete, job, nil).expect(http.StatusAccepted, `"cancelled":true`)
	}
	client.get(hard+"?wait=1m").expect(http.StatusOK, `^\{"status":"cancelled","profit":[1-9]`)
	client.get(second+"?wait=1m").expect(http.StatusOK, `^\{"status":"cancelled"`)
	client.do(http.MethodPost, easy+"/continue", nil).expect(http.StatusConflict, `is optimal; only a job that`)
	client.do(http.MethodPost, hard+"/continue?time-limit=soon", nil).expect(http.StatusBadRequest, `such as 30s`)
	client.do(http.MethodPost, hard+"/continue?time-limit=100ms", nil).expect(http.StatusAccepted, `"state":"queued".*"cancelled":false`)
	client.get(hard+"?wait=1m").expect(http.StatusOK, `^\{"status":"time_limit","profit":[1-9]`)
	client.submit("method=list&time-limit=100ms&wait=1m", endlessFile).expect(http.StatusOK, `^\{"status":"time_limit"`)
}

func TestAFileThatIsRefusedHalfwayLeavesNoJobRunning(t *testing.T) {
	broker := startBroker(t).natsAddress()
	client, coordinator := startAPI(t, "--nats", broker, "--max-queued", "1")
	coordinator.await(`coordinator: leading`)
	endlessInstance := filepath.Join(t.TempDir(), "endless.json")
	start(t, "generate", "--items", fmt.Sprint(endless), "--output", endlessInstance).ends(0, ``, ``)

	client.submit("method=list", "["+contentOf(endlessInstance)+","+contentOf(endlessInstance)+"]").expect(http.StatusTooManyRequests, `upload #2.*the queue is full`)
	client.get(jobsPath).expect(http.StatusOK, `^\{"jobs":\[\{[^{]*"title":"upload #1[^{]*"cancelled":true[^{]*\}\],`)
}

func TestACoordinatorThatStopsGivesWaitingClientsTheirAddresses(t *testing.T) {
	broker := startBroker(t).natsAddress()
	client, coordinator := startAPI(t, "--nats", broker)
	coordinator.await(`coordinator: leading`)
	start(t, "worker", "--nats", broker, "--threads", "1")
	file, answered := contentOf(generate(t, endless)), make(chan apiAnswer, 1)
	go func() {
		defer close(answered)
		answered <- client.submit("method=list&wait=5m", file)
	}()
	eventually(t, func() bool { return strings.Contains(client.get(jobsPath).body, `"state":"running"`) }, coordinator.log)
	check(coordinator.Process.Signal(syscall.SIGTERM))
	answer, ok := <-answered
	if !ok {
		return // the client has said why
	}
	answer.expect(http.StatusAccepted, `"url":"/api/v1/jobs/`)
	coordinator.ends(0, `^$`, `stopped`)
}

func TestTheAPIRefuses(t *testing.T) {
	client, coordinator := startAPI(t, "--nats", startBroker(t).natsAddress(), "--api-max-body", "1MB")
	awaitPage(t, coordinator.httpURL()+"/readyz", `^ok\n$`)
	file := contentOf(projects)

	t.Run("a missing or wrong token", func(t *testing.T) {
		stranger := client.in(t)
		for _, stranger.authorization = range []string{"", "Bearer", "Bearer wrong", "Bearer " + apiToken + "x", "Basic " + apiToken, apiToken} {
			stranger.submit("", file).expect(http.StatusUnauthorized, `Authorization: Bearer`)
			stranger.get(jobsPath).expect(http.StatusUnauthorized, ``)
			stranger.get(jobsPath+"/abc").expect(http.StatusUnauthorized, ``)
			stranger.do(http.MethodDelete, jobsPath+"/abc", nil).expect(http.StatusUnauthorized, ``)
		}
	})
	t.Run("flags that are not for HTTP", func(t *testing.T) {
		target := filepath.Join(t.TempDir(), "written.csv")
		for _, name := range []string{"output", "report", "token-file", "nats", "detach", "threads", "workers", "memory-limit", "help", "nonsense"} {
			client.in(t).submit(name+"="+url.QueryEscape(target), file).expect(http.StatusBadRequest, `unknown flag: --`+name)
		}
	})
	t.Run("a bad query", func(t *testing.T) {
		c := client.in(t)
		c.submit("gap=1%", file).expect(http.StatusBadRequest, `percent sign as %25`)
		c.submit("capacity=1&capacity=2", file).expect(http.StatusBadRequest, `given 2 times`)
		c.submit("wait=1h", file).expect(http.StatusBadRequest, `at most 5m`)
		c.submit("wait=soon", file).expect(http.StatusBadRequest, `such as 15s`)
		c.get(jobsPath+"?state=asleep").expect(http.StatusBadRequest, `choose from queued`)
		c.get(jobsPath+"?wait=1s").expect(http.StatusBadRequest, `takes no parameter`)
	})
	t.Run("a large body", func(t *testing.T) {
		c, large := client.in(t), "300000 5\n"+strings.Repeat("1 1\n", 300_000)
		c.submit("", large).expect(http.StatusRequestEntityTooLarge, `--api-max-body`)
		c.submit("", gzipped(large)).expect(http.StatusRequestEntityTooLarge, `unpacked`)
		ofUnknownLength := io.MultiReader(strings.NewReader(large))
		c.do(http.MethodPost, jobsPath, ofUnknownLength).expect(http.StatusRequestEntityTooLarge, `--api-max-body`)
		c.submit("", strings.Repeat(twoInstances, 501)).expect(http.StatusBadRequest, `1002 instances`)
	})
	t.Run("a form", func(t *testing.T) {
		c := client.in(t)
		c.contentType = "multipart/form-data; boundary=x"
		c.submit("", "--x\r\n\r\n"+file+"\r\n--x--\r\n").expect(http.StatusUnsupportedMediaType, `--data-binary`)
	})
	t.Run("what is not there", func(t *testing.T) {
		c := client.in(t)
		for _, id := range []string{"nosuchjob", "a.b", "%2A"} {
			c.get(jobsPath+"/"+id).expect(http.StatusNotFound, `no such job`)
			c.do(http.MethodDelete, jobsPath+"/"+id, nil).expect(http.StatusNotFound, `no such job`)
		}
		c.get("/api/v2/jobs").expect(http.StatusNotFound, `no such path`)
		c.do(http.MethodPut, jobsPath, nil).expect(http.StatusMethodNotAllowed, `only POST and GET`)
	})
	client.get(jobsPath).expect(http.StatusOK, `^\{"jobs":\[\],`)
	expectNoSecret(t, apiToken, coordinator)
}

func TestTooManyWaitsAreTurnedAwayAndHealthStillAnswers(t *testing.T) {
	const maxRequests = 256
	client, coordinator := startAPI(t, "--nats", startBroker(t).natsAddress())
	coordinator.await(`coordinator: leading`)
	job := client.submit("method=list", contentOf(generate(t, endless))).expect(http.StatusAccepted, ``).header.Get("Location")

	waiting, leave := context.WithCancel(t.Context())
	defer leave()
	statuses := make(chan int, maxRequests+1)
	for range cap(statuses) {
		request := must(http.NewRequestWithContext(waiting, http.MethodGet, client.server+job+"?wait=1m", nil))
		request.Header.Set("Authorization", client.authorization)
		go func() {
			var status int // 0 for those that leave
			if response, err := http.DefaultClient.Do(request); err == nil {
				status = response.StatusCode
				response.Body.Close()
			}
			statuses <- status
		}()
	}
	if first := <-statuses; first != http.StatusServiceUnavailable {
		t.Fatalf("the first answer is %d", first)
	}
	client.get(job).expect(http.StatusServiceUnavailable, `256 requests are under way`)
	awaitPage(t, client.server+"/healthz", `^ok\n$`)
	leave()
	eventually(t, func() bool { return client.get(job).status == http.StatusOK }, func() string { return "clients that left still hold their places" })
}

func TestAConnectionPastTheLimitWaitsForAnotherToClose(t *testing.T) {
	const maxConnections = 1024
	client, _ := startAPI(t, "--nats", freeAddress())
	ask := func() net.Conn {
		conn := must(net.Dial("tcp", strings.TrimPrefix(client.server, "http://")))
		t.Cleanup(func() { conn.Close() })
		must(io.WriteString(conn, "GET /healthz HTTP/1.1\r\nHost: test\r\n\r\n"))
		return conn
	}
	isAnswered := func(conn net.Conn, within time.Duration) bool {
		check(conn.SetReadDeadline(time.Now().Add(within)))
		_, err := conn.Read(make([]byte, 1))
		return err == nil
	}
	var last net.Conn
	for i := range maxConnections {
		last = ask()
		if !isAnswered(last, time.Minute) {
			t.Fatalf("connection %d is not answered", i+1)
		}
	}
	extra := ask()
	if isAnswered(extra, 200*time.Millisecond) {
		t.Fatal("a connection past the limit is answered")
	}
	last.Close()
	if !isAnswered(extra, time.Minute) {
		t.Error("it is not answered once there is room")
	}
}

func TestTurningTheAPIOn(t *testing.T) {
	noBroker := freeAddress()
	coordinator := func(flags ...string) *service {
		return start(t, append([]string{"coordinator", "--nats", noBroker}, flags...)...)
	}
	if status, body := fetch(http.MethodPost, coordinator("--http", anyPort).httpURL()+jobsPath); status != http.StatusNotFound || !strings.Contains(body, "--api-token-file") {
		t.Errorf("without a token file, got %d %s", status, body)
	}
	token := filepath.Join(t.TempDir(), "token")
	coordinator("--http", anyPort, "--api-token-file", token).ends(2, `^$`, `--api-token-file: .*no such file`)
	coordinator("--http", anyPort, "--api-token-file", writeFile(t, "\n")).ends(2, `^$`, `is empty`)
	coordinator("--http", anyPort, "--api-create-token").ends(2, `^$`, `need --api-token-file`)
	coordinator("--api-token-file", token, "--api-create-token").ends(2, `^$`, `needs --http`)

	server := coordinator("--http", anyPort, "--api-token-file", token, "--api-create-token").httpURL()
	client := apiClient{t: t, server: server, authorization: "bearer " + strings.TrimSpace(contentOf(token))}
	client.get(jobsPath).expect(http.StatusServiceUnavailable, `no connection to the broker`)
}
