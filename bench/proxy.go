//go:build unix

package main

import (
	"context"
	"net"
	"time"
)

// delayingProxy forwards to a loopback address over a link with the given round trip.
func delayingProxy(target string, trip time.Duration) net.Listener {
	listener := must(new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0"))
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			time.Sleep(trip) // the TCP handshake
			server := must(new(net.Dialer).DialContext(context.Background(), "tcp", target))
			go forward(client, server, trip/2)
			go forward(server, client, trip/2)
		}
	}()
	return listener
}

func forward(from, to net.Conn, delay time.Duration) {
	type packet struct {
		data []byte
		due  time.Time
	}
	inFlight := make(chan packet, 1024)
	defer close(inFlight)
	go func() {
		defer to.Close()
		for p := range inFlight {
			time.Sleep(time.Until(p.due))
			_, _ = to.Write(p.data) // a closed peer ends the reader below
		}
	}()
	for {
		data := make([]byte, 32<<10)
		n, err := from.Read(data)
		if inFlight <- (packet{data[:n], time.Now().Add(delay)}); err != nil {
			return
		}
	}
}
