import assert from "node:assert/strict";
import test from "node:test";
import { memberRows } from "../../extension/dashboard/member-rows.js";
import {
  advisedMode,
  fingerprint,
  keyOf,
  labelOf,
  offersOf,
  powersOver,
  waitingCount,
} from "../../extension/shared/members.js";
import { noticesOf, stateOf } from "../../extension/shared/state.js";
import { member, OFFERS, STATUS, VIEWS } from "./samples.mjs";

const ID = "1a2b3c4d5e6f7a8b9c0d1e2f3a4b5c6d";

test("a member is known by a name and a short id, and compared by a fingerprint", () => {
  assert.equal(fingerprint(ID.toUpperCase()), "1a2b 3c4d 5e6f 7a8b");
  assert.equal(labelOf({ id: ID, name: "מעבדה" }), "\u2068מעבדה\u2069 (1a2b3c)");
  assert.equal(labelOf({ id: ID, name: null }), "1a2b3c4d");
});

test("only keepers change the roster, and only the founder changes the keepers", () => {
  const standings = ["founder", "keeper", "approved", "waiting", "removed", "member"];
  const powers = standings.flatMap((own) =>
    standings.flatMap((other) => powersOver(own, other).map((power) => `${own} ${power} ${other}`)),
  );
  assert.deepEqual(powers, [
    "founder expel keeper",
    "founder appoint approved",
    "founder expel approved",
    "founder approve waiting",
    "founder expel waiting",
    "keeper expel approved",
    "keeper approve waiting",
    "keeper expel waiting",
  ]);
  const counts = standings.map((own) => waitingCount(member(own, { waiting_count: 3 }).status));
  assert.deepEqual(counts, [3, 3, 0, 0, 0, 0]);
});

test("nothing is offered that is taken, locked or declined, nor to a removed member", () => {
  const offered = (changes, declined = [], standing = "approved") =>
    offersOf(
      member(standing, { ...OFFERS, offered_sites: ["a.test"] }, changes).status,
      declined,
    ).map(keyOf);
  const all = ["sites a.test", "sites.reach public", "verify.mode witnessed"];
  assert.deepEqual(offered({}), all);
  assert.deepEqual(offered({ reach: "public", verify_mode: "witnessed" }), ["sites a.test"]);
  assert.deepEqual(offered({ locked: ["sites", "verify.mode"] }), ["sites.reach public"]);
  assert.deepEqual(offered({}, ["sites a.test", "verify.mode group"]), all.slice(1));
  assert.deepEqual(offered({ locked: ["sites.group"] }), all.slice(1));
  assert.deepEqual(offered({}, [], "keeper"), ["sites a.test"]);
  assert.deepEqual(offered({}, [], "removed"), []);
  assert.deepEqual(offersOf(STATUS, []), []);
});

test("witnessed is recommended only in a group with a keeper", () => {
  const views = ["keeper", "waiting", "removed", "no_keeper", "no_group", "old_agent"];
  assert.deepEqual(
    views.map((name) => advisedMode(VIEWS[name].status)),
    ["witnessed", "witnessed", "guarded", "guarded", "guarded", "guarded"],
  );
});

test("a member that is shut out is not said to be sharing, even with peers in sight", () => {
  const views = [member("waiting"), member("waiting", { closed: true }), member("removed")];
  assert.deepEqual(views.map(stateOf), ["on", "alone", "alone"]);
});

test("a forger is named, with the remedy that the group has", () => {
  const notices = (standing) =>
    noticesOf(
      member(standing, { names: { [ID]: "lab" } }, { blocked: [{ id: ID, caught: true }] }),
    );
  assert.deepEqual(notices("approved"), [
    { code: "caught", detail: "\u2068lab\u2069 (1a2b3c)", remedy: "caught_keeper" },
  ]);
  assert.equal(notices("member")[0].remedy, "caught");
});

test("the list has each member once, and adds to the roster only when it is shown whole", () => {
  const [a, b] = ["a", "b"].map((id) => ({ id, name: id, host: "192.0.2.1" }));
  const blocked = ["b", "c"].map((id) => ({ id, caught: false }));
  const { status } = member("approved", { names: { c: "c" } }, { peers: [b, a], blocked });
  const rows = (whole) =>
    memberRows(status, [{ id: "b", name: "b", standing: "keeper" }], whole).map(
      ({ name, peer, block }) => [name, Boolean(peer), Boolean(block)],
    );
  assert.deepEqual(rows(true), [
    ["b", true, true],
    ["a", true, false],
    ["c", false, true],
  ]);
  assert.deepEqual(rows(false), [["b", true, true]]);
});
