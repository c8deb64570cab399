import { Textarea, TextInput } from "@mantine/core";
import { useNavigate } from "react-router";
import { useApi } from "~/api/hooks";
import type { Schema } from "~/api/routes";
import { useWorkspace } from "~/app/session";
import { FormDialog } from "~/ui/dialogs";
import { useForm } from "~/ui/form";
import { Picker } from "~/ui/pickers";

/** Edits a group or, without one, creates it. */
export function GroupDialog({ group }: { group?: Schema<"Group"> }) {
  const api = useApi();
  const navigate = useNavigate();
  const { path } = useWorkspace();
  const form = useForm(
    { name: group?.name ?? "", description: group?.description ?? "", lead_user_id: group?.lead_user_id ?? "" },
    async (values) => {
      const body = { ...values, lead_user_id: values.lead_user_id || null };
      if (group) await api("PATCH W/groups/{group_id}", { group_id: group.id, version: group.version, body });
      else navigate(path(`groups/${(await api("POST W/groups", { body })).id}`));
    },
    "Group saved",
  );
  return (
    <FormDialog title={group ? "Edit group" : "Create a group"} action={group ? "Save changes" : "Create group"} form={form}>
      <TextInput label="Name" required data-autofocus {...form.text("name")} />
      <Textarea label="Description" {...form.text("description")} />
      <Picker of="member" label="Lead" clearable {...form.pick("lead_user_id")} />
    </FormDialog>
  );
}
