package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"
)

// Both secrets hold the mark, so that one search finds a leak of either.
const (
	mark         = "S3CRET"
	right, wrong = "right" + mark, "wrong" + mark

	needed, mistaken = `refused the connection: it needs credentials`, `refused the credentials: they are wrong`
)

func expectNoSecret(t *testing.T, secret string, services ...*service) {
	t.Helper()
	for _, s := range services {
		if log := s.log(); strings.Contains(log, secret) {
			t.Errorf("%q shows a secret:\n%s", s.Args, log)
		}
	}
}

// A gate is a broker that wants credentials.
type gate struct {
	t       *testing.T
	address string
}

func startGate(t *testing.T, flags ...string) gate {
	broker := startBroker(t, append(flags, "--log-level", "trace")...)
	t.Cleanup(func() { expectNoSecret(t, mark, broker) })
	return gate{t, broker.natsAddress()}
}

// start takes variables and flags in any order. The word "user:password@" goes into the URL.
func (g gate) start(name string, words []string) *service {
	args := []string{name, "--nats", "nats://" + g.address}
	for _, word := range words {
		switch {
		case strings.HasPrefix(word, "KNAPSACK_"):
			args = slices.Insert(args, 0, word)
		case strings.HasSuffix(word, "@"):
			args = append(args, "--nats", "nats://"+word+g.address)
		default:
			args = append(args, word)
		}
	}
	s := start(g.t, args...)
	g.t.Cleanup(func() { expectNoSecret(g.t, mark, s) })
	return s
}

func (g gate) admits(words ...string) {
	g.t.Helper()
	worker := g.start("worker", append(words, "--log-level", "trace"))
	worker.await("ready")
	g.start("status", words).ends(0, `^Broker +nats://`+g.address+`\n.* 1 worker\n`, `^$`)
	worker.stop()
}

func (g gate) refuses(reason string, words ...string) {
	g.t.Helper()
	for _, name := range []string{"status", "worker", "coordinator"} {
		g.start(name, words).ends(1, `^$`, reason)
	}
	g.start("solve", append(words, projects)).ends(1, `^$`, reason)
}

func TestAToken(t *testing.T) {
	file := writeFile(t, right+"\r\n")
	g := startGate(t, "--token-file", file)
	g.admits("--token-file", file)
	g.admits("KNAPSACK_TOKEN=" + right)
	g.admits(right + "@")
	g.admits("KNAPSACK_TOKEN_FILE="+writeFile(t, wrong), "--token", right)
	g.refuses(needed)
	g.refuses(mistaken, "--token", wrong)
	g.refuses(mistaken, wrong+"@")

	coordinator := g.start("coordinator", []string{right + "@", "--http", anyPort})
	g.start("solve", []string{projects, "KNAPSACK_TOKEN_FILE=" + file}).ends(0, `optimal`, ``)
	for _, path := range []string{"/", "/metrics", "/readyz"} {
		if status, body := fetch(http.MethodGet, coordinator.httpURL()+path); status != http.StatusOK || strings.Contains(body, mark) {
			t.Errorf("%s: %d\n%s", path, status, body)
		}
	}
}

func TestAUserAndAPassword(t *testing.T) {
	g := startGate(t, "--user", "planner", "--password", right)
	g.admits("--user", "planner", "--password-file", writeFile(t, right))
	g.admits("planner:" + right + "@")
	g.refuses(mistaken, "KNAPSACK_USER=planner", "KNAPSACK_PASSWORD="+wrong)
	g.refuses(mistaken, "planner:"+wrong+"@")
}

func TestServicesWaitForATokenFile(t *testing.T) {
	address, token := freeAddress(), filepath.Join(t.TempDir(), "token")
	worker := start(t, "worker", "--nats", address, "--token-file", token)
	worker.await("waiting.*no such file")
	broker := startBroker(t, "--listen", address, "--token-file", token, "--create-token")
	worker.await("ready")

	broker.stop()
	startBroker(t, "--listen", address, "--token", right)
	worker.ends(1, `^$`, mistaken)
}

func TestACredsFile(t *testing.T) {
	public := func(key nkeys.KeyPair) string { return must(key.PublicKey()) }
	operator, system, account := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount())
	claims := jwt.NewAccountClaims(public(account))
	claims.Limits.DiskStorage = jwt.NoLimit
	credsFrom := func(issuer nkeys.KeyPair) string {
		user := must(nkeys.CreateUser())
		return writeFile(t, string(must(jwt.FormatUserConfig(must(jwt.NewUserClaims(public(user)).Encode(issuer)), must(user.Seed())))))
	}
	g := startGate(t, "--config", writeFile(t, fmt.Sprintf(
		"operator: %s\nsystem_account: %s\nresolver: MEMORY\nresolver_preload { %[2]s: %s, %s: %s }\n",
		must(jwt.NewOperatorClaims(public(operator)).Encode(operator)),
		public(system), must(jwt.NewAccountClaims(public(system)).Encode(operator)), public(account), must(claims.Encode(operator)))))
	g.admits("--creds", credsFrom(account))
	g.refuses(needed)
	g.refuses(mistaken, "--creds", credsFrom(must(nkeys.CreateAccount())))
	g.start("worker", []string{"--creds", writeFile(t, wrong)}).ends(2, `^$`, `is not a creds file`)
}

// An identity is a certificate and its key, also as files.
type identity struct {
	*x509.Certificate
	key               ed25519.PrivateKey
	certFile, keyFile string
}

// issue returns an identity for loopback; with no issuer, that of a new authority.
func issue(t *testing.T, issuer *identity) *identity {
	id := &identity{key: ed25519.NewKeyFromSeed([]byte(rand.Text() + rand.Text())[:ed25519.SeedSize]), Certificate: &x509.Certificate{
		Subject: pkix.Name{CommonName: rand.Text()}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotAfter: time.Now().Add(time.Hour), IsCA: issuer == nil, BasicConstraintsValid: true,
	}}
	if issuer == nil {
		issuer = id
	}
	save := func(kind string, der []byte) string {
		return writeFile(t, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	id.certFile = save("CERTIFICATE", must(x509.CreateCertificate(rand.Reader, id.Certificate, issuer.Certificate, id.key.Public(), issuer.key)))
	id.keyFile = save("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(id.key)))
	return id
}

func (id *identity) flags(more ...string) []string {
	return append(more, "--tls-cert", id.certFile, "--tls-key", id.keyFile)
}

func TestTLSWithClientCertificates(t *testing.T) {
	authority, other := issue(t, nil), issue(t, nil)
	g := startGate(t, issue(t, authority).flags("--tls-client-ca", authority.certFile)...)
	g.admits(issue(t, authority).flags("--tls-ca", authority.certFile)...)
	g.refuses(`needs a client certificate`, "--tls-ca", authority.certFile)
	g.refuses(`needs a client certificate`, issue(t, other).flags("--tls-ca", authority.certFile)...)
	g.refuses(`certificate that is not trusted`, issue(t, authority).flags("--tls-ca", other.certFile)...)
	startGate(t).refuses(`does not offer TLS`, "--tls-ca", authority.certFile)
}
