package project

import (
	"cmp"
	"context"

	"github.com/wardroom/wardroom/shared/access"
	"github.com/wardroom/wardroom/shared/caller"
	"github.com/wardroom/wardroom/shared/change"
	"github.com/wardroom/wardroom/shared/directory"
	"github.com/wardroom/wardroom/shared/invitation"
	"github.com/wardroom/wardroom/shared/member"
	"github.com/wardroom/wardroom/shared/problem"
	"github.com/wardroom/wardroom/shared/text"
)

// Offer is an invitation to a project.
type Offer struct {
	Person
	Role  string `json:"role,omitempty" maxLength:"40" doc:"The project role. The default is member."`
	Guest bool   `json:"guest,omitempty" doc:"Whether an outsider joins the workspace as a guest."`
}

// Invited is an invitation to an outsider. For a member of the workspace none is made: the ID is
// empty, the status is accepted, and member is their place in the project.
type Invited struct {
	invitation.View
	Delivery *invitation.Delivery `json:"delivery,omitempty"`
	Member   *Teammate            `json:"member,omitempty"`
}

// Invite adds a member of the workspace to a project at once, or invites an outsider to both.
func Invite(ctx context.Context, req *caller.Request, id string, offer Offer) (Invited, error) {
	return caller.Write(ctx, req, teamGate(id, offer.Person), func(tx *change.Tx, a *caller.Actor) (Invited, error) {
		v, err := enterTeam(a, id)
		if err != nil {
			return Invited{}, err
		}
		m, err := offer.find(a, id)
		switch {
		case err != nil:
			return Invited{}, err
		case m != nil:
			mv, err := moveOf(a, v, m)
			if err != nil {
				return Invited{}, err
			}
			mate, err := v.give(tx, a, mv, Terms{Role: offer.Role})
			return addedAtOnce(a, id, m, mate), err
		case offer.Email == "":
			return Invited{}, problem.NotFound("member").At("body.user_id")
		}
		address, err := text.Email("body.email", offer.Email)
		if err != nil {
			return Invited{}, err
		}
		r := invitation.Draft(a, address, member.Terms{Role: a.Workspace.Policies.ProjectInviteeRole, Guest: offer.Guest})
		r.ProjectID = id
		if r.ProjectRole, err = ParseRole("body.role", cmp.Or(offer.Role, string(access.ProjectMember))); err != nil {
			return Invited{}, err
		}
		view, err := invitation.Send(tx, a, r)
		return Invited{View: view, Delivery: &view.Delivery}, err
	})
}

func addedAtOnce(a *caller.Actor, projectID string, m *directory.Member, mate Teammate) Invited {
	return Invited{Member: &mate, View: invitation.View{
		Email: mate.Email, Role: member.ViewOf(a.Workspace, m, a.Now).Role, Guest: mate.Guest, GroupIDs: []string{}, Status: invitation.Accepted,
		InvitedBy: a.Ref().ID, InvitedByName: a.DisplayName(), CreatedAt: a.Now, TokenExpiresAt: a.Now,
		ProjectID: &projectID, ProjectRole: mate.DirectRole, Version: mate.Version,
	}}
}
