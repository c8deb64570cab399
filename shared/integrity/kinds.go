package integrity

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/wardroom/wardroom/shared/access"
	"github.com/wardroom/wardroom/shared/account"
	"github.com/wardroom/wardroom/shared/audit"
	"github.com/wardroom/wardroom/shared/directory"
	"github.com/wardroom/wardroom/shared/event"
	"github.com/wardroom/wardroom/shared/invitation"
	"github.com/wardroom/wardroom/shared/member"
	"github.com/wardroom/wardroom/shared/notice"
	"github.com/wardroom/wardroom/shared/queue"
	"github.com/wardroom/wardroom/shared/table"
	"github.com/wardroom/wardroom/shared/workspace"
)

// Kind is one sort of item.
type Kind struct {
	Name string
	// PK and SK are whole keys, or prefixes if they end in "#". An empty one matches any key.
	PK, SK string
	// Decode returns the item's record. Where the package that owns the record keeps
	// its type to itself, that is only the part that the checker reads.
	Decode func(*table.Item) (any, error)
}

// Kinds lists every sort of item in the table. A new sort is added here, or Check reports it.
func Kinds() []Kind {
	of, log := table.PartitionOf(""), event.Partition("")
	return []Kind{
		{"event", log, event.Prefix, record[event.Event]},
		{"chain link", log, "LINK#", record[audit.Link]},
		{"chain head", log, "HEAD", record[audit.Head]},
		{"timeline mark", log, "TIMELINE#", record[event.Mark]},

		{"account", of, "ACCOUNT", record[directory.Account]},
		{"sign-in", of, directory.SessionPrefix, record[directory.Session]},
		{"seat", of, directory.SeatPrefix, record[directory.Seat]},
		{"identity", of, directory.IdentityPrefix, record[directory.Identity]},
		{"second factor", of, "FACTOR", record[account.Factor]},
		{"mailed links", of, "LINKS#", part[opaque]},
		{"notice", of, "NOTICE#", record[notice.Record]},
		{"used ticket", of, "TICKET#", part[opaque]},
		{"departure", of, "DEPARTURE", part[departure]},
		{"hold", of, "HOLD#", part[hold]},
		{"erasure trail", of, "TRAIL#", part[opaque]},

		{"workspace", of, directory.WorkspaceSortKey, record[directory.Workspace]},
		{"member", of, directory.MemberPrefix, record[directory.Member]},
		{"owners", of, "OWNERS", record[member.Owners]},
		{"role holders", of, "ROLEHOLDERS#", record[member.Holders]},
		{"role history", of, "ROLEHISTORY#", part[opaque]},
		{"bulk role change", of, "BULKROLE#", part[opaque]},
		{"break-glass entry", of, directory.BreakGlassPrefix, record[directory.BreakGlassEntry]},
		{"newest break-glass", of, "NEWESTBREAKGLASS", part[opaque]},
		{"visit", of, workspace.VisitPrefix, part[opaque]},
		{"own visit", of, workspace.OwnVisitPrefix, part[opaque]},
		{"tally", of, "TALLY#", record[directory.Tally]},
		{"group", of, directory.GroupPrefix, record[directory.Group]},
		{"group name", of, "GROUPNAME#", part[groupName]},
		{"roll entry", of, directory.RollPrefix, record[directory.RollEntry]},
		{"programs", of, directory.ProgramsPrefix, record[directory.ProgramBucket]},
		{"project", of, directory.ProjectPrefix, record[directory.Project]},
		{"grant", of, directory.GrantPrefix, record[directory.Grant]},
		{"held grant", of, directory.HeldPrefix, record[directory.HeldGrant]},
		{"share link", of, "SHARE#", part[shareLink]},
		{"invitation", of, invitation.Prefix, record[invitation.Record]},
		{"invite link", of, invitation.LinkPrefix, record[invitation.Link]},
		{"invitation tally", of, "INVITETALLY", part[opaque]},
		{"invitation digest", of, "INVITEDIGEST#", part[digest]},
		{"arrival", of, "INVITEARRIVAL#", part[arrival]},
		{"batch", of, batchPrefix, part[batch]},
		{"batch rows", of, batchRowsPrefix, part[batchRows]},
		{"API key", of, directory.APIKeyPrefix, record[directory.APIKey]},
		{"domain", of, directory.DomainPrefix, record[directory.Domain]},
		{"barred address", of, "BARRED#", part[opaque]},
		{"provider", of, "PROVIDER#", part[provider]},
		{"workspace identity link", of, "SUBJECT#", record[directory.IdentityLink]},
		{"SCIM token", of, scimTokenKey, part[scimToken]},
		{"SCIM user", of, "SCIMUSER#", part[scimUser]},
		{"SCIM alias", of, "SCIMALIAS#", part[opaque]},
		{"webhook", of, webhookPrefix, part[webhook]},
		{"webhook roster", of, webhookRosterKey, part[webhookRoster]},
		{"webhook sender", of, webhookSenderPrefix, part[webhookSender]},
		{"webhook delivery", of, "WEBHOOK_DELIVERY#", part[delivery]},
		{"webhook parcel", of, "WEBHOOK_OUTBOX#", part[parcel]},

		{"claim", "", "CLAIM", record[directory.Claim]},
		{"invitation slot", "INVITEE#", "TO#", record[invitation.Slot]},
		{"deployment identity link", "SUBJECT#", "SUBJECT", record[directory.IdentityLink]},
		{"deletion", workspace.Deletions().PK, workspace.Deletions().Prefix, record[workspace.Deletion]},
		{"nomination", "NOMINATION#", "NOMINATION", record[account.Nomination]},
		{"task", "WORK#", "WORK", record[queue.Work]},
		{"kept reply", "REPLY#", "REPLY", part[opaque]},
		{"rate count", "RATE#", "RATE", part[opaque]},
		{"socket", "SOCKET#", "SOCKET", part[opaque]},
		{"listener", "LISTENER#", "", part[opaque]},
	}
}

