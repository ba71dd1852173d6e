package thread

import (
	"errors"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func TestCancelEndsABlockedRead(t *testing.T) {
	var pipe [2]int
	if err := unix.Pipe(pipe[:]); err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = unix.Close(pipe[0]), unix.Close(pipe[1]) }()
	reader, err := NewWorld(nil, nil).Attach(1 << 16)
	if err != nil {
		t.Fatal(err)
	}
	entered, result := make(chan struct{}), make(chan error)
	go func() {
		result <- reader.Cancellable(func() error {
			close(entered)
			_, err := unix.Read(pipe[0], make([]byte, 1))
			return err
		})
	}()
	for <-entered; err == nil; {
		reader.Cancel()
		select {
		case err = <-result:
		case <-time.After(time.Millisecond):
		}
	}
	if !errors.Is(err, unix.EINTR) {
		t.Errorf("the read ended with %v, want EINTR", err)
	}
	if err := reader.Cancellable(func() error { return nil }); !errors.Is(err, unix.EINTR) {
		t.Errorf("a call after a pending Cancel ended with %v, want EINTR", err)
	}
	if err := reader.Cancellable(func() error { return nil }); err != nil {
		t.Errorf("one Cancel ended a second call: %v", err)
	}
}
