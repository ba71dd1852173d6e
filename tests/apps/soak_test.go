//go:build apps

package apps

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tare-vm/tare/internal/javatest"
)

const (
	soakConnections = 64
	soakTime        = 5 * time.Minute
	// requestPause bounds the number of requests on a connection.
	requestPause = 50 * time.Millisecond
	// answerLimit is the longest that any request may take.
	answerLimit = 30 * time.Second
	// allowedGrowth is how far resident memory may rise between the second minute and the last.
	allowedGrowth = 1.1
)

// TestSoak keeps Tomcat busy on the same connections throughout. Every answer must be right, and
// resident memory flat once the first minute has warmed the server up.
func TestSoak(t *testing.T) {
	if testing.Short() {
		t.Skipf("takes %v", soakTime)
	}
	vm := javatest.Tare(t, javatest.JDKs(t)[0])
	vm.Timeout = timeout + soakTime
	server, address := startTomcat(t, vm)

	var clients sync.WaitGroup
	var answers atomic.Int64
	soak, stop := context.WithTimeout(t.Context(), soakTime)
	for id := range soakConnections {
		clients.Go(func() {
			if err := holdConnection(soak, address, id, &answers); err != nil {
				t.Errorf("connection %d: %v", id, err)
			}
		})
	}
	var resident []int
	for soak.Err() == nil && !t.Failed() {
		time.Sleep(time.Second)
		resident = append(resident, residentMiB(t, server.Pid()))
	}
	stop()
	clients.Wait()
	if log := stopTomcat(t, server); t.Failed() || strings.Contains(log, "SEVERE") {
		t.Fatalf("the server's log:\n%s", log)
	}

	fifth := len(resident) / 5
	warm, last := median(resident[fifth:2*fifth]), median(resident[4*fifth:])
	t.Logf("%d answers; resident %d MiB in the second minute, %d MiB in the last", answers.Load(), warm, last)
	if float64(last) > float64(warm)*allowedGrowth {
		t.Errorf("resident memory grows; MiB each second: %v", resident)
	}
}

// holdConnection speaks HTTP itself, because a client library would hide a dropped connection by opening another.
func holdConnection(soak context.Context, address string, id int, answers *atomic.Int64) error {
	conn, err := net.DialTimeout("tcp", address, answerLimit)
	if err != nil {
		return err
	}
	defer conn.Close()
	reader := bufio.NewReader(conn)
	for n := 0; soak.Err() == nil; n++ {
		if err := askPrices(conn, reader, 1+(id*31+n*17)%400); err != nil {
			return fmt.Errorf("request %d: %w", n, err)
		}
		answers.Add(1)
		time.Sleep(requestPause)
	}
	return nil
}

func askPrices(conn net.Conn, reader *bufio.Reader, count int) error {
	if err := conn.SetDeadline(time.Now().Add(answerLimit)); err != nil {
		return err
	}
	if _, err := fmt.Fprintf(conn, "GET /shop/prices?count=%d HTTP/1.1\r\nHost: localhost\r\n\r\n", count); err != nil {
		return err
	}
	response, err := http.ReadResponse(reader, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	var want strings.Builder
	for item := range count {
		fmt.Fprintf(&want, "%d %d\n", item, item*item*1000)
	}
	if diff := javatest.DiffText(want.String(), string(body)); diff != "" || response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s\n%s", response.Status, diff)
	}
	return nil
}

func residentMiB(t *testing.T, pid int) int {
	t.Helper()
	var size, pages int
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	if err == nil {
		_, err = fmt.Sscan(string(text), &size, &pages)
	}
	if err != nil {
		t.Errorf("the server is gone: %v", err)
	}
	return pages * os.Getpagesize() >> 20
}

func median(values []int) int { return slices.Sorted(slices.Values(values))[len(values)/2] }
