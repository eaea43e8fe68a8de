package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
)

// A process is this program again, as a worker.
type process struct {
	*exec.Cmd
	stdin  io.Closer
	stdout *bufio.Reader
}

func startProcess(ctx context.Context, o options) (*process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	p := &process{Cmd: exec.CommandContext(ctx, self, "-workers", strconv.Itoa(o.workers))}
	// A URL may hold a password, which arguments would show to every user.
	p.Env, p.Stderr = append(os.Environ(), streamVariable+"="+o.stream, urlVariable+"="+o.url), os.Stderr
	p.stdin, err = p.StdinPipe()
	if err != nil {
		return nil, err
	}
	stdout, err := p.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.stdout = bufio.NewReader(stdout)
	return p, p.Start()
}

// awaitWork returns once the worker has taken a partition.
func (p *process) awaitWork() error {
	if _, err := p.stdout.ReadString('\n'); err != nil {
		return fmt.Errorf("worker %d ended before it took a partition: %w", p.Process.Pid, err)
	}
	return nil
}

// stop may be called again.
func (p *process) stop() {
	_ = p.stdin.Close()
	_, _ = io.Copy(io.Discard, p.stdout)
	_ = p.Wait() // a worker prints its own error
}
