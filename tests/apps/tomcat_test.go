//go:build apps

package apps

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/tare-vm/tare/internal/javatest"
)

// apt: tomcat10-common
const tomcatHome = "/usr/share/tomcat10"

// startTomcat serves testdata/tomcat on a free port of 127.0.0.1, and returns its address.
func startTomcat(t *testing.T, vm javatest.Command) (*javatest.Process, string) {
	t.Helper()
	classes := javatest.NewCompiler(vm.JDK).Classes(t, javatest.Unit{
		Flags:   []string{"-cp", tomcatHome + "/lib/servlet-api.jar"},
		Sources: []string{"testdata/tomcat/Shop.java"},
	})
	command := standIn(t, vm, "testdata/tomcat", tomcatHome+"/bin/catalina.sh", "run")
	command.Env = append(command.Env, "CATALINA_HOME="+tomcatHome, "CATALINA_BASE="+command.Dir, "CATALINA_TMPDIR="+t.TempDir(), "CATALINA_OPTS=-Xmx256m")
	root := filepath.Join(command.Dir, "webapps", "ROOT")
	check(t, os.CopyFS(filepath.Join(root, "WEB-INF", "classes"), os.DirFS(classes)))
	// Large enough for Tomcat to hand it to sendfile.
	check(t, os.WriteFile(filepath.Join(root, "large.bin"), []byte(strings.Repeat("0123456789", 100_000)), 0o644))

	server := command.Start(t)
	log := server.Await(t, "Server startup in")
	port := regexp.MustCompile(`Starting ProtocolHandler \["http-nio-127\.0\.0\.1-auto-1-(\d+)"]`).FindStringSubmatch(log)
	if port == nil {
		t.Fatalf("Tomcat is not listening:\n%s", log)
	}
	return server, "127.0.0.1:" + port[1]
}

// stopTomcat asks the server to stop as an init system does, and returns its log.
func stopTomcat(t *testing.T, server *javatest.Process) string {
	t.Helper()
	server.Signal(syscall.SIGTERM)
	result := server.Wait(t)
	if want := 128 + int(syscall.SIGTERM); result.Exit != want || !strings.Contains(result.Stdout, "shop closed") {
		t.Errorf("exit status %d, want %d after the servlet's destroy method has run\n%s%s", result.Exit, want, result.Stdout, result.Stderr)
	}
	return result.Stderr
}

func TestTomcat(t *testing.T) {
	for _, j := range javatest.JDKs(t) {
		t.Run(strconv.Itoa(j.Release), func(t *testing.T) {
			t.Parallel()
			compare(t, j, func(vm javatest.Command) javatest.Result {
				server, address := startTomcat(t, vm)
				transcript := browse(t, address)
				return javatest.Result{Stdout: transcript, Stderr: stopTomcat(t, server)}
			})
		})
	}
}

// browse makes each kind of request, and returns a line for each answer.
func browse(t *testing.T, address string) string {
	t.Helper()
	cookies, err := cookiejar.New(nil)
	check(t, err)
	// A transport of its own, because the default one takes proxies from the environment.
	client := &http.Client{Jar: cookies, Transport: &http.Transport{}, Timeout: timeout}
	defer client.CloseIdleConnections()
	var transcript strings.Builder
	for _, step := range []struct {
		method, path, body string
		status             int
	}{
		{http.MethodGet, "/", "", http.StatusOK},
		{http.MethodGet, "/large.bin", "", http.StatusOK},
		{http.MethodGet, "/absent", "", http.StatusNotFound},
		{http.MethodGet, "/table.jsp?rows=5&title=Gr%C3%B6%C3%9Fe", "", http.StatusOK},
		{http.MethodGet, "/shop/prices?count=3", "", http.StatusOK},
		{http.MethodGet, "/shop/prices?count=20000", "", http.StatusOK},
		{http.MethodGet, "/shop/prices?count=many", "", http.StatusInternalServerError},
		{http.MethodGet, "/shop/basket?item=tea", "", http.StatusOK},
		{http.MethodGet, "/shop/basket?item=milk", "", http.StatusOK},
		{http.MethodPost, "/shop/digest", strings.Repeat("upload ", 200_000), http.StatusOK},
	} {
		request, err := http.NewRequestWithContext(t.Context(), step.method, "http://"+address+step.path, strings.NewReader(step.body))
		check(t, err)
		response, err := client.Do(request)
		check(t, err)
		body, err := io.ReadAll(response.Body)
		check(t, err)
		check(t, response.Body.Close())
		if response.StatusCode != step.status {
			t.Errorf("%s: status %d, want %d\n%s", step.path, response.StatusCode, step.status, body)
		}
		fmt.Fprintf(&transcript, "%s: %s, gzip %t, %d bytes, %.80q, %.8x\n", step.path,
			response.Header.Get("Content-Type"), response.Uncompressed, len(body), body, sha256.Sum256(body))
	}
	return transcript.String()
}
