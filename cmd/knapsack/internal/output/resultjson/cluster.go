package resultjson

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/inspect"
)

// jobFields shares no name with a result's, so that one object can hold both.
type jobFields struct {
	ID           string            `json:"id"`
	Title        string            `json:"title"`
	State        knapsack.JobState `json:"state"`
	ItemCount    int               `json:"item_count"`
	Submitted    time.Time         `json:"submitted"`
	Started      time.Time         `json:"started,omitzero"`
	Ended        time.Time         `json:"ended,omitzero"`
	Cancelled    bool              `json:"cancelled"`
	Attempts     int               `json:"attempts"`
	SavedStage   int64             `json:"saved_stage"`
	ResumedStage int64             `json:"resumed_stage"`
	Failure      string            `json:"failure,omitempty"`
}

func fieldsOf(j *knapsack.Job) *jobFields {
	if j == nil {
		return nil
	}
	return &jobFields{
		j.ID, j.Title, j.State, j.ItemCount, j.Submitted.UTC(), j.Started.UTC(), j.Ended.UTC(),
		j.Cancelled, j.Attempts, j.SavedStage, j.ResumedStage, j.Failure,
	}
}

// A bareJob is a job without its result.
type bareJob struct {
	*jobFields
	Status   knapsack.Status `json:"status,omitempty"`
	Progress *progress       `json:"progress,omitempty"`
	Version  int             `json:"format_version"`
}

func bare(job knapsack.Job, p *knapsack.Progress) bareJob {
	return bareJob{fieldsOf(&job), job.Status, progressOf(job, p), version}
}

// WriteJob prints a job, without its result, as one line. Its progress may be nil.
func WriteJob(w io.Writer, job knapsack.Job, p *knapsack.Progress) error {
	return writeLine(w, bare(job, p))
}

// WriteJobs prints all jobs in one object, as one line.
func WriteJobs(w io.Writer, jobs []knapsack.Job) error {
	list := make([]bareJob, len(jobs))
	for i, job := range jobs {
		list[i] = bare(job, nil)
	}
	return writeLine(w, struct {
		Jobs    []bareJob `json:"jobs"`
		Version int       `json:"format_version"`
	}{list, version})
}

// A Receipt stands for a job that has only just been submitted.
type Receipt struct {
	ID      string `json:"id"`
	Title   string `json:"title"`
	Address string `json:"url,omitempty"`  // in the job API
	Line    int64  `json:"line,omitempty"` // of a stream
}

// WriteReceipt prints a receipt as one line.
func WriteReceipt(w io.Writer, receipt Receipt) error {
	return writeLine(w, struct {
		Receipt
		Version int `json:"format_version"`
	}{receipt, version})
}

type member struct {
	ID          string        `json:"id"`
	Role        knapsack.Role `json:"role"`
	Threads     int           `json:"threads"`
	MemoryLimit int64         `json:"list_memory"`
	Job         string        `json:"job,omitempty"`
	Pairs       int64         `json:"pairs"`
	Leaving     bool          `json:"leaving"`
	Jobs        int           `json:"jobs"`
	Protocol    int           `json:"protocol"`
	Build       string        `json:"build,omitempty"`
	Broker      string        `json:"broker,omitempty"`
	Trouble     string        `json:"trouble,omitempty"`
}

func membersOf(members []knapsack.Member) []member {
	converted := make([]member, len(members))
	for i, m := range members {
		converted[i] = member(m)
	}
	return converted
}

// WriteStatus prints a cluster's state as one line.
func WriteStatus(w io.Writer, broker string, s *inspect.Snapshot) error {
	return writeLine(w, struct {
		Broker       string                    `json:"broker"`
		Problems     []string                  `json:"problems"`
		Coordinators []member                  `json:"coordinators"`
		Workers      []member                  `json:"workers"`
		Jobs         map[knapsack.JobState]int `json:"jobs"`
		Version      int                       `json:"format_version"`
	}{broker, s.Problems(), membersOf(s.Coordinators), membersOf(s.Workers), s.Counts, version})
}

func writeLine(w io.Writer, value any) error {
	line, err := json.Marshal(value)
	if err == nil {
		_, err = fmt.Fprintf(w, "%s\n", escapeControls(line))
	}
	return err
}
