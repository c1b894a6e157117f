/** The part of JavaScript's library that gives the same answer every time, and changes nothing. */
import {
  AT_RUN_TIME,
  Callable,
  Cell,
  fromPlain,
  isPrimitive,
  List,
  plain,
  primitive,
  Table,
  Unreadable,
  type Value,
} from "./values.ts";

export const MAX_ITEMS = 100_000;

type Pure = (...args: never[]) => unknown;

export function bounded<Sized extends { length: number }>(sized: Sized): Sized {
  if (sized.length <= MAX_ITEMS) return sized;
  throw new Unreadable(`is longer than the limit of ${MAX_ITEMS} for a declaration`, undefined, "limit-exceeded");
}

/** Runs one of our own functions on the arguments. None of the project's code is involved. */
const lifted = (pure: Pure, self?: unknown, statics?: Table): Callable =>
  new Callable(
    (args) => {
      const given = args.map((arg) => plain(arg.get()));
      try {
        const result: unknown = Reflect.apply(pure, self, given);
        return fromPlain(typeof result === "string" ? bounded(result) : result);
      } catch (error) {
        throw error instanceof Unreadable ? error : new Unreadable(`throws: ${(error as Error).message}`);
      }
    },
    undefined,
    statics,
  );

const tableOf = (members: Record<string, Value>): Table =>
  new Table(
    Object.entries(members).map(([name, value]) => [name, Cell.of(value)]),
    true,
  );

function staticsOf(source: object, except: readonly string[]): Table {
  const names = Object.getOwnPropertyNames(source).filter((name) => !except.includes(name));
  const lift = (member: unknown): Value => (typeof member === "function" ? lifted(member as Pure) : (member as number));
  return tableOf(Object.fromEntries(names.map((name) => [name, lift(Reflect.get(source, name))])));
}

export function listOf(value: Value): readonly Cell[] {
  if (value instanceof List) return value.items;
  if (typeof value === "string") return [...value].map((character) => Cell.of(character));
  throw new Unreadable(AT_RUN_TIME);
}

export function entriesOf(value: Value): [string, Cell][] {
  if (value instanceof Table) return value.entries();
  if (value instanceof List) return value.items.map((item, index) => [String(index), item]);
  if (isPrimitive(value) && typeof value !== "string") return [];
  throw new Unreadable(AT_RUN_TIME);
}

function invoke(callback: Cell | undefined, ...args: Cell[]): Value {
  const callable = callback?.get();
  if (callable instanceof Callable) return callable.call(args);
  throw new Unreadable(AT_RUN_TIME);
}

const eachOf = (items: readonly Cell[], callback: Cell | undefined): Cell[] =>
  items.map(
    (item, index) => new Cell(() => invoke(callback, item, Cell.of(index), Cell.of(new List(items))), item.node),
  );

const flattened = (items: readonly Cell[]): List =>
  new List(bounded(items.flatMap((item) => (item.get() instanceof List ? listOf(item.get()) : [item]))));

const fn = (call: Callable["call"]): Callable => new Callable(call);

const GLOBALS: Readonly<Record<string, () => Value>> = {
  Infinity: () => Infinity,
  NaN: () => Number.NaN,
  Math: () => staticsOf(Math, ["random"]),
  Number: () => lifted(Number, undefined, staticsOf(Number, ["prototype", "name", "length"])),
  String: () => lifted(String),
  Boolean: () => lifted(Boolean),
  BigInt: () => lifted(BigInt),
  parseInt: () => lifted(Number.parseInt),
  parseFloat: () => lifted(Number.parseFloat),
  Object: () =>
    tableOf({
      freeze: fn(([value]) => value?.get()),
      keys: fn(([value]) => new List(entriesOf(value?.get()).map(([key, cell]) => Cell.of(key, cell.key)))),
      values: fn(([value]) => new List(entriesOf(value?.get()).map(([, cell]) => cell))),
      entries: fn(
        ([value]) =>
          new List(entriesOf(value?.get()).map(([key, cell]) => Cell.of(new List([Cell.of(key, cell.key), cell])))),
      ),
      assign: fn((values) => new Table(values.flatMap((value) => entriesOf(value.get())))),
      fromEntries: fn(([pairs]) => {
        const entries = listOf(pairs?.get()).map((pair): [string, Cell] => {
          const [key, value] = listOf(pair.get());
          return [String(primitive(key?.get())), new Cell(() => value?.get(), value?.node, key?.node)];
        });
        return new Table(entries);
      }),
    }),
  Array: () => {
    const sized = (length: Value): Cell[] =>
      Array.from(bounded({ length: Number(primitive(length)) }), () => Cell.of(undefined));
    const from = fn(([source, callback]) => {
      const value = source?.get();
      const items = value instanceof Table ? sized(value.members.get("length")?.get()) : listOf(value);
      return new List(callback ? eachOf(items, callback) : items);
    });
    const make: Callable["call"] = (args) =>
      new List(args.length === 1 && typeof args[0]?.get() === "number" ? sized(args[0].get()) : args);
    return new Callable(
      make,
      undefined,
      tableOf({ from, of: fn((args) => new List(args)), isArray: fn(([it]) => it?.get() instanceof List) }),
    );
  },
};

