// Package spill keeps pieces of data in one private temporary file. The file has no
// name, where the system allows that, and exists only while it holds a piece.
package spill

import (
	"errors"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/memory"
)

// Variable is the environment variable that limits the file's size.
const Variable = "SQLSKETCH_MAX_SPILL"

// SlotBytes is the size of the slots that the file is cut into. A piece takes whole ones.
const SlotBytes = 64 << 10

// restAfterFailure keeps a full or missing disk from being tried again and again.
const restAfterFailure = 10 * time.Second

var file struct {
	sync.Mutex
	open     *os.File // nil while no slot is taken
	slots    uint32
	free     []uint32
	limit    int64 // while it is open
	failedAt time.Time
}

var errFull = errors.New("the temporary file is full")

// Setting returns the limit that the environment sets, or -1. It is read once.
var Setting = sync.OnceValues(func() (int64, error) {
	switch text := strings.TrimSpace(os.Getenv(Variable)); text {
	case "":
		return -1, nil
	case "0":
		return 0, nil
	default:
		return memory.ParseSize(Variable, text)
	}
})

// Room returns the bytes that are taken, and the most that may be.
func Room() (used, limit int64) {
	file.Lock()
	defer file.Unlock()
	used = int64(int(file.slots)-len(file.free)) * SlotBytes
	if time.Since(file.failedAt) < restAfterFailure {
		return used, 0
	}
	if file.open == nil {
		file.limit = currentLimit()
	}
	return used, file.limit
}

// currentLimit is by default a tenth of the disk's free space.
func currentLimit() int64 {
	limit, _ := Setting()
	if limit < 0 {
		limit = freeBytes(folder()) / 10
	}
	return min(limit, largestFile())
}

func noteFailure() {
	file.Lock()
	defer file.Unlock()
	file.failedAt = time.Now()
}

func takeSlot() (*os.File, uint32, error) {
	file.Lock()
	defer file.Unlock()
	if last := len(file.free) - 1; last >= 0 {
		slot := file.free[last]
		file.free = file.free[:last]
		return file.open, slot, nil
	}
	if file.open == nil {
		file.limit = currentLimit()
	}
	if int64(file.slots+1)*SlotBytes > file.limit {
		return nil, 0, errFull
	}
	if file.open == nil {
		created, err := os.CreateTemp(folder(), "sqlsketch-")
		if err != nil {
			return nil, 0, err
		}
		_ = os.Remove(created.Name()) // Windows refuses until it is closed
		file.open = created
	}
	file.slots++
	return file.open, file.slots - 1, nil
}

// Piece is some bytes in the file. The zero value is empty.
type Piece struct {
	file   *os.File
	slots  []uint32
	length int64
}

// locate returns where an offset of the piece is in the file, and the bytes from
// there to the end of its slot.
func (p *Piece) locate(offset int64) (at int64, room int) {
	return int64(p.slots[offset/SlotBytes])*SlotBytes + offset%SlotBytes, int(SlotBytes - offset%SlotBytes)
}

// Write appends to the piece.
func (p *Piece) Write(data []byte) (written int, err error) {
	for written < len(data) && err == nil {
		if p.length == int64(len(p.slots))*SlotBytes {
			err = p.grow()
			continue
		}
		at, room := p.locate(p.length)
		var n int
		n, err = p.file.WriteAt(data[written:min(written+room, len(data))], at)
		written, p.length = written+n, p.length+int64(n)
	}
	if err != nil && !errors.Is(err, errFull) {
		noteFailure()
	}
	return written, err
}

func (p *Piece) grow() error {
	open, slot, err := takeSlot()
	if err == nil {
		p.file, p.slots = open, append(p.slots, slot)
	}
	return err
}

// Reader reads the piece from its start.
func (p *Piece) Reader() io.Reader { return &reader{piece: p} }

type reader struct {
	piece  *Piece
	offset int64
}

func (r *reader) Read(data []byte) (int, error) {
	left := r.piece.length - r.offset
	if left == 0 {
		return 0, io.EOF
	}
	at, room := r.piece.locate(r.offset)
	n, err := r.piece.file.ReadAt(data[:min(int64(len(data)), int64(room), left)], at)
	r.offset += int64(n)
	return n, err
}

// Free empties the piece.
func (p *Piece) Free() {
	file.Lock()
	file.free = append(file.free, p.slots...)
	emptied := file.open
	if len(file.free) == int(file.slots) {
		file.open, file.slots, file.free = nil, 0, nil
	} else {
		emptied = nil
	}
	file.Unlock()
	if *p = (Piece{}); emptied != nil {
		emptied.Close()
		_ = os.Remove(emptied.Name())
	}
}
