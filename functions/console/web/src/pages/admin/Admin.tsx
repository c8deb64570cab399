import { usePaged } from "~/api/hooks";
import { useMe } from "~/app/session";
import { Events } from "~/pages/audit/Events";
import { Page, PageTabs } from "~/ui/Page";
import { DeadEnd } from "~/ui/states";
import { Accounts } from "./Accounts";
import { DeletedWorkspaces } from "./DeletedWorkspaces";

export default function Admin() {
  if (!useMe().system_admin)
    return <DeadEnd title="This page is for system administrators" hint="The operator of the deployment names them." />;
  return (
    <Page title="Administration" hint="The whole deployment. What you look at and do here is audited.">
      <PageTabs
        base="/admin"
        tabs={{
          workspaces: ["Deleted workspaces", <DeletedWorkspaces key="workspaces" />],
          accounts: ["Accounts", <Accounts key="accounts" />],
          log: ["Log", <Log key="log" />],
        }}
      />
    </Page>
  );
}

function Log() {
  return <Events list={usePaged("GET /admin/audit-log", {})} />;
}
