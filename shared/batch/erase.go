package batch

import (
	"time"

	"github.com/wardroom/wardroom/shared/directory"
	"github.com/wardroom/wardroom/shared/ident"
	"github.com/wardroom/wardroom/shared/table"
)

// begunBy is the range of a workspace's batches that were started at or before a time.
func begunBy(workspaceID string, t time.Time) table.Range {
	at := func(id string) string { return Ref{workspaceID, id}.progressKey().SK }
	batches := directory.Under(workspaceID, at(""))
	batches.Before = at(ident.Kind("bat").Floor(t.Add(time.Millisecond)))
	return batches
}

// Outlasting looks at the batches that a workspace had begun by a time. It reports whether any
// went on after that time, and whether any is still going on.
func Outlasting(source table.Source, workspaceID string, t time.Time) (outlasted, running bool, err error) {
	for p, err := range table.Each[progress](source, begunBy(workspaceID, t)) {
		if err != nil || p.Finished.IsZero() {
			return true, true, err
		}
		outlasted = outlasted || !p.Finished.Before(t)
	}
	return outlasted, false, nil
}
