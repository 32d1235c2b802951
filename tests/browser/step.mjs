/** Runs a subtest that later ones build on: if it fails, the test ends there instead of waiting for what cannot come. */
export async function step(context, name, action) {
  let passed = false;
  await context.test(name, async (inner) => {
    await action(inner);
    passed = true;
  });
  if (!passed) throw new Error(`stopped after "${name}"`);
}
