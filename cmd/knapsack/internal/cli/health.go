package cli

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

const healthPatience = 3 * time.Second

func newHealth() *cobra.Command {
	return &cobra.Command{
		Use:   "health URL",
		Short: "Ask a service's --http address whether it is well",
		Long: `Fetch a URL, as a container's health check does where there is no shell and no curl.
HOST:PORT alone means its /healthz. The exit status is 0 if the answer is 200 OK, and otherwise 1.`,
		Example: `  knapsack health 127.0.0.1:8080
  knapsack health http://127.0.0.1:8080/readyz`,
		Args:              operands(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(_ *cobra.Command, args []string) error { return checkHealth(args[0]) },
	}
}

func checkHealth(address string) error {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	if strings.Count(address, "/") == 2 {
		address += "/healthz"
	}
	// Only the service itself can answer for itself: no proxy, no redirect.
	client := http.Client{
		Timeout: healthPatience, Transport: new(http.Transport),
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Get(address)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		reason, _ := io.ReadAll(io.LimitReader(response.Body, 200)) // the status says enough
		return fmt.Errorf("%s: %s: %s", address, response.Status, strings.TrimSpace(string(reason)))
	}
	_, err = fmt.Println("ok")
	return err
}
