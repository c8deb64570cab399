import { MultiSelect, type MultiSelectProps, Select, type SelectProps } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { useState } from "react";
import { usePaged, useReadEach } from "~/api/hooks";

/** What a workspace can have thousands of. They are searched on the server, so a picker is as quick with those as with ten. */
const kinds = {
  member: { list: "GET W/members", one: "GET W/members/{user_id}", id: "user_id", hint: "Search by name or address" },
  project: { list: "GET W/projects", one: "GET W/projects/{project_id}", id: "project_id", hint: "Search projects" },
  group: { list: "GET W/groups", one: "GET W/groups/{group_id}", id: "group_id", hint: "Search groups" },
} as const;

type Kind = keyof typeof kinds;
type Option = { value: string; label: string };

const optionOf = (item: { id: string; name: string } | { user_id: string; name: string; email: string }): Option =>
  "user_id" in item ? { value: item.user_id, label: `${item.name} (${item.email})` } : { value: item.id, label: item.name };

/** Looks up what some IDs are called. One that is on its way, or gone, is undefined. */
export function useLabels(of: Kind, ids: string[]) {
  const { one, id } = kinds[of];
  return useReadEach(one, id, ids).map((item) => item && optionOf(item).label);
}

/** The props that make a picker search on the server, once it is opened. */
function useSearch(of: Kind, chosen: string[], except?: string) {
  const [opened, setOpened] = useState(false);
  const [search, setSearch] = useState("");
  const [picked, setPicked] = useState<Record<string, string>>({});
  const unknown = chosen.filter((id) => !(id in picked));
  const looked = useLabels(of, unknown);
  const current = chosen.map((value) => ({ value, label: picked[value] ?? looked[unknown.indexOf(value)] ?? "…" }));
  const [q] = useDebouncedValue(current.some(({ label }) => label === search) ? "" : search, 200);
  const found = usePaged(kinds[of].list, { query: { q, limit: 20 } }, { enabled: opened });
  const matches = (found.data ?? []).map(optionOf).filter(({ value }) => value !== except);
  const matching = new Set(matches.map(({ value }) => value));
  return {
    searchable: true,
    placeholder: kinds[of].hint,
    nothingFoundMessage: found.error?.message ?? (found.data && !found.stale ? "Nothing matches" : "Searching…"),
    data: [...current, ...matches.filter(({ value }) => !chosen.includes(value))],
    filter: ({ options }) => options.filter((option) => !q || ("value" in option && matching.has(option.value))),
    onSearchChange: setSearch,
    onDropdownOpen: () => setOpened(true),
    onDropdownClose: () => setOpened(false),
    onOptionSubmit: (id: string) => {
      const option = matches.find(({ value }) => value === id);
      if (option) setPicked({ ...picked, [id]: option.label });
    },
    clearButtonProps: { "aria-label": "Clear" },
  } satisfies SelectProps;
}

type PickerProps = Omit<SelectProps, "value"> & { of: Kind; value: string; except?: string };

export function Picker({ of, value, except, ...props }: PickerProps) {
  return <Select {...useSearch(of, value ? [value] : [], except)} allowDeselect={false} value={value || null} {...props} />;
}

export function MultiPicker({ of, ...props }: MultiSelectProps & { of: Kind; value: string[] }) {
  return <MultiSelect {...useSearch(of, props.value)} hidePickedOptions {...props} />;
}
