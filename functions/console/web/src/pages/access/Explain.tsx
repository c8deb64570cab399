import { NativeSelect, Stack } from "@mantine/core";
import { CheckIcon, LockIcon, LockOpenIcon, MinusIcon, UserIcon, XIcon } from "lucide-react";
import { useRead } from "~/api/hooks";
import type { Answer } from "~/api/routes";
import { useCatalogue, useMe, useWorkspace } from "~/app/session";
import { GroupName } from "~/pages/groups/GroupName";
import { CustomRoleName } from "~/pages/members/terms";
import { useFilters } from "~/ui/filters";
import { formatTime, sentence } from "~/ui/format";
import { Path, type PathStep } from "~/ui/Path";
import { UserName } from "~/ui/Person";
import { Picker } from "~/ui/pickers";
import { Loaded, Note } from "~/ui/states";
import { Tag } from "~/ui/Tag";
import { AsOf, pastDay } from "./AsOf";

export function Explain() {
  const me = useMe();
  const { can, explainsOthers } = useWorkspace();
  const filters = useFilters("user_id", "project_id", "permission", "at");
  const { user_id, project_id } = filters.values;
  const catalogue = useCatalogue().data?.permissions ?? [];
  const offered = catalogue.filter(({ scope }) => scope === (project_id ? "project" : "workspace")).map(({ name }) => name);
  const permission = offered.includes(filters.values.permission)
    ? filters.values.permission
    : project_id
      ? "project.view"
      : "workspace.view";
  const explanation = useRead("GET W/permissions/explain", {
    query: { user_id, project_id, permission, at: pastDay(filters.values.at) },
  });
  return (
    <>
      <search className="toolbar">
        {explainsOthers && (
          <div data-grow>
            <Picker of="member" label="Person" {...filters.pick("user_id")} value={filters.pick("user_id").value || me.id} />
          </div>
        )}
        <Picker of="project" label="Project" placeholder="The workspace itself" clearable {...filters.pick("project_id")} />
        <NativeSelect label="Permission" data={offered} {...filters.text("permission")} value={permission} />
        {can("audit.view") && <AsOf {...filters.text("at")} />}
      </search>
      <div className="card" aria-live="polite">
        <Loaded from={explanation}>{(answer) => <Reasoning of={answer} />}</Loaded>
      </div>
    </>
  );
}

/** Names the group or custom role that a rule worked through. */
function Via({ id }: { id?: string | null }) {
  const Name = id?.startsWith("grp_") ? GroupName : id?.startsWith("rol_") ? CustomRoleName : undefined;
  return (
    id &&
    Name && (
      <>
        : <Name id={id} />
      </>
    )
  );
}

function Reasoning({ of }: { of: Answer<"GET W/permissions/explain"> }) {
  const verdict = of.allowed ? "green" : "red";
  const steps = of.steps.map(
    (step, i): PathStep => ({
      key: String(i),
      icon: !step.matched ? MinusIcon : step.decided && !of.allowed ? XIcon : CheckIcon,
      tone: step.decided ? verdict : step.matched ? "violet" : "gray",
      title: (
        <>
          {sentence(step.rule)}
          <Via id={step.via} /> {step.decided && <Tag tone={verdict}>Decides</Tag>}
        </>
      ),
      under: (
        <>
          {step.detail}
          {step.granted_by && (
            <>
              {" "}
              Granted by <UserName id={step.granted_by} />.
            </>
          )}
          {step.ends_at && ` Ends ${formatTime(step.ends_at)}.`}
        </>
      ),
    }),
  );
  const start: PathStep = {
    key: "start",
    icon: UserIcon,
    tone: "violet",
    title: <UserName id={of.user_id} />,
    under: `Asks for ${of.permission}, ${formatTime(of.at)}`,
  };
  const end: PathStep = {
    key: "end",
    icon: of.allowed ? LockOpenIcon : LockIcon,
    tone: verdict,
    title: of.allowed ? "Allowed" : "Not allowed",
    under: of.role && `With the role ${of.role}`,
  };
  return (
    <Stack p="lg" gap="lg">
      <Note tone={of.allowed ? "green" : "amber"}>
        <b>{of.allowed ? "Yes." : "No."}</b> {of.detail}
      </Note>
      <Path label="The rules, in order" steps={[start, ...steps, end]} />
    </Stack>
  );
}
