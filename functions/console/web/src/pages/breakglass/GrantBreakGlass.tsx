import { Group, NativeSelect, Text, Textarea } from "@mantine/core";
import { useApi } from "~/api/hooks";
import { useMe, workspaceRoles } from "~/app/session";
import { FormDialog } from "~/ui/dialogs";
import { useForm } from "~/ui/form";
import { choices, plural } from "~/ui/format";
import { Picker } from "~/ui/pickers";

const durations = [15, 30, 60, 120, 240, 480, 1440].map((minutes) => ({
  value: String(minutes),
  label: minutes < 60 ? plural(minutes, "minute") : plural(minutes / 60, "hour"),
}));

export function GrantBreakGlass({ userId }: { userId?: string }) {
  const api = useApi();
  const me = useMe();
  const form = useForm(
    { user_id: userId ?? me.id, role: "admin", duration_minutes: "60", justification: "" },
    (values) => api("POST W/break-glass", { body: { ...values, duration_minutes: Number(values.duration_minutes) } }),
    "Break-glass granted",
  );
  return (
    <FormDialog title="Grant break-glass" action="Grant now" danger form={form}>
      <Text size="sm">
        The role is lent at once and lapses by itself. Every owner gets a mail, and what is done with it is marked in the audit
        log.
      </Text>
      <Picker of="member" label="Member" required {...form.pick("user_id")} />
      <Group grow align="flex-start">
        <NativeSelect label="Role" data={choices(workspaceRoles.slice(0, -1))} {...form.text("role")} />
        <NativeSelect label="For" data={durations} {...form.text("duration_minutes")} />
      </Group>
      <Textarea label="Justification" required data-autofocus {...form.text("justification")} />
    </FormDialog>
  );
}
