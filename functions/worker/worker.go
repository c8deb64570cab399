// Package worker runs the main lane of queued work, and the scheduled jobs.
package worker

import (
	"slices"
	"time"

	"github.com/wardroom/wardroom/functions/background"
	"github.com/wardroom/wardroom/shared/account"
	"github.com/wardroom/wardroom/shared/breakglass"
	"github.com/wardroom/wardroom/shared/deployment"
	"github.com/wardroom/wardroom/shared/erasure"
	"github.com/wardroom/wardroom/shared/group"
	"github.com/wardroom/wardroom/shared/invitation"
	"github.com/wardroom/wardroom/shared/logo"
	"github.com/wardroom/wardroom/shared/mail"
	"github.com/wardroom/wardroom/shared/mailer"
	"github.com/wardroom/wardroom/shared/member"
	"github.com/wardroom/wardroom/shared/project"
	"github.com/wardroom/wardroom/shared/publish"
	"github.com/wardroom/wardroom/shared/purge"
	"github.com/wardroom/wardroom/shared/queue"
	"github.com/wardroom/wardroom/shared/workspace"
)

// Function declares the worker.
func Function() background.Function {
	const day = 24 * time.Hour
	scheduled := func(lane queue.Lane, every time.Duration) background.Job {
		return background.Job{Name: string(lane), Lane: lane, Every: every}
	}
	return background.Function{
		Name: "worker", Lane: queue.Main, Parallel: 4, MailEvent: invitation.MailEvent,
		Handlers: slices.Concat(
			account.Work(mailer.Send),
			invitation.Work(mailer.Send),
			mail.Work(mailer.Send),
			member.Work(),
			publish.Work(),
			workspace.Work(),
			purge.Work(),
			erasure.Work(),
			logo.Work(),
			group.Work(),
			project.Work(),
			breakglass.Work(),
		),
		Scheduled: []background.Job{
			scheduled(queue.ExpireMemberships, time.Hour),
			scheduled(queue.ExpireInvitations, day),
			scheduled(queue.Purge, day),
			scheduled(queue.ReviewDigest, 7*day),
		},
		Needs: []deployment.Need{
			deployment.QueryTable,
			deployment.QueryIndexes,
			deployment.WriteTable,
			deployment.SendMail,
			deployment.PutEvents,
			deployment.PurgeTable,
			deployment.DeleteFiles,
			deployment.WriteCheckpoints,
			deployment.PurgeCheckpoints,
			deployment.PostToSockets,
		},
	}
}
