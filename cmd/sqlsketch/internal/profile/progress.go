package profile

import (
	"sync"
	"time"
)

// meter passes the running query's progress to the user.
type meter struct {
	mutex sync.Mutex
	share func() float64
}

// start calls show regularly, until the function that it returns is called.
func (m *meter) start(show func(float64)) (stop func()) {
	if show == nil {
		return func() {}
	}
	quit := make(chan struct{})
	var done sync.WaitGroup
	done.Go(func() {
		for {
			select {
			case <-quit:
				return
			case <-time.After(150 * time.Millisecond):
				show(m.read())
			}
		}
	})
	return func() { close(quit); done.Wait() }
}

func (m *meter) read() float64 {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.share == nil {
		return -1
	}
	return m.share()
}

// follow sets the source of the progress. When it returns, the last is no longer in use.
func (m *meter) follow(share func() float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.share = share
}
