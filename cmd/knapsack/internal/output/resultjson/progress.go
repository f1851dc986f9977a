package resultjson

import (
	"encoding/json"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
)

// progress is that of a job which has not ended. Its numbers are in the input's units.
type progress struct {
	Profit      json.Number `json:"profit,omitempty"`
	Bound       json.Number `json:"bound,omitempty"`
	Gap         json.Number `json:"gap,omitempty"`
	Way         string      `json:"way,omitempty"`
	PassDone    float64     `json:"pass_done,omitempty"`
	Seconds     json.Number `json:"seconds"`
	SecondsLeft json.Number `json:"seconds_left,omitempty"`
	Waiting     string      `json:"waiting,omitempty"`
}

func progressOf(job knapsack.Job, p *knapsack.Progress) *progress {
	if p == nil {
		return nil
	}
	converted := &progress{Way: p.Way, PassDone: p.PassDone, Seconds: seconds(p.Elapsed), Waiting: p.Waiting}
	if describe.HasBegun(*p) {
		s := describe.StandingOf(describe.Units(job, *p), *p)
		converted.Profit, converted.Bound, converted.Gap = json.Number(s.Best), json.Number(s.Bound), json.Number(s.Gap)
	}
	if p.Left > 0 {
		converted.SecondsLeft = seconds(p.Left)
	}
	return converted
}
