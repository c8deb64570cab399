import { Button, Loader } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { DownloadIcon } from "lucide-react";
import { useContext, useState } from "react";
import { addressOf, fetchFile, type Loose } from "~/api/client";
import { WorkspaceId } from "~/api/hooks";
import type { Args, Endpoint } from "~/api/routes";
import { reportFailure } from "./form";

const follow = (href: string, download = "") => Object.assign(document.createElement("a"), { href, download }).click();

async function save(address: string) {
  const file = await fetchFile(address);
  if (file) {
    const link = URL.createObjectURL(file);
    follow(link, file.name);
    setTimeout(() => URL.revokeObjectURL(link), 60_000);
    return;
  }
  follow(address);
  // A page is not told when a link's download starts, so this stays until it is closed.
  notifications.show({
    id: address,
    title: "Preparing a large export",
    message: "The download starts by itself, which can take a few minutes. Keep this tab open.",
    autoClose: false,
  });
}

type Props<E extends Endpoint> = { from: E; args: Args<E>; small?: boolean; children: string };

export function Download<E extends Endpoint>({ from, args, small, children }: Props<E>) {
  const workspace = useContext(WorkspaceId);
  const [preparing, setPreparing] = useState(false);
  const start = async () => {
    if (preparing) return;
    setPreparing(true);
    await save(addressOf(from, { workspace, ...args } as Loose)).catch(reportFailure);
    setPreparing(false);
  };
  return (
    <Button
      variant="default"
      size={small ? "xs" : "sm"}
      leftSection={preparing ? <Loader size={16} color="gray" /> : <DownloadIcon />}
      aria-live="polite"
      onClick={start}
    >
      {preparing ? "Preparing…" : children}
    </Button>
  );
}
