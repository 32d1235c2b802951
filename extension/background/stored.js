// What the extension keeps in `storage.local`. Each value is stored as {version, value}.

const VERSION = 1;

/** @typedef {"enabled" | "hosts" | "signedIn" | "reachOffered" | "cacheMark" | "declined"} Key */

/** @type {Set<string>} the keys that a newer extension wrote */
const newer = new Set();

/**
 * @template T
 * @param {Key} key
 * @param {T} fallback for a value that is absent, or that a newer extension wrote
 * @returns {Promise<T>}
 */
export async function load(key, fallback) {
  const stored = /** @type {{version: number, value: T} | undefined} */ (
    (await chrome.storage.local.get(key))[key]
  );
  if (stored && stored.version > VERSION) {
    newer.add(key);
    console.error(
      `A newer Squirrel saved "${key}", in format ${stored.version}. It is left as it is; upgrade to use it.`,
    );
  }
  return stored?.version === VERSION ? stored.value : fallback;
}

/**
 * Saves a value, unless that would overwrite a newer extension's.
 * @param {Key} key
 * @param {unknown} value
 */
export async function save(key, value) {
  if (!newer.has(key)) await chrome.storage.local.set({ [key]: { version: VERSION, value } });
}
