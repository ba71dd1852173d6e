package main

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// growthFactor is how many times the data the large version of a case has.
const growthFactor = 10

var lastNumber = regexp.MustCompile(`\d[\d_]*$`)

// enlarge multiplies the number that ends each of some pieces of a program.
func enlarge(source string, pieces []string) (string, error) {
	source = optionLine.ReplaceAllString(source, "")
	for _, piece := range pieces {
		digits := lastNumber.FindString(piece)
		n, err := strconv.Atoi(strings.ReplaceAll(digits, "_", ""))
		if err != nil {
			return "", fmt.Errorf("%q in the line \"grows\" does not end in a number", piece)
		}
		places := regexp.MustCompile(regexp.QuoteMeta(piece)+`[^\d_]`).FindAllStringIndex(source, -1)
		if len(places) != 1 {
			return "", fmt.Errorf("%q in the line \"grows\" is in the program %d times, not once", piece, len(places))
		}
		end := places[0][0] + len(piece)
		source = source[:end-len(digits)] + strconv.Itoa(n*growthFactor) + source[end:]
	}
	return source, nil
}

// scalable returns the workloads that say how they grow. It is an error to name one that does not.
func scalable(workloads []workload, selection []string) (kept []workload, err error) {
	for _, w := range workloads {
		if len(w.grows) > 0 {
			kept = append(kept, w)
		} else if slices.Contains(selection, w.name) {
			return nil, fmt.Errorf("%s has no line \"grows\", so its data cannot be scaled", w.name)
		}
	}
	if len(kept) == 0 {
		return nil, errors.New("none of these cases has a line \"grows\"")
	}
	return kept, nil
}

// enlarged returns a runner that has compiled the large versions of some workloads, and those.
func (r *runner) enlarged(ctx context.Context, workloads []workload) (*runner, []workload, error) {
	large, copies := *r, slices.Clone(workloads)
	large.scratch = filepath.Join(r.scratch, "large")
	if err := os.CopyFS(large.scratch, os.DirFS(filepath.Dir(workloads[0].source))); err != nil {
		return nil, nil, err
	}
	for i, w := range workloads {
		text, err := os.ReadFile(w.source)
		if err != nil {
			return nil, nil, err
		}
		source, err := enlarge(string(text), w.grows)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", w.source, err)
		}
		copies[i].source = filepath.Join(large.scratch, filepath.Base(w.source))
		if err := os.WriteFile(copies[i].source, []byte(source), 0o644); err != nil {
			return nil, nil, err
		}
	}
	return &large, copies, large.compile(ctx, copies)
}

// usage is the least that some runs of one program have taken.
type usage struct {
	Seconds, MiB float64
	Output       string
}

// leastUsage runs a workload on each of some VMs.
func (r *runner) leastUsage(ctx context.Context, w workload, vms ...vm) (usage, error) {
	least := usage{Seconds: math.Inf(1), MiB: math.Inf(1)}
	for i, v := range slices.Repeat(vms, r.runs) {
		o, err := r.run(ctx, v, w)
		if err != nil {
			return least, err
		} else if i > 0 && o.output != least.Output {
			return least, fmt.Errorf("%s prints different output from one run to the next", v.name)
		}
		least = usage{min(least.Seconds, o.figures[wallTime]), min(least.MiB, o.figures[peakMemory]), o.output}
	}
	return least, nil
}

// rivalUsage returns the figures of the better HotSpot, from the folder that keeps them if it has them.
func (r *runner) rivalUsage(ctx context.Context, w workload) (u usage, err error) {
	measure := func() (usage, error) {
		return r.leastUsage(ctx, w, r.hotSpot(), vm{"lean HotSpot", r.hotSpot().with(r.leanFlags()...).command})
	}
	if r.keep == "" {
		return measure()
	}
	source, err := os.ReadFile(w.source)
	if err != nil {
		return u, err
	}
	path := filepath.Join(r.keep, fmt.Sprintf("%s-%.8x.json", w.name, sha256.Sum256(fmt.Append(source, r.jdk.Version, r.runs))))
	kept, err := os.ReadFile(path)
	if err == nil && json.Unmarshal(kept, &u) == nil {
		r.progress.skipTo(r.progress.started + (runsOfAPair-1)*r.runs)
		return u, nil
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return u, err
	}
	if u, err = measure(); err != nil {
		return u, err
	}
	kept, err = json.Marshal(u)
	return u, errors.Join(err, os.MkdirAll(r.keep, 0o755), os.WriteFile(path, kept, 0o644))
}

// costs holds the wall time and the peak memory of one size of a case.
type costs [2]pair

func (r *runner) costsOf(ctx context.Context, w workload) (costs, error) {
	rival, err := r.rivalUsage(ctx, w)
	if err != nil {
		return costs{}, err
	}
	tare, err := r.leastUsage(ctx, w, vm{"Tare", slices.Concat([]string{r.tare}, w.tareFlags, r.flags)})
	if err == nil && tare.Output != rival.Output {
		err = errors.New("the output differs from HotSpot's")
	}
	return costs{{tare.Seconds, rival.Seconds}, {tare.MiB, rival.MiB}}, err
}

const growthHeader = `| case | time grows, Tare / HotSpot | time at ten times | memory grows, Tare / HotSpot | memory at ten times |
|---|---|---|---|---|`

func growthRow(name string, small, large costs) string {
	row := "| " + name
	for i, format := range [...]string{"%.1f / %.1f s", "%.0f / %.0f MiB"} {
		factor := pair{large[i].tare / small[i].tare, large[i].hotSpot / small[i].hotSpot}
		factors := fmt.Sprintf("%.1f / %.1f", factor.tare, factor.hotSpot)
		if isLoss(factor.ratio()) {
			factors = "**" + factors + "**"
		}
		row += fmt.Sprintf(" | %s | %s ("+format+")", factors, boldIfLost(large[i].ratio()), large[i].tare, large[i].hotSpot)
	}
	return row + " |"
}

// compareGrowth prints how the costs of each VM grow with the data.
func (r *runner) compareGrowth(ctx context.Context, workloads []workload) error {
	large, copies, err := r.enlarged(ctx, workloads)
	if err != nil {
		return err
	}
	r.progress.println(growthHeader)
	failed := 0
	for i, w := range workloads {
		var after costs
		before, err := r.costsOf(ctx, w)
		if err == nil {
			after, err = large.costsOf(ctx, copies[i])
		}
		switch r.progress.skipTo((i + 1) * 2 * runsOfAPair * r.runs); {
		case ctx.Err() != nil:
			return errors.New("interrupted")
		case err != nil:
			failed++
			r.progress.println(fmt.Sprintf("| %s | FAILED: %v |", w.name, err))
		default:
			r.progress.println(growthRow(w.name, before, after))
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d cases failed", failed, len(workloads))
	}
	return nil
}
