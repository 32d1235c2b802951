import assert from "node:assert/strict";
import test from "node:test";
import { Passwords } from "../../extension/background/passwords.js";

test("the password goes to the agent's own port alone, and once a request", () => {
  let challenge;
  const addListener = (listener) => {
    challenge = (requestId, isProxy, host, port) => {
      const answers = [];
      listener({ requestId, isProxy, challenger: { host, port } }, (answer) =>
        answers.push(answer),
      );
      return answers[0];
    };
  };
  globalThis.chrome = { webRequest: { onAuthRequired: { addListener } } };
  const passwords = new Passwords([]);
  const authCredentials = { username: "squirrel", password: "secret" };
  for (const port of [4000, 4001, 4002]) passwords.remember({ port, ...authCredentials });

  assert.deepEqual(challenge("a", true, "127.0.0.1", 4002), { authCredentials });
  assert.deepEqual(challenge("a", true, "127.0.0.1", 4002), { cancel: true });
  assert.deepEqual(challenge("b", true, "127.0.0.1", 4001), { authCredentials });
  assert.deepEqual(challenge("c", true, "127.0.0.1", 4000), {}, "a port given up long ago");
  assert.deepEqual(challenge("d", true, "proxy.test", 4002), {}, "another proxy");
  assert.deepEqual(challenge("e", false, "127.0.0.1", 4002), {}, "a web server");
});
