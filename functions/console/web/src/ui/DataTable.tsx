import { Box, Button, Text, VisuallyHidden } from "@mantine/core";
import { SearchXIcon } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Paged } from "~/api/hooks";
import { Empty, type EmptyProps, Loaded } from "./states";

export type Column<T> = {
  head: string;
  cell: (row: T) => ReactNode;
  /** Drawn in place of the heading's text; null leaves that to screen readers. */
  header?: ReactNode;
  /** Left out on a narrow screen. */
  wide?: boolean;
  /** As narrow as its content. */
  fit?: boolean;
  center?: boolean;
};

type Props<T> = {
  label: string;
  list: Paged<T>;
  rowKey: (row: T) => string | number;
  columns: (Column<T> | false)[];
  empty: EmptyProps;
  faulty?: (row: T) => boolean;
};

export function DataTable<T>({ label, list, rowKey, columns, empty, faulty }: Props<T>) {
  const shown = columns.filter((column) => column !== false);
  const marks = (column: Column<T>) => ({ "data-wide": column.wide, "data-fit": column.fit, "data-center": column.center });
  return (
    <div className="card">
      <Loaded from={list}>
        {(rows) =>
          rows.length === 0 ? (
            <Empty {...empty} />
          ) : (
            <Box className="scroller" role="group" aria-label={`${label} table`} tabIndex={0} aria-busy={list.stale}>
              <table className="table" aria-label={label}>
                <thead>
                  <tr>
                    {shown.map((column) => (
                      <th key={column.head} scope="col" {...marks(column)}>
                        {column.header === null ? <VisuallyHidden>{column.head}</VisuallyHidden> : (column.header ?? column.head)}
                      </th>
                    ))}
                  </tr>
                </thead>
                <tbody>
                  {rows.map((row) => (
                    <tr key={rowKey(row)} data-fault={faulty?.(row) || undefined}>
                      {shown.map((column) => (
                        <td key={column.head} {...marks(column)}>
                          {column.cell(row)}
                        </td>
                      ))}
                    </tr>
                  ))}
                </tbody>
              </table>
            </Box>
          )
        }
      </Loaded>
      <Pager list={list} />
    </div>
  );
}

export function Pager({ list }: { list: Paged<unknown> }) {
  if (!list.next && !list.previous) return null;
  return (
    <div className="bar">
      <Text size="xs" c="dimmed" mr="auto">
        Page {list.page}
      </Text>
      <Button size="xs" variant="default" disabled={!list.previous} onClick={list.previous}>
        Previous
      </Button>
      <Button size="xs" variant="default" disabled={!list.next} onClick={list.next}>
        Next
      </Button>
    </div>
  );
}

export const byId = (row: { id: string }) => row.id;
export const byUser = (row: { user_id: string }) => row.user_id;

/** Rows that are at hand, as a list. */
export const listOf = <T,>(rows: T[]): Paged<T> => ({ data: rows, error: null, refetch: () => {} });

/** Rows that are at hand, and too many to draw at once. */
export function usePagesOf<T>(rows: T[], size: number): Paged<T> {
  const [wanted, setPage] = useState(1);
  const last = Math.max(1, Math.ceil(rows.length / size));
  const page = Math.min(wanted, last);
  return {
    ...listOf(rows.slice((page - 1) * size, page * size)),
    page,
    next: page < last ? () => setPage(page + 1) : undefined,
    previous: page > 1 ? () => setPage(page - 1) : undefined,
  };
}

export const noMatch: EmptyProps = { icon: SearchXIcon, title: "Nothing matches", hint: "Try another search, or fewer filters." };
