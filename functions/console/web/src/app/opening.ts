import { useMemo } from "react";
import { useMatch } from "react-router";
import { useRead } from "~/api/hooks";
import { blocking } from "~/ui/states";

/** Reads the workspace in the address or, on a personal page, the one used last. */
export function useOpening() {
  const slug = useMatch("/ws/:slug/*")?.params.slug;
  const last = useRead("GET /workspaces/me/last-accessed", {});
  const lastUsed = last.error ? undefined : last.data;
  const named = { workspace: slug ?? lastUsed?.slug };
  const enabled = named.workspace !== undefined;
  const workspace = useRead("GET W", named, { enabled });
  const held = useRead("GET W/permissions", named, { enabled });
  const error = blocking(workspace) ?? blocking(held);
  const opened = useMemo(
    () => (!error && workspace.data && held.data ? { workspace: workspace.data, held: held.data } : undefined),
    [error, workspace.data, held.data],
  );
  return { opened, error, switched: !last.isPending && opened !== undefined && opened.workspace.id !== lastUsed?.id };
}
