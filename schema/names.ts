/** The rules for names, as patterns that the JSON Schemas share. */

const TOPIC_PART = "[A-Za-z0-9_-]+";
export const TOPIC_PATTERN = `^(?=.{1,255}$)${TOPIC_PART}([./]${TOPIC_PART})*$`;
export const TOPIC_RULE = "a topic name: letters, digits, _ and -, in parts joined by dots";
export const NAME_PATTERN = "^(?=.{1,255}$)[A-Za-z0-9_-]+(\\.[A-Za-z0-9_-]+)*$";
export const NAME_RULE = "a name made of letters, digits, _, - and single dots";

export const isTopicName = (name: string): boolean => new RegExp(TOPIC_PATTERN).test(name);
export const isName = (name: string): boolean => new RegExp(NAME_PATTERN).test(name);

/** `camera/image` means `camera.image`. */
export const canonicalTopic = (name: string): string => name.replaceAll("/", ".");

/** The nearest valid node or process name, for one taken from a file or an export. */
export const toName = (text: string): string =>
  text
    .replace(/[^A-Za-z0-9_.-]/g, "_")
    .replace(/^\.+|\.+$|\.{2,}/g, "_")
    .slice(0, 255) || "_";

export function namespaceOf(text: string | undefined): string {
  const safe = (text ?? "").replace(/[^A-Za-z0-9_]/g, "_");
  return /^_*$/.test(safe) ? "default" : safe;
}

/** Orders text the same way in every locale. */
export const compareText = (left: string, right: string): number => (left < right ? -1 : left > right ? 1 : 0);
