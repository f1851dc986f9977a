package describe

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/knapsack/knapsack"
)

// HasEnded reports whether a job is done or has failed.
func HasEnded(job knapsack.Job) bool {
	return job.State == knapsack.JobDone || job.State == knapsack.JobFailed
}

// Continued returns a job as it is just after it has been continued.
func Continued(job knapsack.Job) knapsack.Job {
	job.State, job.Status, job.Ended, job.Cancelled = knapsack.JobQueued, "", time.Time{}, false
	return job
}

// A JobRow is a job in printable words.
type JobRow struct{ ID, State, Items, Submitted, Time, Title string }

// Job describes a job in a line. One that is done has its result's status for a state.
func Job(job knapsack.Job) JobRow {
	row := JobRow{
		ID: Name(job.ID), State: string(job.State), Items: humanize.Comma(int64(job.ItemCount)),
		Submitted: humanize.Time(job.Submitted), Title: Printable(tail(job.Title)),
	}
	if job.State == knapsack.JobDone {
		row.State = strings.ReplaceAll(string(job.Status), "_", " ")
	} else if job.Cancelled && !HasEnded(job) {
		row.State = "cancelling"
	}
	row.State = Name(row.State)
	if !job.Started.IsZero() {
		// Another host's clock may be ahead of this one's.
		row.Time = Duration(max(0, cmp.Or(job.Ended, time.Now()).Sub(job.Started)))
	}
	return row
}

// tail shortens a title from the front, since a path ends in what tells it apart.
func tail(title string) string {
	const limit = 60
	if runes := []rune(title); len(runes) > limit {
		return "…" + string(runes[len(runes)-limit+1:])
	}
	return title
}

// JobFacts gives a job's life so far, without its result.
func JobFacts(job knapsack.Job) (facts []Fact) {
	add := func(label, value string) {
		facts = append(facts, Fact{Label: label, Value: Printable(value)})
	}
	const moment = "2006-01-02 15:04:05 MST"
	row := Job(job)
	add("Job", row.ID)
	if job.State != knapsack.JobDone {
		add("State", row.State)
		add("Items", row.Items)
	}
	add("Submitted", job.Submitted.Format(moment))
	if HasEnded(job) {
		add("Ended", job.Ended.Format(moment))
	} else if row.Time != "" {
		add("Time", row.Time+" so far")
	}
	if job.Attempts > 1 {
		add("Attempts", fmt.Sprintf("%d; the last began at stage %d", job.Attempts, job.ResumedStage))
	}
	if job.SavedStage > 0 && !HasEnded(job) {
		add("Saved", fmt.Sprint("at stage ", job.SavedStage))
	}
	if job.Failure != "" {
		add("Failure", job.Failure)
	}
	return facts
}
