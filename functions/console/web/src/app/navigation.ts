import {
  BoxesIcon,
  FingerprintIcon,
  FolderIcon,
  LayersIcon,
  type LucideIcon,
  MailIcon,
  PlugIcon,
  RouteIcon,
  ScrollTextIcon,
  SettingsIcon,
  ShieldIcon,
  SirenIcon,
  SlidersHorizontalIcon,
  UsersIcon,
} from "lucide-react";
import type { Schema } from "~/api/routes";

type Destination = { path: string; name: string; icon: LucideIcon; needs?: string[]; hideFromGuests?: boolean };

/** The pages of a workspace. One that needs permissions is there for someone who holds any of them. */
export const settingsPages: Record<string, Destination[]> = {
  Workspace: [
    { path: "general", name: "General", icon: SettingsIcon, needs: ["workspace.view"] },
    { path: "policies", name: "Policies", icon: SlidersHorizontalIcon, needs: ["workspace.view"] },
  ],
  People: [
    { path: "members", name: "Members", icon: UsersIcon },
    { path: "invitations", name: "Invitations", icon: MailIcon, needs: ["members.invite"] },
    { path: "groups", name: "Groups", icon: BoxesIcon, needs: ["workspace.view"], hideFromGuests: true },
    { path: "roles", name: "Roles", icon: ShieldIcon, needs: ["workspace.view", "roles.manage"], hideFromGuests: true },
  ],
  Work: [
    { path: "projects", name: "Projects", icon: FolderIcon, needs: ["workspace.view"] },
    { path: "programs", name: "Programs", icon: LayersIcon, needs: ["workspace.view"], hideFromGuests: true },
  ],
  Security: [
    { path: "access", name: "Access", icon: RouteIcon },
    { path: "audit", name: "Audit log", icon: ScrollTextIcon, needs: ["audit.view"] },
    {
      path: "break-glass",
      name: "Break-glass",
      icon: SirenIcon,
      needs: ["break_glass.grant", "break_glass.review", "audit.view"],
    },
    { path: "identity", name: "Identity", icon: FingerprintIcon, needs: ["integrations.manage"] },
    { path: "integrations", name: "Integrations", icon: PlugIcon, needs: ["integrations.manage"] },
  ],
};

export function mayOpen(page: Destination, held: Schema<"PermissionHeld">) {
  return !(held.guest && page.hideFromGuests) && (page.needs?.some((need) => held.permissions.includes(need)) ?? true);
}

export function settingsPath(workspace: { slug: string }, page = "general") {
  return `/ws/${workspace.slug}/settings/${page}`;
}
