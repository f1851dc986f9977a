package api

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/knapsack/knapsack"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/describe"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/output/resultjson"
	"github.com/knapsack/knapsack/cmd/knapsack/internal/service/inspect"
	"github.com/knapsack/knapsack/instance"
)

// fileBytesPerItem is about what an item takes in a file.
const fileBytesPerItem = 16

var states = []knapsack.JobState{knapsack.JobQueued, knapsack.JobRunning, knapsack.JobDone, knapsack.JobFailed}

// list answers with all jobs, or with those in one state.
func (s *Server) list(r *request) (answer, error) {
	text, filtered := r.query.take("state")
	state := knapsack.JobState(text)
	if filtered && !slices.Contains(states, state) {
		return answer{}, refusef(http.StatusBadRequest, "state is %q: choose from queued, running, done, failed", state)
	}
	if err := r.query.refuseRest(); err != nil {
		return answer{}, err
	}
	ctx, cancel := r.step()
	defer cancel()
	jobs, err := r.cluster.Jobs(ctx)
	if err != nil {
		return answer{}, err
	}
	if filtered {
		jobs = slices.DeleteFunc(jobs, func(job knapsack.Job) bool { return job.State != state })
	}
	var body bytes.Buffer
	err = resultjson.WriteJobs(&body, jobs)
	return answer{status: http.StatusOK, body: body.Bytes()}, err
}

// show answers with a job, and its result if it has one by the end of the wait.
func (s *Server) show(r *request) (answer, error) {
	wait, err := r.query.takeWait(s.config.ParseTime)
	if err != nil {
		return answer{}, err
	}
	if err := r.query.refuseRest(); err != nil {
		return answer{}, err
	}
	waiting, cancel := context.WithTimeout(r.Context(), wait)
	defer cancel()
	job, err := r.awaitJob(waiting, r.PathValue("id"))
	if err != nil {
		return answer{}, err
	}
	var body bytes.Buffer
	if job.State == knapsack.JobDone {
		err = s.writeResult(&body, r, job, source{})
	} else {
		err = resultjson.WriteJob(&body, job, inspect.Progress(r.Context(), r.cluster, job))
	}
	return answer{status: http.StatusOK, body: body.Bytes()}, err
}

// cancel answers 202 if it has asked the job to end, and 200 if the job had ended already.
func (s *Server) cancel(r *request) (answer, error) {
	if err := r.query.refuseRest(); err != nil {
		return answer{}, err
	}
	job, err := r.job(r.PathValue("id"))
	if err != nil {
		return answer{}, err
	}
	status := http.StatusOK
	if !describe.HasEnded(job) {
		ctx, cancel := r.step()
		defer cancel()
		if err := r.cluster.Cancel(ctx, job.ID); err != nil {
			return answer{}, err
		}
		job.Cancelled, status = true, http.StatusAccepted
	}
	var body bytes.Buffer
	err = resultjson.WriteJob(&body, job, nil)
	return answer{status: status, body: body.Bytes()}, err
}

// continueJob answers 202 once the job is queued again.
func (s *Server) continueJob(r *request) (answer, error) {
	var more time.Duration
	if text, given := r.query.take("time-limit"); given {
		var err error
		if more, err = s.config.ParseTime(text); err != nil {
			return answer{}, refusef(http.StatusBadRequest, "time-limit is %q: give a time such as 30s", text)
		}
	}
	if err := r.query.refuseRest(); err != nil {
		return answer{}, err
	}
	job, err := r.job(r.PathValue("id"))
	if err != nil {
		return answer{}, err
	}
	ctx, cancel := r.step()
	defer cancel()
	if err := r.cluster.Continue(ctx, job.ID, more); err != nil {
		return answer{}, err
	}
	var body bytes.Buffer
	err = resultjson.WriteJob(&body, describe.Continued(job), nil)
	return answer{status: http.StatusAccepted, body: body.Bytes(), location: jobsPath + "/" + job.ID}, err
}

func (r *request) job(id string) (knapsack.Job, error) {
	ctx, cancel := r.step()
	defer cancel()
	return r.cluster.Job(ctx, id)
}

// awaitJob returns a job as it is once it has ended, or once waiting has.
func (r *request) awaitJob(waiting context.Context, id string) (knapsack.Job, error) {
	job, err := r.job(id)
	if err != nil || describe.HasEnded(job) || waiting.Err() != nil {
		return job, err
	}
	_, _ = r.cluster.Wait(waiting, id) // however that ends, the job's record tells
	return r.job(id)
}

// A source is what a result says of the file that it came from. The cluster does not keep it.
type source struct {
	file, instance string
	origin         instance.Origin
}

// writeResult prints the result of a job that has ended, or returns why the job failed.
func (s *Server) writeResult(w io.Writer, r *request, job knapsack.Job, from source) error {
	release, err := s.memory.take(r.Context(), int64(job.ItemCount)*fileBytesPerItem)
	if err != nil {
		return err
	}
	defer release()
	ctx, cancel := r.step()
	defer cancel()
	result, err := r.cluster.Wait(ctx, job.ID)
	if err != nil {
		return err
	}
	in, _, err := inspect.Instance(ctx, r.cluster, job.ID)
	if err != nil {
		return err
	}
	in.Name, in.Origin = from.instance, from.origin
	return resultjson.Write(w, resultjson.Source{File: from.file, Job: &job}, in, result)
}
