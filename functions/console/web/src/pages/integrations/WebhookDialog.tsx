import { TagsInput, TextInput } from "@mantine/core";
import { useApi } from "~/api/hooks";
import type { Schema } from "~/api/routes";
import { useWorkspace } from "~/app/session";
import { eventFamilies } from "~/pages/audit/families";
import { FormDialog, SecretDialog, useDialog } from "~/ui/dialogs";
import { useForm } from "~/ui/form";

/** What the caller may do to webhooks. One is a copy of the audit log, so aiming it also takes the right to read that. */
export function useWebhookRights() {
  const { canLastingly } = useWorkspace();
  const manages = canLastingly("integrations.manage");
  return { manages, aims: manages && canLastingly("audit.view") };
}

export function SigningSecret({ secret }: { secret: string }) {
  return (
    <SecretDialog title="Signing secret" hint="Verify each call with it, using any Standard Webhooks library." secret={secret} />
  );
}

/** Edits a webhook or, without one, adds it. */
export function WebhookDialog({ webhook }: { webhook?: Schema<"Webhook"> }) {
  const api = useApi();
  const open = useDialog();
  const form = useForm(
    { url: webhook?.url ?? "", description: webhook?.description ?? "", types: webhook?.types ?? [] },
    async (values, changes) => {
      if (webhook) await api("PATCH W/webhooks/{webhook_id}", { webhook_id: webhook.id, body: changes });
      else open(<SigningSecret secret={(await api("POST W/webhooks", { body: values })).secret} />);
    },
    "Webhook saved",
  );
  return (
    <FormDialog title={webhook ? "Edit webhook" : "Add a webhook"} action={webhook ? "Save changes" : "Add webhook"} form={form}>
      <TextInput
        label="URL"
        description="HTTPS, at a public address."
        placeholder="https://"
        required
        data-autofocus
        {...form.text("url")}
      />
      <TextInput label="Description" {...form.text("description")} />
      <TagsInput
        label="Events"
        description="Families, or types such as member.invited. Leave it empty for all."
        data={eventFamilies.map(({ value }) => value)}
        {...form.pick("types")}
      />
    </FormDialog>
  );
}