// Holds reports whether the item at key is of this kind.
func (k Kind) Holds(key table.Key) bool { return matches(k.PK, key.PK) && matches(k.SK, key.SK) }

func matches(pattern, key string) bool {
	return pattern == "" || pattern == key || (strings.HasSuffix(pattern, "#") && strings.HasPrefix(key, pattern))
}

func record[T any, P table.Pointer[T]](item *table.Item) (any, error) {
	return table.Decode[T, P](item)
}

func part[T any](item *table.Item) (any, error) {
	value := new(T)
	return value, json.Unmarshal(item.Data, value)
}

// The sort keys, and the parts that the checker reads, of the records that other packages keep to themselves.
const (
	batchPrefix         = "BATCH#"
	batchRowsPrefix     = "BATCHROWS#"
	scimTokenKey        = "SCIMTOKEN"
	webhookPrefix       = "WEBHOOK#"
	webhookRosterKey    = "WEBHOOK_ROSTER"
	webhookSenderPrefix = "WEBHOOK_SENDER#"
)

type (
	opaque struct{}
	named  struct {
		WorkspaceID string `json:"workspace_id"`
		ID          string `json:"id"`
	}
	batchRows struct{ named }
	provider  struct{ named }
	webhook   struct{ named }
	batch     struct {
		named
		Finished time.Time `json:"finished"`
	}
	departure struct {
		ID string `json:"id"`
	}
	hold struct {
		AccountID    string        `json:"account_id"`
		WorkspaceID  string        `json:"workspace_id"`
		MembershipID string        `json:"membership_id"`
		Status       access.Status `json:"status"`
		Closed       bool          `json:"closed"`
	}
	groupName struct {
		WorkspaceID string `json:"workspace_id"`
		Name        string `json:"name"`
		GroupID     string `json:"group_id"`
	}
	shareLink struct {
		WorkspaceID string `json:"workspace_id"`
		ProjectID   string `json:"project_id"`
	}
	digest struct {
		payload
		Count int `json:"count"`
	}
	arrival struct {
		UserID string `json:"user_id"`
	}
	scimToken struct {
		WorkspaceID string `json:"workspace_id"`
		KeyID       string `json:"key_id"`
	}
	scimUser struct {
		AccountID string `json:"account_id"`
	}
	webhookRoster struct {
		WorkspaceID string   `json:"workspace_id"`
		IDs         []string `json:"ids"`
	}
	webhookSender struct {
		Turn  int64     `json:"turn"`
		DueAt time.Time `json:"due_at"`
	}
	parcel struct {
		WorkspaceID string `json:"workspace_id"`
		WebhookID   string `json:"webhook_id"`
		EventID     string `json:"event_id"`
	}
	delivery struct {
		parcel
		Status string `json:"status"`
	}
)

func (a *arrival) Owner() string  { return a.UserID }
func (u *scimUser) Owner() string { return u.AccountID }
