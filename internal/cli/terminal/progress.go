package terminal

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	quietTime  = 300 * time.Millisecond // Work that ends sooner shows no bar.
	redrawTime = 100 * time.Millisecond
)

// Progress is a bar that counts bytes. Its methods are safe for concurrent use.
type Progress struct {
	bytes atomic.Int64
	label atomic.Pointer[string]
	// Stop removes the bar. Call it before printing anything else.
	Stop func()
}

// Progress starts a bar for total bytes, or a spinner if total is not positive.
func (c *Console) Progress(label string, total int64) *Progress {
	p := &Progress{Stop: func() {}}
	p.Describe(label)
	if c.interactive {
		stop := make(chan struct{})
		var drawing sync.WaitGroup
		drawing.Go(func() { c.draw(p, total, stop) })
		p.Stop = sync.OnceFunc(func() {
			close(stop)
			drawing.Wait()
		})
	}
	return p
}

// Add counts more bytes.
func (p *Progress) Add(bytes int) { p.bytes.Add(int64(bytes)) }

// Describe replaces the label.
func (p *Progress) Describe(label string) { p.label.Store(&label) }

func (c *Console) draw(p *Progress, total int64, stop <-chan struct{}) {
	select {
	case <-stop:
		return
	case <-time.After(quietTime):
	}
	length := total
	if total <= 0 {
		length = -1
	}
	bar := progressbar.NewOptions64(length,
		progressbar.OptionSetWriter(c.w),
		progressbar.OptionSetWidth(20),
		progressbar.OptionShowBytes(total > 0),
		progressbar.OptionSpinnerType(14),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionSetRenderBlankState(true),
	)
	defer func() { _ = bar.Clear() }()
	for redraw := time.Tick(redrawTime); ; {
		bytes := p.bytes.Load()
		if total > 0 {
			bytes = min(bytes, total-1) // Sniffing reads some bytes twice, and a full bar would end its line.
		}
		_ = bar.Set64(bytes)
		bar.Describe(Printable(*p.label.Load()))
		select {
		case <-stop:
			return
		case <-redraw:
		}
	}
}
