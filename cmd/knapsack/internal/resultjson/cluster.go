package resultjson

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/survey"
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

// WriteJob prints a job, without its result, as one line.
func WriteJob(w io.Writer, job knapsack.Job) error {
	return writeLine(w, struct {
		*jobFields
		Status  knapsack.Status `json:"status,omitempty"`
		Version int             `json:"format_version"`
	}{fieldsOf(&job), job.Status, version})
}

// WriteID prints, as one line, a job that has only just been submitted.
func WriteID(w io.Writer, id, title string) error {
	return writeLine(w, struct {
		ID      string `json:"id"`
		Title   string `json:"title"`
		Version int    `json:"format_version"`
	}{id, title, version})
}

type member struct {
	ID          string        `json:"id"`
	Role        knapsack.Role `json:"role"`
	Threads     int           `json:"threads"`
	MemoryLimit int64         `json:"list_memory"`
	Job         string        `json:"job,omitempty"`
	Pairs       int64         `json:"pairs"`
	Leaving     bool          `json:"leaving"`
}

func membersOf(members []knapsack.Member) []member {
	converted := make([]member, len(members))
	for i, m := range members {
		converted[i] = member(m)
	}
	return converted
}

// WriteStatus prints a cluster's state as one line.
func WriteStatus(w io.Writer, broker string, s *survey.Survey) error {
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
