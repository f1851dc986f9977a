// Package api serves a cluster's jobs over HTTP, to whoever has its token.
// docs/openapi.yaml describes the routes, and a test holds it to them.
package api

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/knapsack/knapsack"
)

const (
	prefix   = "/api/"
	jobsPath = prefix + "v1/jobs"

	// maxRequests leaves most of the server's connections to health checks and pages.
	maxRequests = 256
	// maxUploads is how many bodies may be held at once.
	maxUploads = 4
	// maxWait is the longest that a request may ask to wait for a result.
	maxWait = 5 * time.Minute
	// patience is how long one step of a request waits for the broker, or for its turn.
	patience = 30 * time.Second
	// transferTime is how long a client has to send a body, and again to take the answer.
	transferTime = 2 * time.Minute
)

// Config is what the API takes from the command line.
type Config struct {
	// Token is what every request must show. With none, the API is off.
	Token string
	// MaxBodyBytes bounds a file, both as it is sent and unpacked. The command's default is
	// --max-job-size. A higher bound lets in larger files, whose parsing takes memory from the jobs.
	MaxBodyBytes int64
	// ParseFlags takes query parameters as flags of the solve command.
	ParseFlags func(url.Values) (Flags, error)
	// ParseTime reads a length of time as those flags do.
	ParseTime func(string) (time.Duration, error)
}

// A Server answers all paths under /api/.
type Server struct {
	config            Config
	cluster           atomic.Pointer[knapsack.Cluster]
	requests, uploads *quota
	// memory counts the instances that are being worked on, in the bytes of their files.
	// It has room for one of the largest size, since the coordinator's jobs need the rest.
	memory *quota
}

// A route is a method on a path, with the code that answers it.
type route struct {
	method, path string
	handle       func(*Server, *request) (answer, error)
}

var routes = []route{
	{http.MethodPost, jobsPath, (*Server).submit},
	{http.MethodGet, jobsPath, (*Server).list},
	{http.MethodGet, jobsPath + "/{id}", (*Server).show},
	{http.MethodDelete, jobsPath + "/{id}", (*Server).cancel},
	{http.MethodPost, jobsPath + "/{id}/continue", (*Server).continueJob},
}

// New adds the API to a mux. It answers 503 until Connect is called.
// With no config it is off, and says how it is turned on.
func New(mux *http.ServeMux, config *Config) *Server {
	if config == nil {
		mux.HandleFunc(prefix, func(w http.ResponseWriter, _ *http.Request) {
			answerTo(refusef(http.StatusNotFound, "the job API is off; start the coordinator with --api-token-file")).send(w)
		})
		return new(Server)
	}
	s := &Server{
		config:   *config,
		requests: newQuota(maxRequests, fmt.Sprintf("%d requests are under way", maxRequests)),
		uploads:  newQuota(maxUploads, fmt.Sprintf("%d files are being received", maxUploads)),
		memory:   newQuota(config.MaxBodyBytes, "other requests hold the memory for "+humanize.IBytes(uint64(config.MaxBodyBytes))+" of files"),
	}
	routesOn := map[string][]route{}
	for _, route := range routes {
		routesOn[route.path] = append(routesOn[route.path], route)
	}
	for path, choices := range routesOn {
		mux.Handle(path, s.guarded(func(w http.ResponseWriter, r *http.Request) (answer, error) { return s.dispatch(w, r, choices) }))
	}
	mux.Handle(prefix, s.guarded(func(http.ResponseWriter, *http.Request) (answer, error) {
		return answer{}, refusef(http.StatusNotFound, "there is no such path; the jobs are at %s", jobsPath)
	}))
	return s
}

// Connect sets the cluster that takes the jobs.
func (s *Server) Connect(cluster *knapsack.Cluster) { s.cluster.Store(cluster) }

// guarded lets only so many requests through, and none without the token.
func (s *Server) guarded(handle func(http.ResponseWriter, *http.Request) (answer, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if !s.hasToken(r) {
			w.Header().Set("WWW-Authenticate", "Bearer")
			answerTo(refusef(http.StatusUnauthorized, "send the API's token in the header 'Authorization: Bearer TOKEN'")).send(w)
			return
		}
		release, err := s.requests.takeNow(1)
		if err != nil {
			answerTo(err).send(w)
			return
		}
		defer release()
		a, err := handle(w, r)
		if err != nil {
			a = answerTo(err)
		}
		a.send(w)
	}
}

// hasToken compares digests, so that the time it takes tells nothing of the token, not even its length.
func (s *Server) hasToken(r *http.Request) bool {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	got, want := sha256.Sum256([]byte(strings.TrimSpace(token))), sha256.Sum256([]byte(s.config.Token))
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

// dispatch chooses among the routes of one path.
func (s *Server) dispatch(w http.ResponseWriter, r *http.Request, choices []route) (answer, error) {
	var methods []string
	for _, choice := range choices {
		methods = append(methods, choice.method)
	}
	chosen := slices.Index(methods, r.Method)
	if chosen < 0 {
		w.Header().Set("Allow", strings.Join(methods, ", "))
		return answer{}, refusef(http.StatusMethodNotAllowed, "this path takes only %s", strings.Join(methods, " and "))
	}
	query, err := parseQuery(r.URL.RawQuery)
	if err != nil {
		return answer{}, err
	}
	cluster := s.cluster.Load()
	if cluster == nil {
		return answer{}, refusef(http.StatusServiceUnavailable, "this coordinator has no connection to the broker")
	}
	return choices[chosen].handle(s, &request{Request: r, writer: w, query: query, cluster: cluster})
}

// A request is one that has the token and a route.
type request struct {
	*http.Request
	writer  http.ResponseWriter
	query   query
	cluster *knapsack.Cluster
}

// step returns the context for one step of the request.
func (r *request) step() (context.Context, context.CancelFunc) {
	return context.WithTimeout(r.Context(), patience)
}
