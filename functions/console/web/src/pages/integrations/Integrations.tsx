import { WebhookIcon } from "lucide-react";
import { useAll } from "~/api/hooks";
import { useWorkspace } from "~/app/session";
import { Opens } from "~/ui/actions";
import { byId, DataTable } from "~/ui/DataTable";
import { Page, Section } from "~/ui/Page";
import { Named, Status } from "~/ui/Tag";
import { ApiKeys } from "./ApiKeys";
import { useWebhookRights, WebhookDialog } from "./WebhookDialog";

export default function Integrations() {
  const { path } = useWorkspace();
  const { aims } = useWebhookRights();
  const webhooks = useAll("GET W/webhooks", {});
  return (
    <Page title="Integrations" hint="Let other systems call this workspace, and hear what happens in it.">
      <ApiKeys />
      <Section
        title="Webhooks"
        hint="Signed calls to your endpoint, retried for a day."
        actions={
          aims && (
            <Opens quiet dialog={<WebhookDialog />}>
              Add webhook
            </Opens>
          )
        }
      >
        <DataTable
          label="Webhooks"
          list={webhooks}
          rowKey={byId}
          empty={{ icon: WebhookIcon, title: "No webhooks", hint: "Add one to hear of each change within seconds." }}
          columns={[
            {
              head: "Endpoint",
              cell: (webhook) => (
                <Named name={webhook.url} to={path(`integrations/webhooks/${webhook.id}`)} under={webhook.description} />
              ),
            },
            { head: "Events", wide: true, cell: (webhook) => webhook.types.join(", ") || "All" },
            { head: "Status", fit: true, cell: (webhook) => <Status of={webhook.enabled ? "active" : "paused"} /> },
          ]}
        />
      </Section>
    </Page>
  );
}