export const globalNamed = (name: string): (() => Value) | undefined =>
  Object.hasOwn(GLOBALS, name) ? GLOBALS[name] : undefined;

const numbers = (args: readonly Cell[]): number[] => args.map((arg) => primitive(arg.get()) as number);

const LIST_METHODS: Readonly<Record<string, (items: readonly Cell[], args: readonly Cell[]) => Value>> = {
  map: (items, [callback]) => new List(eachOf(items, callback)),
  flatMap: (items, [callback]) => flattened(eachOf(items, callback)),
  filter: (items, [callback]) => {
    const kept = eachOf(items, callback);
    return new List(items.filter((_, index) => kept[index]?.get()));
  },
  find: (items, [callback]) => items[eachOf(items, callback).findIndex((test) => test.get())]?.get(),
  findIndex: (items, [callback]) => eachOf(items, callback).findIndex((test) => test.get()),
  some: (items, [callback]) => eachOf(items, callback).some((test) => test.get()),
  every: (items, [callback]) => eachOf(items, callback).every((test) => test.get()),
  toReversed: (items) => new List(items.toReversed()),
  reduce: (items, [callback, initial]) => {
    const [first, ...rest] = initial ? [initial, ...items] : items;
    const offset = initial ? 0 : 1;
    return rest.reduce(
      (sum, item, index) => invoke(callback, Cell.of(sum), item, Cell.of(index + offset)),
      first?.get(),
    );
  },
  concat: (items, args) => new List(bounded([...items, ...flattened(args).items])),
  slice: (items, args) => new List(items.slice(...numbers(args))),
  at: (items, args) => items.at(numbers(args)[0] ?? 0)?.get(),
  // On a list with a name, the scan for changes has already refused this.
  fill: (items, [value, ...range]) => new List([...items].fill(value ?? Cell.of(undefined), ...numbers(range))),
  includes: (items, [wanted]) => items.some((item) => item.get() === wanted?.get()),
  indexOf: (items, [wanted]) => items.findIndex((item) => item.get() === wanted?.get()),
  join: (items, [glue]) => bounded(items.map((item) => primitive(item.get())).join(primitive(glue?.get()) as string)),
};

const TEXT_METHODS =
  "at concat endsWith includes indexOf padEnd padStart repeat replace replaceAll slice split startsWith substring toFixed toLowerCase toString toUpperCase trim".split(
    " ",
  );

/** `value[name]`. */
export function access(value: Value, name: string): Value {
  if (value instanceof Callable && value.statics) return access(value.statics, name);
  if (value instanceof Table) {
    const cell = value.members.get(name);
    if (cell || !(value.partial || name in Object.prototype)) return cell?.get();
  } else if (value instanceof List || typeof value === "string") {
    const length = value instanceof List ? value.items.length : value.length;
    if (name === "length") return length;
    if (/^\d+$/.test(name)) return value instanceof List ? value.items[Number(name)]?.get() : value[Number(name)];
    const method = value instanceof List && Object.hasOwn(LIST_METHODS, name) ? LIST_METHODS[name] : undefined;
    if (method && value instanceof List) return fn((args) => method(value.items, args));
  }
  const method: unknown =
    isPrimitive(value) && TEXT_METHODS.includes(name) ? Reflect.get(Object(value), name) : undefined;
  if (typeof method === "function" && value !== null && value !== undefined) return lifted(method as Pure, value);
  throw new Unreadable(AT_RUN_TIME);
}
