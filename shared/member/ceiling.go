package member

import (
	"slices"
	"time"

	"github.com/wardroom/wardroom/shared/access"
	"github.com/wardroom/wardroom/shared/caller"
	"github.com/wardroom/wardroom/shared/change"
	"github.com/wardroom/wardroom/shared/directory"
	"github.com/wardroom/wardroom/shared/table"
)

// projectsOnly is the ceiling of a member who cannot invite to the workspace, but may run a project's team.
const projectsOnly = 1

// ceilingOf is the highest rank that a member can offer by their own standing, projectsOnly, or 0 for nothing.
func ceilingOf(catalogue *access.Catalogue, w *directory.Workspace, m *directory.Member, now time.Time) int {
	switch standing := catalogue.Standing(w.Facts(m).Lasting(), now); {
	case !standing.In() || standing.Downgraded:
		return 0
	case !standing.Has(access.MembersInvite):
		return projectsOnly
	default:
		return standing.Role.Rank()
	}
}

// noteCeiling remembers a ceiling as it is lifted, so that the offers which it had ended stay ended.
func noteCeiling(tx *change.Tx, before, m *directory.Member) error {
	if before == nil || before.ID != m.ID {
		return nil
	}
	w, err := table.Peek[directory.Workspace](tx, directory.WorkspaceKey(m.WorkspaceID))
	if w == nil {
		return err
	}
	if was := ceilingOf(tx.Env.Access, w, before, tx.Now); ceilingOf(tx.Env.Access, w, m, tx.Now) > was {
		lower := slices.DeleteFunc(slices.Clone(m.Ceilings), func(c directory.Ceiling) bool { return c.Rank >= was })
		m.Ceilings = slices.Concat(lower, []directory.Ceiling{{Rank: was, Through: before.Version}})
	}
	return nil
}

// Interrupted reports whether a sponsor, who stands as sender now, has been unable to make an offer at any
// time since they made it. The role is the one on offer, or empty for an invitation to a project.
func Interrupted(sponsor caller.Sponsor, sender *caller.Actor, role access.Role) bool {
	if sender.Member == nil {
		return false
	}
	return sender.Account.TimesDisabled != sponsor.TimesDisabled || slices.ContainsFunc(sender.Member.Ceilings, func(c directory.Ceiling) bool {
		return sponsor.MemberVersion <= c.Through && c.Rank < max(role.Rank(), projectsOnly)
	})
}
