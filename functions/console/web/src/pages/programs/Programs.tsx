import { Box, Button, NativeSelect, Text, TextInput } from "@mantine/core";
import { LayersIcon } from "lucide-react";
import { useApi, usePaged } from "~/api/hooks";
import type { Schema } from "~/api/routes";
import { useWorkspace } from "~/app/session";
import { actionsColumn, Opens } from "~/ui/actions";
import { byId, type Column, DataTable } from "~/ui/DataTable";
import { FormDialog, useConfirm, useDialog } from "~/ui/dialogs";
import { useForm } from "~/ui/form";
import { plural } from "~/ui/format";
import { Page } from "~/ui/Page";
import { SelectionBar, useSelection } from "~/ui/selection";
import { Named } from "~/ui/Tag";
import { Inherited, type ProgramField, ProgramInput, ProgramValue, programFields, useSettableFields } from "./fields";

type Program = Schema<"Program">;

export default function Programs() {
  const api = useApi();
  const open = useDialog();
  const confirm = useConfirm();
  const { can, path } = useWorkspace();
  const manages = can("programs.manage");
  const programs = usePaged("GET W/programs", { query: { limit: 200 } });
  const selection = useSelection();
  const chosen = programs.data?.find(({ id }) => selection.ids.includes(id));
  const remove = ({ id, name }: Program) =>
    confirm({
      title: `Delete ${name}?`,
      consequence: "Its settings are lost. A program that still has projects cannot be deleted.",
      action: "Delete program",
      done: "Program deleted",
      run: () => api("DELETE W/programs/{program_id}", { program_id: id }).then(selection.clear),
    });
  const matrix = (Object.keys(programFields) as ProgramField[]).map(
    (field): Column<Program> => ({
      head: programFields[field],
      cell: (program) => <ProgramValue program={program} field={field} />,
    }),
  );
  return (
    <Page
      title="Programs"
      hint="A program groups projects, and passes its settings down to them."
      actions={manages && <Opens dialog={<NewProgram />}>Create program</Opens>}
    >
      <DataTable
        label="Programs"
        list={programs}
        rowKey={byId}
        empty={{ icon: LayersIcon, title: "No programs yet", hint: "Create one to give several projects the same settings." }}
        columns={[
          manages && selection.column<Program>(programs.data?.map(byId) ?? [], byId, (program) => program.name),
          {
            head: "Program",
            cell: (program) => (
              <Box miw={130}>
                <Named name={program.name} to={path(`projects?program_id=${program.id}`)} />
              </Box>
            ),
          },
          ...matrix,
          manages &&
            actionsColumn<Program>(
              (program) => program.name,
              (program) => [
                { name: "Edit", run: () => open(<EditProgram program={program} />) },
                { name: "Delete", run: () => remove(program), danger: true },
              ],
            ),
        ]}
      />
      {Boolean(programs.data?.length) && (
        <Text size="xs">
          <Inherited>Inherited from the workspace</Inherited>
        </Text>
      )}
      <SelectionBar selection={selection}>
        {chosen && (
          <Button size="xs" onClick={() => open(<BulkEdit ids={selection.ids} like={chosen} onDone={selection.clear} />)}>
            Set a field
          </Button>
        )}
      </SelectionBar>
    </Page>
  );
}

function NewProgram() {
  const api = useApi();
  const form = useForm({ name: "" }, (body) => api("POST W/programs", { body }), "Program created");
  return (
    <FormDialog title="Create a program" action="Create program" form={form}>
      <TextInput
        label="Name"
        description="It starts with the workspace's settings."
        required
        data-autofocus
        {...form.text("name")}
      />
    </FormDialog>
  );
}

function EditProgram({ program }: { program: Program }) {
  const api = useApi();
  const form = useForm(
    program,
    (_, body) => api("PATCH W/programs/{program_id}", { program_id: program.id, version: program.version, body }),
    "Program saved",
  );
  return (
    <FormDialog title={`Edit ${program.name}`} action="Save changes" form={form} disabled={!form.dirty}>
      <TextInput label="Name" required data-autofocus {...form.text("name")} />
      {useSettableFields().map((field) => (
        <ProgramInput
          key={field}
          field={field}
          saved={program[field]}
          {...form.pick(field)}
          onChange={(value) => form.set({ [field]: value })}
        />
      ))}
    </FormDialog>
  );
}

function BulkEdit({ ids, like, onDone }: { ids: string[]; like: Program; onDone: () => void }) {
  const api = useApi();
  const fields = useSettableFields();
  const startAt = (field: ProgramField = "iteration_label") => ({ field, value: like[field] as unknown });
  const count = plural(ids.length, "program");
  const form = useForm(
    startAt(fields[0]),
    (values) => api("POST W/programs/bulk-fields", { body: { ...values, ids } }).then(onDone),
    `${count} changed`,
  );
  return (
    <FormDialog title={`Set a field on ${count}`} action={`Change ${count}`} form={form}>
      <NativeSelect
        label="Field"
        data-autofocus
        data={fields.map((value) => ({ value, label: programFields[value] }))}
        {...form.text("field")}
        onChange={({ target }) => form.set(startAt(target.value as ProgramField))}
      />
      <ProgramInput
        label="Value"
        field={form.values.field}
        saved={like[form.values.field]}
        {...form.pick("value")}
        onChange={(value) => form.set({ value })}
      />
      <Text size="sm" c="dimmed">
        All of them change, or none does. Projects that inherit the field follow at once.
      </Text>
    </FormDialog>
  );
}
