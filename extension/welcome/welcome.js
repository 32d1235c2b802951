/** @import {Status, View} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { isShutOut, keeps, knowsMembers } from "../shared/members.js";
import { actionButton, onAction } from "../ui/actions.js";
import { ask, watch } from "../ui/agent.js";
import { byId, fill, h, inputById, localise } from "../ui/dom.js";
import { settingField } from "../ui/fields.js";
import { modeChoice } from "../ui/modes.js";
import { codeBox, showLocks } from "../ui/parts.js";
import { reachChoice } from "../ui/reach.js";
import { standingCard, waitingCard } from "../ui/standing.js";
import { troubleCard, troubleCards } from "../ui/troubles.js";
import { progressOf } from "./steps.js";

localise();
const showMode = modeChoice();
const showName = settingField("own-name", "peers.name");
const showReachChoice = reachChoice();

/** Outside Linux, Firefox takes the user's certificates from the system, and only as it starts. */
const READS_ROOTS_AT_START = /(Windows|Macintosh).*Firefox/.test(navigator.userAgent);

const PIN_CHECK_MS = 1_000;
const MOST_WAITING = 4;
fill("pin-text", "onRequest" in chrome.proxy ? t("pin_firefox") : t("pin_chromium"));
void showPinning();

onAction("join", async () => {
  await saveName();
  await ask("group.join", { code: inputById("code").value });
  inputById("code").value = "";
  byId("to-dashboard").focus();
});
onAction("create", async () => {
  await saveName();
  const { code } = await ask("group.create");
  fill("invitation", codeBox(code));
  byId("invitation").querySelector("button")?.focus();
});

watch((view) => {
  const progress = progressOf(view);
  for (const [step, value] of Object.entries(progress))
    byId(`step-${step}`).dataset.progress = value;
  // The session's own trouble appears in the step that it blocks.
  fill("callouts", ...troubleCards({ ...view, trouble: null }));
  showAgent(view);
  showTrust(view);
  showReach(view.status);
  showGroup(progress.group === "waiting" ? null : view.status);
  byId("finish").hidden = Object.values(progress).some((value) => value !== "done");
});

/** A name that was typed but not saved is the one that the group should first see. */
async function saveName() {
  const { value, defaultValue } = inputById("own-name");
  if (value !== defaultValue) await ask("settings.set", { key: "peers.name", value: value.trim() });
}

/** @param {View} view */
function showAgent({ status, trouble }) {
  if (status || !trouble) {
    fill("agent-summary", status ? t("agent_running", status.version) : t("agent_looking"));
    fill("agent-body");
  } else if (trouble.code === "missing") {
    fill("agent-summary", t("agent_missing"));
    fill(
      "agent-body",
      h("p", {}, t("agent_install")),
      h("code.command", {}, "squirrel install"),
      h("p.muted", {}, t("agent_waiting")),
    );
  } else {
    fill("agent-summary");
    fill("agent-body", troubleCard(trouble));
  }
}

/** @param {View} view */
function showTrust({ enabled, status, steering, trouble }) {
  const primary = { class: "primary" };
  const wide = status?.reach === "public" ? "_public" : "";
  if (!status || steering) {
    fill("trust-summary", t(steering ? `trust_done${wide}` : "trust_later"));
    fill("trust-body");
  } else if (!enabled) {
    fill("trust-summary", t("advice_off"));
    fill(
      "trust-body",
      actionButton(t("action_on"), "on", () => ask("switch", { enabled: true }), primary),
    );
  } else if (trouble?.code === "untrusted") {
    fill("trust-summary", t("trouble_untrusted"));
    const button = actionButton(t("action_trust"), "trust", () => ask("trust"), primary);
    fill(
      "trust-body",
      h("p", {}, t(`trust_text${wide}`)),
      button,
      READS_ROOTS_AT_START && h("p.muted", {}, t("trust_restart")),
      h("div.outcome", { role: "alert" }),
    );
  } else {
    fill("trust-summary", !trouble && t("trust_checking"));
    fill("trust-body", trouble && troubleCard(trouble));
  }
}

/** @param {Status | null} status */
function showReach(status) {
  const step = byId("step-reach");
  const appears = step.hidden && Boolean(status?.reach);
  step.hidden = !status?.reach;
  if (!status?.reach) return;
  step.dataset.progress = status.reach_chosen ? "done" : "current";
  fill("reach-summary", t(status.reach_chosen ? `reach_is_${status.reach}` : "reach_unchosen"));
  showReachChoice(status);
  showLocks(status);
  if (appears && location.hash === "#step-reach") step.scrollIntoView();
}

async function showPinning() {
  const { isOnToolbar } = await chrome.action.getUserSettings();
  byId("pin").hidden = isOnToolbar;
  if (!isOnToolbar) setTimeout(showPinning, PIN_CHECK_MS);
}

/** @param {Status | null} status null until the earlier steps are done */
function showGroup(status) {
  byId("group-body").hidden = !status;
  fill("group-summary", groupSummary(status));
  if (!status) return;
  byId("entry").hidden = Boolean(status.group) || status.locked.includes("group");
  for (const id of ["own-name-form", "joining-named"]) byId(id).hidden = !knowsMembers(status);
  showName(status, status.name ?? "");
  fill("group-news", standingCard(status), waitingCard(status, MOST_WAITING));
  showMode(status);
  showLocks(status);
}

/** @param {Status | null} status */
function groupSummary(status) {
  if (!status?.group) return t("group_text");
  if (isShutOut(status)) return t("group_shut_out");
  const { peers, members } = status;
  const online = peers.length > 0 ? plural("group_peers", peers.length) : t("group_alone");
  return keeps(members?.standing) ? `${online} ${t("group_keeper")}` : online;
}
