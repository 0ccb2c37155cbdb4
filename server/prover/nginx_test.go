package prover

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/verifier/remote"
)

const (
	proxyToken = "secret"
	proxyName  = "prover.test" // only ever a header
	// nginxFrame keeps nginx in one process, and in its own folder.
	nginxFrame = `daemon off; master_process off; pid pid; events {}
http { access_log off; client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
%s}`
)

// A proxy is nginx on loopback, in front of a prover.
type proxy struct {
	site
	caFile string
}

// behindNginx runs the configuration in docs/server.md, after changes: a pattern, its replacement, and so on.
func behindNginx(t *testing.T, changes ...string) proxy {
	nginx, err := exec.LookPath("nginx")
	if err != nil {
		nginx, err = exec.LookPath("/usr/sbin/nginx")
	}
	if err != nil && os.Getenv("CI") != "true" {
		t.Skip("SKIPPED for want of nginx, which Debian has as nginx-light")
	}
	must(t, err)
	folder := t.TempDir()
	write := func(name string, content []byte) string {
		must(t, os.WriteFile(filepath.Join(folder, name), content, 0o600))
		return filepath.Join(folder, name)
	}
	donor := httptest.NewTLSServer(nil) // for its certificate, and a free port
	donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	must(t, err)
	address := donor.Listener.Addr().String()
	p := proxy{start(t, Config{Token: proxyToken, Hosts: []string{proxyName}}), write("cert.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}))}

	manual, err := os.ReadFile("../../docs/server.md")
	must(t, err)
	config := regexp.MustCompile("(?s)```nginx\n(.*?)```").FindStringSubmatch(string(manual))[1]
	changes = append(changes, `listen 443`, "listen "+address, `http://127\.0\.0\.1:8080`, p.url, `\S+/cert\.pem`, p.caFile,
		`\S+/key\.pem`, write("key.pem", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	for i := 0; i < len(changes); i += 2 {
		changed := regexp.MustCompile(changes[i]).ReplaceAllLiteralString(config, changes[i+1])
		if changed == config {
			t.Fatalf("the configuration has no %s", changes[i])
		}
		config = changed
	}
	process := exec.CommandContext(t.Context(), nginx, "-p", folder, "-e", "stderr", "-c", write("nginx.conf", fmt.Appendf(nil, nginxFrame, config)))
	process.Stderr = t.Output()
	must(t, process.Start())
	t.Cleanup(func() { _ = process.Wait() })
	eventually(t, "nginx", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})

	roots, before := x509.NewCertPool(), plainClient
	roots.AddCert(donor.Certificate())
	plainClient = &http.Client{Transport: &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{RootCAs: roots}}}
	t.Cleanup(func() { plainClient = before })
	p.url = "https://" + address
	return p
}

func (p proxy) dial() dialFunc { return p.dialer(remote.Options{Token: proxyToken, CAFile: p.caFile}) }

// upload sends 2 MiB, as a page would that came from the proxy's port 8443.
func (p proxy) upload(origin string) reply {
	return p.put("new.csv", strings.Repeat("1,2\n", 1<<19), "Authorization", "Bearer "+proxyToken, "Host", proxyName+":8443", "Origin", origin)
}

const ownPage = "https://" + proxyName + ":8443"

func TestNginxAsDocumented(t *testing.T) {
	p := behindNginx(t)
	wantRightBall(t, askBall(t, p.dial(), sketchOf(t, "points.csv", points)))
	p.want(p.upload(ownPage), http.StatusCreated, "new.csv")
	p.want(p.get("/v1/info", "Host", proxyName+":8443", "Origin", "https://"+proxyName+":9000"), http.StatusForbidden, "--origin")
	p.stop()
	wantUnanswered(t, askBall(t, p.dial(), sketchOf(t, "points.csv", points)), "unreachable", "behind its proxy")
}

func TestNginxThatDropsTheUpgrade(t *testing.T) {
	for _, line := range []string{`proxy_http_version.*`, `proxy_set_header Upgrade.*`, `proxy_set_header Connection.*`} {
		t.Run(line, func(t *testing.T) {
			result := askBall(t, behindNginx(t, line, "").dial(), sketchOf(t, "points.csv", points))
			if line == `proxy_http_version.*` && result.Cause == "" {
				t.Skip("this nginx speaks HTTP/1.1 by default")
			}
			wantUnanswered(t, result, "unreachable", "drops the WebSocket upgrade")
		})
	}
}

func TestNginxThatDropsThePort(t *testing.T) {
	p := behindNginx(t, `\$http_host`, "$host")
	p.want(p.upload(ownPage), http.StatusCreated, "new.csv")
	p.want(p.get("/v1/info", "Host", proxyName+":8443", "Origin", "https://other.test:8443"), http.StatusForbidden, "--origin")
}

func TestNginxThatDropsTheHost(t *testing.T) {
	p := behindNginx(t, `proxy_set_header Host.*`, "")
	p.want(p.get("/v1/info", "Host", proxyName+":8443", "Origin", ownPage), http.StatusForbidden, "pass the Host header")
}
