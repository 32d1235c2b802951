// What the extension keeps in `storage.local`. Each value is stored as {version, value}.

const VERSION = 1;

/**
 * @template T
 * @param {"enabled" | "hosts"} key
 * @param {T} fallback for a value that is absent, or that a newer extension wrote
 * @returns {Promise<T>}
 */
export async function load(key, fallback) {
  const stored = /** @type {{version: number, value: T} | undefined} */ (
    (await chrome.storage.local.get(key))[key]
  );
  if (stored && stored.version !== VERSION)
    console.warn(`Ignoring "${key}": its format ${stored.version} is not ${VERSION}.`);
  return stored?.version === VERSION ? stored.value : fallback;
}

/**
 * @param {"enabled" | "hosts"} key
 * @param {unknown} value
 */
export function save(key, value) {
  return chrome.storage.local.set({ [key]: { version: VERSION, value } });
}
