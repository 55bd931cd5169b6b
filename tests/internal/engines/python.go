package engines

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

// ErrNoPython says that StartPython lacks what `make test` provides.
var ErrNoPython = errors.New("the library or its hosts are absent; `make test` provides them")

// Python is a host that loads the library in another process, behind
// tests/python/serve.py. It is a logic.Conn.
type Python struct {
	command *exec.Cmd
	in      io.WriteCloser
	out     *json.Decoder
}

// StartPython starts a host with the packages of a folder in .tools. It has no
// database until Reopen.
func StartPython(engine, packages string, environment ...string) (*Python, error) {
	library := logic.Root("dist/sqlsketch.duckdb_extension")
	interpreter, _ := filepath.Glob(logic.Root(".tools/venv/*/python"))
	if len(interpreter) == 0 {
		interpreter, _ = filepath.Glob(logic.Root(".tools/venv/*/python.exe"))
	}
	_, noLibrary := os.Stat(library)
	_, noPackages := os.Stat(logic.Root(".tools/" + packages + "/ready"))
	if len(interpreter) == 0 || noLibrary != nil || noPackages != nil {
		return nil, ErrNoPython
	}
	command := exec.Command(interpreter[0], logic.Root("tests/python/serve.py"), engine, library)
	command.Env = append(append(os.Environ(), environment...), "PYTHONPATH="+logic.Root(".tools/"+packages))
	return Serve(command)
}

// Serve starts a command that runs tests/python/serve.py.
func Serve(command *exec.Cmd) (*Python, error) {
	command.Stderr = os.Stderr
	in, inErr := command.StdinPipe()
	out, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr, command.Start()); err != nil {
		return nil, err
	}
	p := &Python{command, in, json.NewDecoder(out)}
	p.out.UseNumber()
	return p, nil
}

func (p *Python) send(request any) ([][]any, error) {
	var reply struct {
		Rows  [][]any
		Error string
	}
	if err := errors.Join(json.NewEncoder(p.in).Encode(request), p.out.Decode(&reply)); err != nil {
		return nil, errors.Join(errors.New("the host died"), err)
	}
	if reply.Error != "" {
		return nil, errors.New(reply.Error)
	}
	return reply.Rows, nil
}

// Pid returns the host's process id.
func (p *Python) Pid() int { return p.command.Process.Pid }

// Reopen starts a new database.
func (p *Python) Reopen() error {
	_, err := p.send(nil)
	return err
}

// Query runs one statement.
func (p *Python) Query(sql string) ([][]any, error) { return p.send(sql) }

// Close fails unless the host ends cleanly.
func (p *Python) Close() error { return errors.Join(p.in.Close(), p.command.Wait()) }
