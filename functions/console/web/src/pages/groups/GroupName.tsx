import { Fragment } from "react";
import { usePaged, useRead } from "~/api/hooks";
import { useWorkspace } from "~/app/session";

/** Most workspaces' groups fit one page, which all names share. Any other is looked up by itself. */
export function GroupName({ id }: { id: string }) {
  const { can, held } = useWorkspace();
  const enabled = !held.guest && can("workspace.view");
  const first = usePaged("GET W/groups", { query: { limit: 200 } }, { enabled });
  const listed = first.data?.find((group) => group.id === id);
  const own = useRead("GET W/groups/{group_id}", { group_id: id }, { once: true, enabled: !listed && first.next !== undefined });
  return (listed ?? own.data)?.name ?? ((enabled && !first.data && !first.error) || own.isFetching ? "…" : "a group");
}

export function GroupNames({ ids, most = ids.length }: { ids: string[]; most?: number }) {
  return (
    <>
      {ids.slice(0, most).map((id, i) => (
        <Fragment key={id}>
          {i > 0 && ", "}
          <GroupName id={id} />
        </Fragment>
      ))}
      {ids.length > most && ` +${ids.length - most}`}
    </>
  );
}
