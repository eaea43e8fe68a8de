// Package embedded runs NATS servers with JetStream inside the process, on loopback.
package embedded

import (
	"errors"
	"fmt"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const startup = 30 * time.Second

// A Server can be stopped and started again on the same port and store.
type Server struct {
	*server.Server
	options server.Options
}

// Start starts a server that keeps its data in dir.
func Start(dir string, changes ...func(*server.Options)) (*Server, error) {
	s := &Server{options: options(dir)}
	for _, change := range changes {
		change(&s.options)
	}
	return s, s.Restart()
}

func options(dir string) server.Options {
	return server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: dir, NoSigs: true, NoLog: true}
}

// Restart starts a stopped server.
func (s *Server) Restart() (err error) {
	s.Server, err = server.NewServer(s.options.Clone())
	if err != nil {
		return err
	}
	s.Start()
	if !s.ReadyForConnections(startup) {
		s.Stop()
		return errors.New("the embedded NATS server did not start")
	}
	if addr, ok := s.Addr().(*net.TCPAddr); ok {
		s.options.Port = addr.Port
	}
	return nil
}

// Stop returns once the server has ended.
func (s *Server) Stop() {
	s.Shutdown()
	s.WaitForShutdown()
}

// A Cluster is servers that replicate each other's streams.
type Cluster []*Server

// StartCluster starts n servers, and waits until they have chosen a leader.
func StartCluster(dir string, n int) (c Cluster, err error) {
	ports, routes := make([]int, n), make([]string, n)
	for i := range ports {
		ports[i], err = freePort()
		if err != nil {
			return nil, err
		}
		routes[i] = fmt.Sprintf("nats://127.0.0.1:%d", ports[i])
	}
	for i, port := range ports {
		name := fmt.Sprint("server", i)
		s := &Server{options: options(filepath.Join(dir, name))}
		s.options.ServerName, s.options.Routes = name, server.RoutesFromStr(strings.Join(routes, ","))
		s.options.Cluster = server.ClusterOpts{Name: "embedded", Host: "127.0.0.1", Port: port}
		if err := s.Restart(); err != nil {
			c.Stop()
			return nil, err
		}
		c = append(c, s)
	}
	leadsAll := func(s *Server) bool { return s.JetStreamIsLeader() && len(s.JetStreamClusterPeers()) == n }
	for start := time.Now(); !slices.ContainsFunc(c, leadsAll); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > startup {
			c.Stop()
			return nil, errors.New("the embedded NATS cluster chose no leader")
		}
	}
	return c, nil
}

func freePort() (int, error) {
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return 0, err
	}
	addr, _ := l.Addr().(*net.TCPAddr)
	return addr.Port, l.Close()
}

// URL lists the servers as nats.Connect takes them.
func (c Cluster) URL() string {
	urls := make([]string, len(c))
	for i, s := range c {
		urls[i] = s.ClientURL()
	}
	return strings.Join(urls, ",")
}

// Stop stops those that still run.
func (c Cluster) Stop() {
	for _, s := range c {
		s.Stop()
	}
}
