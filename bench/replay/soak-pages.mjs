// Recorded pages for the soak, which light clients load through the agents' browser ports.
import { GATEWAY, SETTINGS } from "../../tests/ring/lan.mjs";
import { loadPage, proxiedTransport } from "./client.mjs";
import { Web } from "./web.mjs";

/** Each page is opened this often before the next comes into fashion. */
const VISITS_A_PAGE = 3;

/** Serves `pages` at the LAN's gateway, and counts their files in `tally`. */
export async function servePages(pages, everySeconds, tally) {
  const web = new Web(pages, 0);
  await web.listen(GATEWAY);
  const resolve = Object.fromEntries(web.hosts.map((host) => [host, GATEWAY]));
  /** For each run of an agent, its port once the page before has loaded. */
  const browsers = new WeakMap();
  let visits = 0;

  async function load(transport) {
    const page = web.pages[Math.floor(visits++ / VISITS_A_PAGE) % web.pages.length];
    for (const { url, status, error } of await loadPage(web, page, transport)) {
      tally.files++;
      if (error) tally.failures.push(`${url.slice(0, 200)}: ${error}`);
      else if (/; hit/.test(status)) tally.hits++;
    }
    return transport;
  }

  return {
    everySeconds,
    settings: {
      proxy: { ...SETTINGS.proxy, debug_headers: true },
      sites: { ...SETTINGS.sites, reach: "public" },
      origin: {
        ...SETTINGS.origin,
        ca_file: web.ca.cert,
        resolve: { ...SETTINGS.origin.resolve, ...resolve },
      },
      verify: { mode: undefined, rate: undefined },
    },
    visit(host) {
      const run = host.agent.connection;
      const ready = browsers.get(run) ?? proxiedTransport(host.agent, (port) => host.forward(port));
      browsers.set(run, ready.then(load));
      return browsers.get(run);
    },
  };
}
