package access

import "slices"

// Permission names one thing that may be allowed.
type Permission string

// Wardroom's workspace permissions.
const (
	WorkspaceView         Permission = "workspace.view"
	MembersView           Permission = "members.view"
	ContentCreate         Permission = "content.create"
	ContentEdit           Permission = "content.edit"
	ContentApprove        Permission = "content.approve"
	MembersInvite         Permission = "members.invite"
	MembersUpdate         Permission = "members.update"
	MembersRemove         Permission = "members.remove"
	ProjectsCreate        Permission = "projects.create"
	ProjectsManageMembers Permission = "projects.manage_members"
	ContentDelete         Permission = "content.delete"
	WorkspaceUpdate       Permission = "workspace.update"
	GroupsManage          Permission = "groups.manage"
	ProgramsManage        Permission = "programs.manage"
	RolesManage           Permission = "roles.manage"
	AuditView             Permission = "audit.view"
	BreakGlassGrant       Permission = "break_glass.grant"
	WorkspaceDelete       Permission = "workspace.delete"
	WorkspaceBilling      Permission = "workspace.billing"
	WorkspacePolicies     Permission = "workspace.policies"
	IntegrationsManage    Permission = "integrations.manage"
	BreakGlassReview      Permission = "break_glass.review"
	ProjectsAccessAll     Permission = "projects.access_all"
)

// Wardroom's project permissions.
const (
	ProjectView           Permission = "project.view"
	ProjectCreate         Permission = "project.create"
	ProjectEdit           Permission = "project.edit"
	ProjectSchedule       Permission = "project.schedule"
	ProjectDelete         Permission = "project.delete"
	ProjectManageMembers  Permission = "project.manage_members"
	ProjectManageSettings Permission = "project.manage_settings"
)

func builtIn() []Definition {
	var all []Definition
	add := func(scope Scope, role string, name Permission, description string) {
		all = append(all, Definition{Name: name, Scope: scope, Description: description, Role: role, BuiltIn: true})
	}
	add(InWorkspace, "viewer", WorkspaceView, "See the settings, and the lists of projects, programs and groups.")
	add(InWorkspace, "member", MembersView, "See the other members.")
	add(InWorkspace, "member", ContentCreate, "Create content.")
	add(InWorkspace, "member", ContentEdit, "Edit content.")
	add(InWorkspace, "approver", ContentApprove, "Approve content.")
	add(InWorkspace, "manager", MembersInvite, "Invite people, and manage invitations and invite links.")
	add(InWorkspace, "manager", MembersUpdate, "Change members' roles, status, team and expiry.")
	add(InWorkspace, "manager", MembersRemove, "Remove members.")
	add(InWorkspace, "manager", ProjectsCreate, "Create projects.")
	add(InWorkspace, "manager", ProjectsManageMembers, "Run any project's team, without seeing its contents.")
	add(InWorkspace, "manager", ContentDelete, "Delete content.")
	add(InWorkspace, "admin", WorkspaceUpdate, "Change the workspace's name, logo and settings.")
	add(InWorkspace, "admin", GroupsManage, "Manage groups, who is in them and their projects.")
	add(InWorkspace, "admin", ProgramsManage, "Create, change and delete programs.")
	add(InWorkspace, "admin", RolesManage, "Create, change and delete custom roles.")
	add(InWorkspace, "admin", AuditView, "Read the audit log and the access review.")
	add(InWorkspace, "admin", BreakGlassGrant, "Lend a higher role for an emergency.")
	add(InWorkspace, "owner", WorkspaceDelete, "Delete and restore the workspace.")
	add(InWorkspace, "owner", WorkspaceBilling, "Manage billing.")
	add(InWorkspace, "owner", WorkspacePolicies, "Change the workspace's policies.")
	add(InWorkspace, "owner", IntegrationsManage, "Manage API keys, webhooks, domains, single sign-on and SCIM.")
	add(InWorkspace, "owner", BreakGlassReview, "Sign off break-glass grants.")
	add(InWorkspace, "owner", ProjectsAccessAll, "Act as an owner of every project, while the policy allows it.")

	add(InProject, "viewer", ProjectView, "See the project's contents.")
	add(InProject, "member", ProjectCreate, "Create content in the project.")
	add(InProject, "member", ProjectEdit, "Edit the project's contents.")
	add(InProject, "scheduler", ProjectSchedule, "Change the project's schedule.")
	add(InProject, "admin", ProjectDelete, "Delete content in the project.")
	add(InProject, "admin", ProjectManageMembers, "Manage the project's team and visibility.")
	add(InProject, "owner", ProjectManageSettings, "Change the project's settings, and delete it.")
	return all
}

// Rights are the permissions that someone holds, each with where it came from.
type Rights map[Permission]Holding

// Holding is how one permission is held.
type Holding struct {
	Rule    Rule
	OwnOnly bool // for the holder's own resources only
}

// Has reports whether the permission is held outright.
func (r Rights) Has(p Permission) bool {
	holding, ok := r[p]
	return ok && !holding.OwnOnly
}

// add keeps the first source of a permission, unless the new one is wider.
func (r Rights) add(p Permission, holding Holding) {
	if held, ok := r[p]; !ok || (held.OwnOnly && !holding.OwnOnly) {
		r[p] = holding
	}
}

// List returns, sorted, the permissions held outright and those held for own resources only.
func (r Rights) List() (outright, own []Permission) {
	outright, own = []Permission{}, []Permission{}
	for p, holding := range r {
		if holding.OwnOnly {
			own = append(own, p)
		} else {
			outright = append(outright, p)
		}
	}
	slices.Sort(outright)
	slices.Sort(own)
	return outright, own
}

// Beyond returns, sorted, what r holds that none of the others holds as widely.
func (r Rights) Beyond(others ...Rights) []Permission {
	var beyond []Permission
	for p, holding := range r {
		if !slices.ContainsFunc(others, func(other Rights) bool {
			held, ok := other[p]
			return ok && (holding.OwnOnly || !held.OwnOnly)
		}) {
			beyond = append(beyond, p)
		}
	}
	slices.Sort(beyond)
	return beyond
}
