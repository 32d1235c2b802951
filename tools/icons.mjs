// Renders extension/icons/*.svg to the PNG files that browsers want. Usage: tests/isolate node tools/icons.mjs
import fs from "node:fs";
import { EXTENSION, launchBrowser } from "../tests/lib/browser.mjs";

const SIZES = { on: [16, 32, 48, 128], alone: [16, 32], off: [16, 32], trouble: [16, 32] };

const browser = await launchBrowser("chromium", { extensions: [] });
const page = await browser.driver.newPage();
for (const [name, sizes] of Object.entries(SIZES)) {
  const svg = fs.readFileSync(`${EXTENSION}/icons/${name}.svg`, "utf8");
  await page.setContent(`<style>body { margin: 0 } svg { display: block }</style>${svg}`);
  for (const size of sizes) {
    await page.setViewport({ width: size, height: size });
    await page.screenshot({ path: `${EXTENSION}/icons/${name}-${size}.png`, omitBackground: true });
  }
}
await browser.close();
