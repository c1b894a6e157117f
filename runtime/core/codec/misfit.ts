function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return "length" in value ? `${String(value.length)} items` : "an object";
}

/** A value that does not fit its field. Each level adds its name on the way out, so a value that fits costs nothing. */
export class Misfit {
  readonly path: (string | number)[] = [];
  readonly wanted: string;
  /** Undefined when the field was left out. */
  readonly found: string | undefined;

  constructor(wanted: string, value: unknown, found = value === undefined ? undefined : show(value)) {
    this.wanted = wanted;
    this.found = found;
  }

  explain(root: string): string {
    const place = root + this.path.map((part) => (typeof part === "number" ? `[${part}]` : `.${part}`)).join("");
    return `${place} ${this.found ? `must be ${this.wanted}, not ${this.found}` : `is missing; it must be ${this.wanted}`}`;
  }
}

export function within(thrown: unknown, part: string | number): unknown {
  if (thrown instanceof Misfit) thrown.path.unshift(part);
  return thrown;
}

/** What a caller of the public API sees. */
export const asError = (thrown: unknown, root: string): unknown =>
  thrown instanceof Misfit ? new TypeError(thrown.explain(root)) : thrown;
