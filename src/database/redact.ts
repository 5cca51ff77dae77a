import type { Cell, Table } from "./engine.ts";

const SECRET_NAME =
  /(?:^|[_.-])(?:pass(?:word|wd|phrase)?|pwd|secret|token|(?:api|private|access|session|encryption|activation)_?key|credentials?|salt|otp|cvv)(?:[_.-](?:hash|digest|key|data))?$/i;
const NAME_COLUMN = /(?:^|_)(?:name|key)$/i;

const isSecretName = (name: string): boolean => SECRET_NAME.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, "_"));

/** In a table, a value has no name beside it for `redact` to go by: that is in the header, or in a cell of its own. */
export function redactTable<T extends Table>(table: T): T {
  const { columns } = table;
  const redactRow = (row: Cell[]): Cell[] => {
    const namesSecret = row.some((cell, at) => NAME_COLUMN.test(columns[at] ?? "") && isSecretName(cell ?? ""));
    const isSecret = (column = ""): boolean => isSecretName(column) || (namesSecret && /value$/i.test(column));
    return row.map((cell, at) => (cell && isSecret(columns[at]) ? "[REDACTED]" : cell));
  };
  return { ...table, rows: table.rows.map(redactRow) };
}
