/**
 * The text for a key of `_locales`, or "" if there is none.
 * @param {string} key
 * @param {...(string | number)} values
 */
export function t(key, ...values) {
  return chrome.i18n.getMessage(key, values.map(String));
}

/**
 * The form of a text that suits a count, which becomes its first value.
 * @param {string} key
 * @param {number} count
 * @param {...(string | number)} values
 */
export function plural(key, count, ...values) {
  const all = [count.toLocaleString(), ...values];
  return (
    t(`${key}_${new Intl.PluralRules(t("language")).select(count)}`, ...all) ||
    t(`${key}_other`, ...all)
  );
}
