package savefile

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"reflect"
	"time"

	"github.com/knapsack/knapsack/dp"
	"github.com/knapsack/knapsack/internal/base/pack"
	"github.com/knapsack/knapsack/internal/jobs/store"
	"github.com/knapsack/knapsack/rules"
)

// A file is:
//
//	the magic line, and one byte of the format's version
//	a section for each open list
//	the manifest, in msgpack
//	the manifest's length, in 8 bytes, and the CRC-32C of all before it, in 4; both big-endian
const (
	magic         = "knapsack checkpoint\n"
	formatVersion = 1
	headBytes     = int64(len(magic) + 1)
	lengthBytes   = 8
	checksumBytes = 4
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	errDamaged = errors.New("it is damaged or cut short")
)

// manifest is all of a file but its lists.
type manifest struct {
	// Problem is a fingerprint.
	Problem []byte
	Method  dp.Method
	Gap     float64
	Spent   time.Duration

	// These are for every later release to read, whatever its search is. Status is set once the search is proved.
	Best       *store.Best
	Status     dp.Status
	Unmet      rules.Rule
	Stages     int64
	LastMethod dp.Method

	// Search is the version of the journal, and of the sections.
	Search   int64
	Journal  []byte
	Sections []section
}

// section is where one list of the journal lies in the file.
type section struct{ ID, Offset, Bytes int64 }

// solution returns nil if the columns of the selection do not agree.
func (m *manifest) solution() *dp.Solution {
	s := m.Best.Solution()
	if s != nil {
		s.Status, s.Unmet, s.Stages, s.Method = m.Status, m.Unmet, m.Stages, m.LastMethod
	}
	return s
}

func (m *manifest) setSolution(s *dp.Solution) {
	m.Best, m.Status, m.Unmet, m.Stages, m.LastMethod = store.BestOf(s), "", s.Unmet, s.Stages, s.Method
	if s.Proved() {
		m.Status = s.Status
	}
}

// fingerprint passes over empty fields, so it stays the same when problems gain new ones.
func fingerprint(problem dp.Problem) []byte {
	digest := sha256.New()
	var add func(reflect.Value)
	add = func(fields reflect.Value) {
		for i := range fields.NumField() {
			switch field := fields.Field(i); {
			case field.Kind() == reflect.Struct:
				add(field)
			case !field.IsZero() && (field.Kind() != reflect.Slice || field.Len() > 0):
				digest.Write(pack.Named(fields.Type().Field(i).Name))
				digest.Write(pack.Named(field.Interface()))
			}
		}
	}
	add(reflect.ValueOf(problem))
	return digest.Sum(nil)
}

// encoder writes a file. Its first error sticks, and comes from finish at the latest.
type encoder struct {
	out      *bufio.Writer
	checksum uint32
	offset   int64
	sections []section
}

func newEncoder(w io.Writer) *encoder {
	e := &encoder{out: bufio.NewWriterSize(w, frameBytes)}
	_, _ = e.Write(append([]byte(magic), formatVersion))
	return e
}

func (e *encoder) Write(data []byte) (int, error) {
	e.checksum, e.offset = crc32.Update(e.checksum, castagnoli, data), e.offset+int64(len(data))
	return e.out.Write(data)
}

func (e *encoder) section(id int64, write func(io.Writer) error) error {
	start := e.offset
	err := write(e)
	e.sections = append(e.sections, section{id, start, e.offset - start})
	return err
}

func (e *encoder) finish(m manifest) error {
	m.Sections = e.sections
	encoded := pack.Named(&m)
	_, _ = e.Write(binary.BigEndian.AppendUint64(encoded, uint64(len(encoded))))
	_, _ = e.Write(binary.BigEndian.AppendUint32(nil, e.checksum))
	return e.out.Flush()
}

// readManifest checks the whole file first.
func readManifest(file *os.File) (*manifest, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	head := make([]byte, headBytes)
	if _, err := file.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	manifestEnd := info.Size() - lengthBytes - checksumBytes
	switch version := head[len(magic)]; {
	case !bytes.HasPrefix(head, []byte(magic)):
		return nil, errors.New("it is not a checkpoint")
	case manifestEnd < headBytes:
		return nil, errDamaged
	case version != formatVersion:
		return nil, fmt.Errorf("it is damaged, or in format %d of a later release", version)
	}
	checksum, tail := crc32.New(castagnoli), make([]byte, lengthBytes+checksumBytes)
	_, readErr := io.Copy(checksum, io.NewSectionReader(file, 0, info.Size()-checksumBytes))
	_, tailErr := file.ReadAt(tail, manifestEnd)
	if err := cmp.Or(readErr, tailErr); err != nil {
		return nil, err
	}
	length := binary.BigEndian.Uint64(tail)
	if checksum.Sum32() != binary.BigEndian.Uint32(tail[lengthBytes:]) || length > uint64(manifestEnd-headBytes) {
		return nil, errDamaged
	}
	encoded, m := make([]byte, length), &manifest{}
	if _, err := file.ReadAt(encoded, manifestEnd-int64(length)); err != nil {
		return nil, err
	}
	if pack.Decode(encoded, m) != nil {
		return nil, errDamaged
	}
	return m, nil
}

// frameBytes bounds the frames that a list's section consists of. Each follows its length, a varint.
const frameBytes = 256 << 10

func writePairs(w io.Writer, list *dp.Local) error {
	rest := list.Window(dp.Everything)
	defer rest.Close()
	for buffer := make([]byte, 0, frameBytes); rest.Len() > 0; {
		frame := rest.Drain(buffer)
		_, _ = w.Write(binary.AppendUvarint(nil, uint64(len(frame)))) // the error sticks
		if _, err := w.Write(frame); err != nil {
			return err
		}
	}
	return nil
}

func readPairs(section io.Reader, list *dp.Local) error {
	for r, buffer := bufio.NewReader(section), make([]byte, frameBytes); ; {
		length, err := binary.ReadUvarint(r)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case length > frameBytes:
			return errDamaged
		}
		if _, err := io.ReadFull(r, buffer[:length]); err != nil {
			return err
		}
		if err := list.Fill(buffer[:length]); err != nil {
			return err
		}
	}
}
