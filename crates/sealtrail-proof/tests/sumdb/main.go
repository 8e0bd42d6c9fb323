// Command sumdb checks Sealtrail's checkpoints and proofs with the packages behind Go's checksum
// database, which share no code with Sealtrail.
//
//	go run . KEY FILE...
//
// A FILE is a checkpoint, a .tlog-proof or a consistency proof. A proof is followed by what it is
// about: a file with the record, or the older checkpoint.
package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

const proofLine = "c2sp.org/tlog-proof@v1\n"

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "refused:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) < 2 {
		return errors.New("usage: sumdb KEY FILE...")
	}
	key, err := note.NewVerifier(args[0])
	if err != nil {
		return err
	}
	var files []string
	for _, path := range args[1:] {
		content, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		files = append(files, string(content))
	}
	for len(files) > 0 {
		what, used := "checkpoint", 1
		switch {
		case len(files) > 1 && strings.HasPrefix(files[0], proofLine):
			what, used, err = "inclusion", 2, checkInclusion(key, files[0], files[1])
		case len(files) > 1 && strings.HasPrefix(files[0], "old "):
			what, used, err = "consistency", 2, checkConsistency(key, files[0], files[1])
		default:
			_, err = openCheckpoint(key, files[0])
		}
		if err != nil {
			return fmt.Errorf("%s: %w", what, err)
		}
		fmt.Println(what, "ok")
		files = files[used:]
	}
	return nil
}

// openCheckpoint reads the lines itself, because tlog.ParseTree knows only Go's own origin.
func openCheckpoint(key note.Verifier, signed string) (tree tlog.Tree, err error) {
	opened, err := note.Open([]byte(signed), note.VerifierList(key))
	if err != nil {
		return tree, err
	}
	lines := strings.Split(opened.Text, "\n")
	if len(lines) < 4 || lines[0] != key.Name() {
		return tree, errors.New("not a checkpoint of this log")
	}
	if tree.N, err = strconv.ParseInt(lines[1], 10, 64); err != nil {
		return tree, err
	}
	tree.Hash, err = tlog.ParseHash(lines[2])
	return tree, err
}

// openProof reads "LABEL NUMBER", the hashes, an empty line and the checkpoint.
func openProof(key note.Verifier, text, label string) (n int64, hashes []tlog.Hash, tree tlog.Tree, err error) {
	head, signed, _ := strings.Cut(text, "\n\n")
	lines := strings.Split(head, "\n")
	if n, err = strconv.ParseInt(strings.TrimPrefix(lines[0], label+" "), 10, 64); err != nil {
		return 0, nil, tree, err
	}
	hashes = make([]tlog.Hash, len(lines)-1)
	for i, line := range lines[1:] {
		if hashes[i], err = tlog.ParseHash(line); err != nil {
			return 0, nil, tree, err
		}
	}
	tree, err = openCheckpoint(key, signed)
	return n, hashes, tree, err
}

func checkInclusion(key note.Verifier, proof, record string) error {
	proof = strings.TrimPrefix(proof, proofLine)
	if strings.HasPrefix(proof, "extra ") {
		_, proof, _ = strings.Cut(proof, "\n")
	}
	index, hashes, tree, err := openProof(key, proof, "index")
	if err != nil {
		return err
	}
	const digestKey = `,"digest":"`
	end := strings.Index(record, digestKey) + len(digestKey) + 65
	if end > len(record) {
		return errors.New("not a record")
	}
	return tlog.CheckRecord(hashes, tree.N, tree.Hash, index, tlog.RecordHash([]byte(record[:end]+"}")))
}

func checkConsistency(key note.Verifier, proof, older string) error {
	size, hashes, tree, err := openProof(key, proof, "old")
	if err != nil {
		return err
	}
	old, err := openCheckpoint(key, older)
	if err != nil {
		return err
	}
	if old.N != size {
		return errors.New("the proof starts from another size")
	}
	return tlog.CheckTree(hashes, tree.N, tree.Hash, old.N, old.Hash)
}
